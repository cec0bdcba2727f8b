"""Start a column's streams and variables from its inlets."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from tearstream.core.errors import ConvergenceError
from tearstream.core.idaes.blocks import guess
from tearstream.core.model.material import Material
from tearstream.solvers.internals import set_value
from tearstream.solvers.system import Array
from tearstream.unit_models.column.diagnosis import Diagnosis
from tearstream.unit_models.column.problem import LATENT, Problem, Profile, Spec
from tearstream.unit_models.column.search import Outcome, find_layered_profile, find_profile
from tearstream.unit_models.column.stage_properties import StageProperties

#: Fed to every stage, of each component's own feed, so that no flow underflows.
_SEED = 1e-80
_EXTENSIVE = ("flow_mol", "flow_mass", "duty")


class Start:
    """Keeps the last profile, from which the next pass round a recycle begins."""

    def __init__(self, unit: Any) -> None:
        self._unit = unit
        self._last: dict[tuple[str, ...], Outcome] = {}
        #: Whether the last profile had two liquids on a stage.
        self._layered = False

    def reset(self) -> None:
        self._last, self._layered = {}, False

    def run(self) -> None:
        unit = self._unit
        self._feeds = [stream.read() for stream in unit._inlets.values()]
        self._P = np.array(unit.pressures(lambda variable: variable.value))
        self._mixture = mixture = unit.trays[0].mixture
        self._positions = mixture.fluid_positions
        self._fed = np.zeros((unit.shape.stages, len(self._positions)))
        for stage, feed in zip(unit.config.feed_stages, self._feeds, strict=True):
            self._fed[stage - 1] += np.maximum(feed.flows[self._positions], 0.0)
        for fault in unit.solids_in_the_feed():
            unit.limit(fault)
        self._duties = np.zeros(unit.shape.stages)
        self._ignore_second_liquid(False)
        if unit.is_idle() or not self._start_stages():
            self._pass_through()
        unit.targets.start(self._measure)
        guess(unit.duty, sum(duty.value for duty in unit.duties().values()))

    def _start_stages(self) -> bool:
        unit, flow = self._unit, float(self._fed.sum())
        present = np.flatnonzero(self._fed.sum(0) > 1e-40 * flow)
        names = tuple(self._mixture.fluid_names[k] for k in present)
        for place, kind, name in unit.targets.given():
            if name and (name not in names or len(names) == 1):
                unit.limit(
                    f"{place}_{kind} names {name}, but the feed has "
                    f"{'nothing else' if name in names else 'none'}. Use another specification."
                )
                return False
        T = sum(feed.flow * feed.T for feed in self._feeds) / sum(f.flow for f in self._feeds)
        properties = StageProperties(self._mixture.model, present, T)
        problem = self._pose(properties, names, flow, T)
        diagnosis = Diagnosis(problem, properties, flow)
        if fault := diagnosis.against_the_feed():
            unit.limit(fault[0])
            problem = fault[1]
        layered = StageProperties(self._mixture.model, present, T, layered=True)
        outcome = self._find_profile(problem, properties, layered, self._last.get(names))
        properties = layered if self._layered else properties
        self._last = {names: outcome}
        if not outcome.met:
            with np.errstate(all="ignore"):
                message, is_physical = diagnosis.explain(outcome)
            unsolved = ConvergenceError(f"{unit.tag}: {message}")
            unit._limits.append(unit.refusal(message) if is_physical else unsolved)
        if outcome.profile is None:
            return False
        self._load(problem, properties, outcome.profile, flow)
        return True

    def _find_profile(
        self, problem: Problem, plain: StageProperties, layered: StageProperties, last: Any
    ) -> Outcome:
        """With one liquid on each stage first, since that is faster and most often right."""
        if self._layered and last and (outcome := find_profile(problem, layered, last)).met:
            return outcome
        self._layered = False
        outcome = find_profile(problem, plain, last)
        rough = outcome.profile or outcome.last_try
        if rough is None or not _is_usable(rough) or not plain.lacks_a_liquid(rough, self._P):
            return outcome
        with suppress(ConvergenceError):
            if (better := find_layered_profile(problem, layered, rough)).met:
                self._layered = True
                return better
        self._ignore_second_liquid(True)  # the result then warns of it
        return outcome

    def _ignore_second_liquid(self, ignore: bool) -> None:
        for stage in self._unit.trays:
            stage.__dict__["ignores_second_liquid"] = ignore

    def _pose(
        self, properties: StageProperties, names: tuple[str, ...], flow: float, T: float
    ) -> Problem:
        unit, count = self._unit, self._unit.shape.stages
        fed = self._fed[:, properties.present] / flow
        heat, vapor = -fed @ properties.datum, np.zeros(count)
        for stage, feed in zip(unit.config.feed_stages, self._feeds, strict=True):
            heat[stage - 1] += feed.H / flow
            if feed.flow > 0:
                inside = unit.trays[0].flash(feed.flows, near=feed, P=self._P[stage - 1], H=feed.H)
                vapor[stage - 1] += inside.vapor_fraction * feed.flow / flow
        for stage, duty in unit.stage_duties.items():
            heat[stage - 1] += duty.value / flow
            vapor[stage - 1] += duty.value / flow / LATENT
        specs = tuple(
            Spec(place, kind, v / flow if kind in _EXTENSIVE else v, names.index(j) if j else 0)
            for (place, kind, j), v in unit.targets.given().items()
        )
        masses = np.array([component.molar_mass for component in properties.components])
        return Problem(unit.shape, fed + _SEED * fed.sum(0), heat, vapor, self._P, T, masses, specs)

    def _load(self, problem: Problem, properties: StageProperties, p: Profile, flow: float) -> None:
        unit = self._unit
        x, y, L, V = properties.widen(p.x), properties.widen(p.y), flow * p.L, flow * p.V
        of_liquid, of_vapor = problem.draw_ratios(p.drawn)
        liquid, vapor = L * (1 + of_liquid), V * (1 + of_vapor)
        if unit.shape.condenser == "total":
            liquid[0], vapor[0], V[0] = liquid[0] + V[0], 0.0, 0.0
        stages = []
        for j, (T, P) in enumerate(zip(p.T.tolist(), self._P.tolist(), strict=True)):
            beta = float(vapor[j] / (liquid[j] + vapor[j]))
            state = properties.equilibrium(T, P, x[j], y[j], beta)
            flows = self._widen(state.z * (liquid[j] + vapor[j]))
            stages.append(Material(flows, T, P, state.h, state.s, state.v, beta, state))
        duties = problem.duties(p, *properties.both(p, self._P)[..., -2])
        self._duties = flow * duties
        products = problem.performance(p, duties).products
        self._store(stages, L, V, {k: flow * properties.widen(f) for k, f in products.items()})

    def _pass_through(self) -> None:
        """With no profile, flash the feeds together and send each phase to its own end."""
        unit, count = self._unit, self._unit.shape.stages
        flows = self._widen(self._fed.sum(0))
        largest = int(np.argmax([feed.flow for feed in self._feeds]))
        near, entry = self._feeds[largest], unit.config.feed_stages[largest] - 1
        given = unit.targets.given().items()
        if not flows.any():
            asked = [f"{key[0]}_{key[1]}" for key, value in given if key[1] in _EXTENSIVE and value]
            asked += ["stage_duties"] * any(duty.value for duty in unit.stage_duties.values())
            for name in asked:
                unit.limit(f"{name} is specified, but nothing is fed. Specify ratios, or feed it.")
        L, V = np.zeros(count), np.zeros(count)
        H = sum(feed.H for feed in self._feeds) if flows.any() else 0.0
        fed = unit.trays[entry].start(flows, near=near, P=self._P[entry], H=H)
        stages = [fed] * count
        ends = {}
        for name, phase, passing, path in (
            ("distillate", "Vap", V, range(entry - 1, -1, -1)),
            ("bottoms", "Liq", L, range(entry + 1, count)),
        ):
            part, last = self._mixture.part(fed, phase), entry
            for j in path:
                passing[last], last = part.flow, j
                stages[j] = unit.trays[j].start(part.flows, near=fed, P=self._P[j], H=part.H)
                part = replace(stages[j], equilibrium=None)
            passing[last], ends[name] = part.flow, part.flows[self._positions]
        self._store(stages, L, V, dict.fromkeys(unit._outlets, 0 * self._fed[0]) | ends)

    def _store(self, stages: list[Material], L: Array, V: Array, products: dict[str, Any]) -> None:
        unit = self._unit
        for j, (stream, material) in enumerate(zip(unit.trays, stages, strict=True)):
            stream.load(material)
            if not unit.is_idle() and material.equilibrium.two_phase:
                stream.__dict__["trouble"] = None
            for table, values in ((unit.T, material.T), (unit.L, L[j]), (unit.V, V[j])):
                guess(table[j + 1], values)
            guess(unit.pressure[j + 1], material.P)
            for table, fractions in (
                (unit.x, material.equilibrium.x),
                (unit.y, material.equilibrium.y),
            ):
                for name, fraction in zip(
                    self._mixture.fluid_names, fractions.tolist(), strict=True
                ):
                    set_value(table[j + 1, name], fraction)
        for name, stream in unit._outlets.items():
            whole = stages[unit.trays.index(stream.source)]
            stream.load(
                stream.source.phase_part(whole, stream.source_phase, self._widen(products[name]))
            )

    def _widen(self, fluids: Array) -> Array:
        flows = np.zeros(len(self._unit.package.names))
        flows[self._positions] = fluids
        return flows

    def _measure(self, place: str, kind: str) -> float:
        unit = self._unit
        last = unit.shape.stages
        if place in ("condenser", "reboiler"):
            top = place == "condenser"
            return float(
                self._duties[0 if top else -1]
                if kind == "duty"
                else unit.T[1 if top else last].value
            )
        if place == "reflux":
            overhead = [s for s in unit._outlets.values() if s.source is unit.trays[0]]
            return float(unit.L[1].value / (sum(s.flow_mol.value for s in overhead) or 1.0))
        if place == "boilup":
            return float(unit.V[last].value / (unit.L[last].value or 1.0))
        stream = unit._outlets[place]
        product = stream.read()
        if kind == "fraction":
            table = unit.V if stream.source_phase == "Vap" else unit.L
            passing = table[unit.trays.index(stream.source) + 1].value
            return float(product.flow / (product.flow + passing or 1.0))
        return (
            product.flow if kind == "flow_mol" else float(product.flows @ unit.package.molar_masses)
        )


def _is_usable(p: Profile) -> bool:
    return bool(np.isfinite(p.x).all() and (p.x >= 0).all() and ((p.T > 0) & (p.T < np.inf)).all())
