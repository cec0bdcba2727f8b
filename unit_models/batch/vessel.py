"""A stage of a batch plant, on time-averaged flows."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from pyomo.common.config import ConfigValue
from pyomo.environ import units

from tearstream.core import quantities as q
from tearstream.core.errors import InputError
from tearstream.core.idaes.blocks import guess
from tearstream.core.model.state import StreamData
from tearstream.core.model.unit import Carried
from tearstream.unit_models.shared.checked import Checked
from tearstream.unit_models.shared.options import count_from

_TIME = q.Kind("time", "s", "4 h").positive()
_VOLUME = q.Kind("volume", "m**3", "250 L").non_negative()
#: Specifications with a value for each product: the kind, the unit and any default.
_BY_PRODUCT = {
    "times": (_TIME, units.s, None),
    "size_factors": (
        q.Kind("size factor", "m**3/kg", "1.3 L/kg").positive(),
        units.m**3 / units.kg,
        None,
    ),
    "batches_per_cycle": (q.NUMBER.positive(), units.dimensionless, 1.0),
}
_ROUND_OFF = 1e-9


class BatchVessel(Checked):
    """`copies` (1) identical vessels that take the batches of `products` (1) products in turn.

    The ports are `inlet` and `outlet`, or `inlet_1`, `outlet_1`, ... for several products. They
    carry time-averaged flows, which pass unchanged and unmixed.

    Give `times` and `size_factors` (volume per mass), each one value or a list by product. Each
    cycle makes `batches_per_cycle` (1) batches of a product. Give `cycle_time`, or `utilisation`
    (100 %), the share of the time that the vessels are working. `min_volume` is 0.

    Results: `batch_sizes` (kg, by product number), and `volume` (m3), that of one copy.
    """

    CONFIG = Checked.CONFIG()
    CONFIG.declare("products", ConfigValue(1, count_from(1), "How many products pass."))
    CONFIG.declare("copies", ConfigValue(1, count_from(1), "How many vessels work in parallel."))
    CONFIG.declare(
        "product_packages", ConfigValue(None, list, "A property package for each product.")
    )
    INLETS = ("inlet", "inlet_<n>")
    OUTLETS = ("outlet", "outlet_<n>")
    SPECIFICATIONS = {
        "times[product]": "s",
        "size_factors[product]": "m**3/kg",
        "batches_per_cycle[product]": ("", 1.0),
        "cycle_time": "s",
        "utilisation": ("", 1.0),
        "min_volume": ("m**3", 0.0),
    }
    RESULTS = {"batch_sizes[product]": "kg", "volume": "m**3"}
    SYMBOL = "stirred_tank"
    ROLE = "step"
    cost_method = "batch_vessel"

    _passages: dict[int, tuple[StreamData, StreamData]]

    def declare(self) -> None:
        numbers = list(range(1, self.config.products + 1))
        packages = self.config.product_packages or [None] * len(numbers)
        self._check_length(packages, f"{self.tag}: product_packages")
        self.keep(_passages={})
        for k, package in zip(numbers, packages, strict=True):
            suffix = f"_{k}" if len(numbers) > 1 else ""
            feed = self.add_inlet(f"inlet{suffix}", package)
            product = self.add_outlet(f"outlet{suffix}", package)
            product.follows(feed)
            self._passages[k] = feed, product
        for name, (kind, unit, default) in _BY_PRODUCT.items():
            self.add_variable(name, unit, numbers).fix(default or 1.0)
            example = None if default else repr(kind.example)
            self.add_table(name, partial(self._parse, name), example)
        self.choose(
            1,
            {"utilisation": 1.0},
            cycle_time=(self.add_variable("cycle_time", units.s), _TIME),
            utilisation=(self.add_variable("utilisation", units.dimensionless), q.EFFICIENCY),
        )
        least = self.add_variable("min_volume", units.m**3)
        self.choose(1, {"min_volume": 0.0}, min_volume=(least, _VOLUME))
        self.add_variable("batch_sizes", units.kg, numbers)
        self.add_variable("volume", units.m**3)
        self.add_switch("_sets_volume", [0, *numbers])

    def ports_of(self, product: int) -> tuple[Any, Any]:
        """The inlet and the outlet of a product, numbered from 1."""
        suffix = f"_{product}" if self.config.products > 1 else ""
        return self.component(f"inlet{suffix}"), self.component(f"outlet{suffix}")

    def reachable_components(self, carried: Carried) -> dict[StreamData, frozenset[str]]:
        return {product: carried[feed] for feed, product in self._passages.values()}

    def write_equations(self) -> None:
        balances, sizes = {}, {}
        for k, (feed, product) in self._passages.items():
            for j in product.carried:
                balances[k, j] = product.flow_mol_comp[j] == feed.flow_mol_comp[j]
            flow = sum(feed.flow_mass_comp[j] for j in feed.carried)
            sizes[k] = self.batches_per_cycle[k] * self.batch_sizes[k] == flow * self.cycle_time
        self.equation("component_balance", balances)
        self.equation("batch_mass", sizes)
        work = sum(self.batches_per_cycle[k] * self.times[k] for k in self._passages)
        self.equation("workload", self.config.copies * self.utilisation * self.cycle_time == work)
        needs = [self.min_volume]
        needs += [self.size_factors[k] * self.batch_sizes[k] for k in self._passages]
        largest = sum(self._sets_volume[k] * need for k, need in enumerate(needs))
        self.equation("largest_batch", self.volume == largest)

    def start(self) -> None:
        counts = self.batches_per_cycle
        work = sum(counts[k].value * self.times[k].value for k in self._passages)
        shortest = work / self.config.copies
        if self.cycle_time.fixed:
            guess(self.utilisation, shortest / self.cycle_time.value)
        else:
            guess(self.cycle_time, shortest / self.utilisation.value)
        for k, (feed, product) in self._passages.items():
            material = feed.read()
            product.start_as_share(material, 1.0)
            flow = material.flows @ feed.params.molar_masses
            guess(self.batch_sizes[k], flow * self.cycle_time.value / counts[k].value)
        needs = self._needs()
        guess(self.volume, max(needs))
        for k, switch in self._sets_volume.items():
            switch.value = float(k == needs.index(max(needs)))

    def switches_hold(self) -> bool:
        return bool(max(self._needs()) <= self.volume.value * (1 + _ROUND_OFF))

    def fault(self) -> str | None:
        if self.utilisation.value <= 1 + _ROUND_OFF:
            return None
        cycle = self.cycle_time.value / 3600
        return (
            f"its batches need a cycle of {cycle * self.utilisation.value:.6g} h, but cycle_time "
            f"is {cycle:.6g} h. Lengthen the cycle, or add copies."
        )

    def _needs(self) -> list[float]:
        """The least volume allowed, then the volume that each product needs."""
        sizes = (self.size_factors[k].value * self.batch_sizes[k].value for k in self._passages)
        return [self.min_volume.value, *sizes]

    def _check_length(self, values: Sequence[Any], where: str) -> None:
        if len(values) != self.config.products:
            raise InputError(
                f"{where} has {len(values)} values, and products is {self.config.products}. Give "
                "one for each product."
            )

    def _parse(self, name: str, given: Any, where: str) -> Callable[[], None]:
        kind, _, default = _BY_PRODUCT[name]
        given = default if given is None else given
        values = given if isinstance(given, list | tuple) else [given] * self.config.products
        self._check_length(values, where)
        numbers = [q.to_si(value, kind, where) for value in values]

        def apply() -> None:
            for variable, number in zip(self.component(name).values(), numbers, strict=True):
                variable.fix(number)

        return apply
