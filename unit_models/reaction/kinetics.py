"""Rate laws: the user's own functions, and the power law."""

import inspect
import math
import numbers
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any

from tearstream.core import quantities as q
from tearstream.core.errors import InputError, SolveError
from tearstream.unit_models.reaction.equations import Reaction
from tearstream.unit_models.shared.species import find_component

#: A reaction's rate, mol/(m3 s), from the local conditions under the names in `_ARGUMENTS`.
RateLaw = Callable[[Mapping[str, Any]], float]

_ARGUMENTS = ("T", "P", "c", "p", "x")
_BASES = {"concentration": "c", "partial_pressure": "p", "mole_fraction": "x"}


@dataclass(frozen=True)
class PowerLaw:
    """The rate k exp(-E / RT) times a product of powers, in mol/(m3 s).

    `k` is a plain number in SI. With `T_ref`, it is the rate constant at that temperature.
    `orders` are by component, and default to the reactants' coefficients. `basis` is
    "concentration" (mol/m3), "partial_pressure" (Pa) or "mole_fraction".
    """

    k: float
    activation_energy: q.Quantity = 0.0
    _: KW_ONLY
    orders: Mapping[str, float] | None = None
    basis: str = "concentration"
    T_ref: q.Quantity = None


class ByComponent(dict[str, float]):
    """Values that a rate law may also look up by formula, as an equation may."""

    def __init__(self, package: Any, aliases: dict[str, str], values: list[float]) -> None:
        super().__init__(zip(package.names, values, strict=True))
        self._package, self._aliases = package, aliases

    def __missing__(self, name: str) -> float:
        if name not in self._aliases:
            self._aliases[name] = find_component(self._package, name, "a look-up").name
        return self[self._aliases[name]]


def read_rate_law(given: Any, reaction: Reaction, package: Any, tag: str, label: Any) -> RateLaw:
    """A checked form of a `PowerLaw` or a function. Where it has no value, it raises SolveError."""
    what = f"the rate of reaction {label}"
    where = f"{tag}: {what}"
    if isinstance(given, PowerLaw):
        law = _power_law(given, reaction, package, where)
    else:
        law = _function_law(given, where)

    def checked(local: Mapping[str, Any]) -> float:
        try:
            rate = law(local)
        except InputError as error:
            raise InputError(f"{where}: {error}") from None
        except Exception as error:
            raise SolveError(
                f"{what} raised {type(error).__name__} ({error}) at {local['T']:.5g} K. Make it "
                "hold there, and where a concentration is zero."
            ) from error
        if not isinstance(rate, numbers.Real) or not math.isfinite(rate):
            raise SolveError(
                f"{what} is {rate!r} at {local['T']:.5g} K. Make it one finite number, in "
                "mol/(m3 s), even where a concentration is zero."
            )
        return float(rate)

    return checked


def _function_law(function: Any, where: str) -> RateLaw:
    advice = (
        f"Give a ts.PowerLaw, or a function with arguments among {', '.join(_ARGUMENTS)}, like "
        "lambda T, c: 0.1 * c['methane']."
    )
    try:
        parameters = inspect.signature(function).parameters
    except (TypeError, ValueError):
        raise InputError(f"{where} is {function!r}. {advice}") from None
    for name, parameter in parameters.items():
        if name not in _ARGUMENTS and parameter.default is parameter.empty:
            raise InputError(f"{where} takes the argument {name!r}. {advice}")
    names = [name for name in _ARGUMENTS if name in parameters]
    return lambda local: function(**{name: local[name] for name in names})


def _power_law(law: PowerLaw, reaction: Reaction, package: Any, where: str) -> RateLaw:
    k = q.to_si(law.k, q.NUMBER.non_negative(), f"{where}: k")
    energy = q.to_si(law.activation_energy, q.MOLAR_ENERGY, f"{where}: activation_energy")
    T_ref = math.inf if law.T_ref is None else q.to_si(law.T_ref, q.TEMPERATURE, f"{where}: T_ref")
    if law.basis not in list(_BASES):
        raise InputError(f"{where}: basis is {law.basis!r}. Choose from {list(_BASES)}.")
    given = law.orders
    if given is None:
        given = {name: -count for name, count in reaction.coefficients.items() if count < 0}
    if not isinstance(given, Mapping):
        raise InputError(f"{where}: orders is {given!r}. Give them like {{{reaction.key!r}: 1}}.")
    orders = [
        (find_component(package, name, where).name, q.to_si(n, q.NUMBER, f"{where}: orders"))
        for name, n in given.items()
    ]

    def rate(local: Mapping[str, Any]) -> float:
        amounts = local[_BASES[law.basis]]
        constant = k * math.exp(energy / q.GAS_CONSTANT * (1 / T_ref - 1 / local["T"]))
        return float(constant * math.prod(amounts[name] ** order for name, order in orders))

    return rate
