"""Why a column cannot meet its specifications, and what to change."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from tearstream.unit_models.column.problem import COMPOSITIONS, Problem, Profile, Spec
from tearstream.unit_models.column.search import Outcome
from tearstream.unit_models.column.stage_properties import StageProperties

#: Below this share of its neighbours' flow, a stage is drying up.
_DRY = 0.01
#: Above this ratio of vapour to feed, more reflux gains next to nothing.
_TOTAL_REFLUX = 30.0
#: A component with its K this near to 1 no longer separates.
_PINCHED = 0.02


class Diagnosis:
    """`flow` is the whole feed, mol/s."""

    def __init__(self, problem: Problem, properties: StageProperties, flow: float) -> None:
        self._problem, self._properties, self._flow = problem, properties, flow
        self._names = [component.name for component in properties.components]

    def describe(self, spec: Spec, value: float | None = None) -> str:
        """A specification in the user's terms, with its own value or another."""
        value = spec.value if value is None else value
        name = f"{spec.place}_{spec.kind}"
        if spec.kind in COMPOSITIONS:
            return f"{name} of {self._names[spec.component]} = {value:.8g}"
        scale, unit = {
            "flow_mol": (self._flow, " mol/s"),
            "flow_mass": (self._flow, " kg/s"),
            "duty": (self._flow / 1e3, " kW"),
            "T": (1.0, " K"),
        }.get(spec.kind, (1.0, ""))
        return f"{name} = {value * scale:.5g}{unit}"

    def against_the_feed(self) -> tuple[str, Problem] | None:
        """A fault that the overall balance shows, with a milder problem to carry on with."""
        problem = self._problem
        z, masses = problem.feed.sum(0), problem.molar_masses
        rates = [spec for spec in problem.specs if spec.is_rate]
        # The fewest moles that a mass can be are those of the heaviest component.
        moles = sum(s.value / (masses.max() if s.kind == "flow_mass" else 1) for s in rates)
        mass = sum(s.value * (1 if s.kind == "flow_mass" else masses.min()) for s in rates)
        share = max(moles, mass / (z @ masses))
        if share >= 1:
            milder = [
                s._replace(value=0.8 * s.value / share) if s.is_rate else s for s in problem.specs
            ]
            return (
                f"{' with '.join(map(self.describe, rates))} leaves nothing of the feed, which is "
                f"{self._flow:.5g} mol/s or {self._flow * z @ masses:.5g} kg/s. Lower that rate, "
                "or specify a ratio or a recovery.",
                replace(problem, specs=tuple(milder)),
            )
        return None

    def explain(self, outcome: Outcome) -> tuple[str, bool]:
        """The message, and whether it shows a physical limit and not just a failed search."""
        problem, p = self._problem, outcome.profile
        asked = " and ".join(map(self.describe, problem.specs)) or "these feeds"
        if p is None:
            return self._without_profile(outcome.last_try, asked)
        h = self._properties.both(p, problem.P)[..., -2]
        performance = problem.performance(p, problem.duties(p, *h))
        nearest = " and ".join(
            self.describe(spec, problem.reached(spec, performance)) for spec in problem.specs
        )
        causes: list[Callable[[Profile], str | None]] = [
            self._short_of_a_component,
            self._azeotrope,
            self._total_reflux,
            self._dry_stage,
            self._low_reflux,
            self._gas_in_the_condenser,
        ]
        cause = next(filter(None, (find(p) for find in causes)), None)
        advice = cause or "Move the specifications towards those, or give a reflux and a rate."
        if sum("purity" in spec.kind for spec in problem.specs) == 2:
            advice += " Two purities can also hide a solution that recoveries would find."
        return f"{asked} cannot be met. The nearest column has {nearest}. {advice}", bool(cause)

    def _without_profile(self, p: Profile | None, asked: str) -> tuple[str, bool]:
        cause = p and (self._gas_in_the_condenser(p) or self._dry_stage(p))
        advice = cause or (
            "Check that the pressure is below the critical region of both products, and that "
            "liquid reaches the top stage and vapour the bottom one."
        )
        return f"no profile with two phases on every stage was found for {asked}. {advice}", bool(
            cause
        )

    def _compositions(self) -> list[Spec]:
        return [spec for spec in self._problem.specs if spec.kind in COMPOSITIONS]

    def _short_of_a_component(self, _: Profile) -> str | None:
        problem = self._problem
        rates = {(s.place, s.kind): s.value for s in problem.specs if s.is_rate}
        for spec in self._compositions():
            by_mass = spec.kind == "mass_purity"
            fed = problem.feed.sum(0) * (problem.molar_masses if by_mass else 1)
            kind, own = "flow_mass" if by_mass else "flow_mol", fed[spec.component]
            rate = rates.get((spec.place, kind))
            other = rates.get(("bottoms" if spec.place == "distillate" else "distillate", kind))
            if rate is None and other is not None and not problem.shape.draws:
                rate = fed.sum() - other
            if rate is None:
                continue
            taken = spec.value * (own if spec.kind == "recovery" else rate)
            if taken >= min(own, rate) or rate - taken >= fed.sum() - own:
                return (
                    f"The feed has {own * self._flow:.5g} {'kg' if by_mass else 'mol'}/s of "
                    f"{self._names[spec.component]}, which does not balance with that rate of "
                    f"{spec.place}. Change the rate."
                )
        return None

    def _azeotrope(self, p: Profile) -> str | None:
        for spec in self._compositions():
            stage = 0 if spec.place == "distillate" else -1
            x, y = p.x[stage], p.y[stage]
            second, first = np.argsort(x)[-2:]
            apart = abs(np.log(y[first] / x[first] * x[second] / y[second]))
            widest = np.abs(np.log(p.y[:, first] / p.x[:, first] * p.x[:, second] / p.y[:, second]))
            if apart < min(5 * _PINCHED, 0.2 * widest.max()) and x[second] > 1e-3:
                return (
                    f"Its {spec.place} is close to an azeotrope of {self._names[first]} and "
                    f"{self._names[second]}, which no reflux or stages can pass. Ask for less, "
                    "change the pressure, or add an entrainer."
                )
        return None

    def _total_reflux(self, p: Profile) -> str | None:
        if self._compositions() and p.V.max() > _TOTAL_REFLUX:
            return (
                f"Even total reflux is not enough with {len(p.T)} stages. Add stages, or ask for "
                "a less sharp split."
            )
        return None

    def _dry_stage(self, p: Profile) -> str | None:
        shape = self._problem.shape
        liquid, vapor = p.L[:-1], p.V[1:]
        if not len(liquid):
            return None
        if vapor.min() < _DRY * min(vapor.max(), 1) or vapor.max() < 0.1 * _DRY:
            fix = (
                "Raise the reflux, the distillate or the reboiler's duty, or cool the feed."
                if shape.reboiler
                else "Feed more vapour to the bottom stage, or add a reboiler."
            )
            return f"Stage {vapor.argmin() + 2} runs out of vapour. {fix}"
        if liquid.min() < _DRY * min(liquid.max(), 1) or liquid.max() < 0.1 * _DRY:
            fix = (
                "Raise the reflux, or take less from the side draws."
                if shape.condenser
                else "Feed more liquid to the top stage, or add a condenser."
            )
            return f"Stage {liquid.argmin() + 1} runs dry of liquid. {fix}"
        if self._low_reflux(p) is None and min(p.V[0], p.L[-1]) < 0.1 * _DRY:
            product = "distillate" if p.V[0] < p.L[-1] else "bottoms"
            return f"Next to nothing is left for the {product}. Ask less, or specify its rate."
        return None

    def _low_reflux(self, _: Profile) -> str | None:
        limiting = [s for s in self._problem.specs if s.kind in ("ratio", "duty")]
        if self._compositions() and limiting:
            return (
                f"The {limiting[0].place}_{limiting[0].kind} is below the minimum for this split "
                f"with {self._problem.shape.stages} stages. Raise it, or add stages."
            )
        return None

    def _gas_in_the_condenser(self, p: Profile) -> str | None:
        if self._problem.shape.condenser != "total":
            return None
        z = self._problem.feed.sum(0)
        critical = np.array([component.Tc for component in self._properties.components])
        gases = np.flatnonzero((critical < 0.5 * (z @ critical)) & (z > 1e-6))
        if not len(gases):
            return None
        return (
            f"A total condenser would have to condense {self._names[gases[0]]}. Use "
            'condenser="partial", or take the gas out first.'
        )
