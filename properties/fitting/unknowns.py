"""What is fitted for each kind of package, and how its fugacities follow from trial values."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np

from tearstream.core.errors import InputError, suggest
from tearstream.properties.components.component import Component
from tearstream.properties.fitting.table import Points
from tearstream.properties.models.excess import ln_gamma_function
from tearstream.properties.models.henry import is_light_gas
from tearstream.solvers.system import Array

#: (mole fractions of the first fluid, which are vapours) -> two rows of ln phi, at the points.
Fugacities = Callable[[Array, np.ndarray], Array]
#: Measurements that span fewer kelvin do not show how a parameter varies with T.
_LEAST_SPAN = 15.0


@dataclass(frozen=True)
class HenryLaw:
    """Henry's constant in Pa, exp(A + B / T)."""

    A: float
    B: float = 0.0

    def __call__(self, T: Any) -> Any:
        return np.exp(self.A + self.B / T)


class Unknowns:
    """The search is over numbers near 1, which `scaling` turns into the values of `names`."""

    #: The constructor's argument, all that can be fitted, and where the search may start.
    KEYWORD = "kij"
    CHOICES: tuple[str, ...] = ("kij",)
    STARTS: tuple[float, ...] = (-2.0, -1.0, 0.0, 1.0, 2.0, 4.0)

    def __init__(
        self,
        make: Callable[..., Any],
        pair: Sequence[Component],
        points: Points,
        vary: Sequence[str] | None,
        fixed: Mapping[str, float],
    ) -> None:
        self._make, self.pair, self.points, self.fixed = make, pair, points, dict(fixed)
        usual = [name for name in self._usual() if name not in fixed]
        self.names = usual if vary is None else list(dict.fromkeys(vary))
        for name in {*self.names, *fixed} - set(self.CHOICES):
            raise InputError(f"fit_parameters cannot fit {name!r}. {suggest(name, self.CHOICES)}")
        if not self.names or fixed.keys() & self.names:
            raise InputError("fit_parameters: vary must name some parameters that are not fixed.")
        self.scaling = self._scaling()

    def values(self, scaled: Array) -> dict[str, float]:
        return dict(zip(self.names, (self.scaling @ scaled).tolist(), strict=True))

    def parameters(self, scaled: Array) -> dict[tuple[str, str], Any]:
        return {(self.pair[0].name, self.pair[1].name): self.values(scaled)["kij"]}

    def package(self, scaled: Array) -> Any:
        return self._make(self.pair, **{self.KEYWORD: self.parameters(scaled)})

    def starts(self) -> list[Array]:
        return [np.eye(len(self.names))[0] * start for start in self.STARTS]

    def fugacities(self, scaled: Array) -> Fugacities:
        package = self.package(scaled)
        model = package.mixture(package.names).model

        def ln_phi(x: Array, is_vapor: np.ndarray) -> Array:
            rows = zip(self.points.T, self.points.P, x.tolist(), is_vapor, strict=True)
            phases = (model.phase(T, P, [x, 1 - x], _ROOTS[int(k)]) for T, P, x, k in rows)
            return np.array([phase.ln_phi for phase in phases]).T

        return ln_phi

    def _usual(self) -> Sequence[str]:
        return self.CHOICES

    def _scaling(self) -> Array:
        return np.array([[0.1]])

    def _at_mean_T(self, constants_and_slopes: Mapping[str, str]) -> Array:
        """For a + b / T, the search is over its value at the mean T, and its change from there."""
        scaling, T = np.eye(len(self.names)), self.points.T.mean()
        for a, b in constants_and_slopes.items():
            if b in self.names:
                k = self.names.index(b)
                scaling[k, k] = 5 * T if a in self.names else T
                if a in self.names:
                    scaling[self.names.index(a), k] = -5.0
        return scaling


_ROOTS = ("liquid", "vapor")


class HenryUnknowns(Unknowns):
    KEYWORD, CHOICES, STARTS = "henry", ("A", "B"), (16.0, 21.0)

    def parameters(self, scaled: Array) -> dict[tuple[str, str], Any]:
        gas, solvent = sorted(self.pair, key=lambda fluid: fluid.Tb)
        return {(gas.name, solvent.name): HenryLaw(**self.fixed, **self.values(scaled))}

    def _usual(self) -> Sequence[str]:
        return self.CHOICES if np.ptp(self.points.T) >= _LEAST_SPAN else ("A",)

    def _scaling(self) -> Array:
        return self._at_mean_T({"A": "B"})


class ActivityUnknowns(Unknowns):
    KEYWORD, CHOICES = "parameters", ("a12", "a21", "b12", "b21", "alpha")
    STARTS = (-3.0, -1.2, -0.3, 0.4, 1.5, 4.0)

    def parameters(self, scaled: Array) -> dict[tuple[str, str], Any]:
        return {(self.pair[0].name, self.pair[1].name): self.fixed | self.values(scaled)}

    def starts(self) -> list[Array]:
        starts = []
        for first, second in product(self.STARTS, repeat=2):
            start = {"alpha": 3.0}
            for order, level in (("12", first), ("21", second)):
                start[f"a{order}" if f"a{order}" in self.names else f"b{order}"] = level
            starts.append(np.array([start.get(name, 0.0) for name in self.names]))
        return starts

    def fugacities(self, scaled: Array) -> Fugacities:
        """Only the activity coefficients change, which spares deriving the whole model again."""
        ln_gamma, (pure_liquids, of_any) = self._ln_gamma(scaled), self._unchanging

        def ln_phi(x: Array, is_vapor: np.ndarray) -> Array:
            liquid = pure_liquids + ln_gamma(x)
            return np.where(is_vapor, of_any(x, is_vapor), liquid) if is_vapor.any() else liquid

        return ln_phi

    @cached_property
    def _unchanging(self) -> tuple[Array, Fugacities]:
        start, x = np.full(len(self.names), 0.1), np.full(len(self.points.T), 0.5)
        of_any = super().fugacities(start)
        return of_any(x, x < 0) - self._ln_gamma(start)(x), of_any

    def _ln_gamma(self, scaled: Array) -> Callable[[Array], Array]:
        function = ln_gamma_function(self.package(scaled)._solvent(self.pair), 2)
        return lambda x: function(self.points.T[None], np.array([x, 1 - x])).full()

    def _usual(self) -> Sequence[str]:
        """Along one isobar, T and x change together, so their effects cannot be told apart."""
        points = self.points
        is_isobar = not points.split.any() and np.ptp(points.P) < 0.05 * points.P.max()
        shows_T = np.ptp(points.T) >= _LEAST_SPAN and len(points.T) >= 4 and not is_isobar
        return ("a12", "a21", "b12", "b21") if shows_T else ("b12", "b21")

    def _scaling(self) -> Array:
        sizes = [0.1 if name == "alpha" else 1.0 for name in self.names]
        return self._at_mean_T({"a12": "b12", "a21": "b21"}) * sizes


def unknowns_for(arguments: Any, pair: Sequence[Component]) -> type[Unknowns] | None:
    """By the `arguments` that a package's constructor takes."""
    if "kij" in arguments:
        return Unknowns
    if "parameters" not in arguments:
        return None
    return HenryUnknowns if sum(map(is_light_gas, pair)) == 1 else ActivityUnknowns
