"""Newton's method on all of a column's equations, as Naphtali and Sandholm group them.

The unknowns are logarithms of the component flows and of T. Where a step fails, the stages are
given a holdup, so that the steps follow the column's own approach to steady state.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import structural_rank
from scipy.sparse.linalg import SuperLU, splu

from tearstream.solvers.system import Array
from tearstream.unit_models.column.problem import STEP, Problem, Profile
from tearstream.unit_models.column.stage_properties import StageProperties, are_distinct

#: Accepted when round-off stops the progress to a tighter tolerance.
_STALLED = 1e-9
_LEAST_HOLDUP = 1e-13


class Simultaneous:
    """`offset` is subtracted from the specifications' misses, for continuation."""

    def __init__(self, problem: Problem, properties: StageProperties) -> None:
        self.problem, self.properties = problem, properties
        self.offset = np.zeros(len(problem.specs))
        self._stages, self._components = problem.feed.shape
        self._width = 2 * self._components + 1
        self._colour()

    def misses(self, profile: Profile) -> Array:
        """Of each specification."""
        h = self.properties.both(profile, self.problem.P)[..., -2]
        errors = self.problem.heat_and_spec_errors(profile, *h)
        return errors[len(errors) - len(self.offset) :]

    def solve(
        self, start: Profile, iterations: int, tolerance: float = 1e-13, holdup: float = 0.0
    ) -> Profile | None:
        unknowns = self.pack(start)
        point = self.evaluate(unknowns)
        for _ in range(iterations):
            if point is None:
                return None
            profile, both, errors = point
            worst, size = np.abs(errors).max(), np.linalg.norm(errors)
            if worst < tolerance:
                return profile
            jacobian, storage = self.jacobian(unknowns, profile, both), self._storage(profile)
            for _ in range(7):
                step = self._step(jacobian - max(holdup, _LEAST_HOLDUP) * storage, errors, profile)
                moved = unknowns if step is None else unknowns + step
                trial = None if step is None else self.evaluate(moved)
                reached = np.inf if trial is None else np.linalg.norm(trial[2])
                if worst < _STALLED and reached > 0.5 * size:
                    return profile
                if reached < (2 if holdup else 1) * size:
                    break
                holdup = max(10 * holdup, min(1e-3 * size, 1e-3))
            else:
                return None
            holdup *= 0.1 if reached < 0.5 * size else 0.4 if reached < 1.2 * size else 1.0
            unknowns, point = moved, trial
        return point[0] if point and np.abs(point[2]).max() < max(tolerance, _STALLED) else None

    def pack(self, p: Profile) -> Array:
        table = np.column_stack([p.L[:, None] * p.x, p.V[:, None] * p.y, p.T])
        return np.log(np.maximum(np.concatenate([table.ravel(), p.drawn]), 1e-200))

    def _unpack(self, unknowns: Array) -> Profile:
        values, end, count = np.exp(unknowns), self._stages * self._width, self._components
        table = values[..., :end].reshape(*values.shape[:-1], self._stages, self._width)
        liquid, vapor = table[..., :count], table[..., count:-1]
        L, V = liquid.sum(-1), vapor.sum(-1)
        x, y = liquid / L[..., None], vapor / V[..., None]
        return Profile(table[..., -1], L, V, x, y, values[..., end:])

    def evaluate(self, unknowns: Array) -> tuple[Profile, Array, Array] | None:
        if not np.abs(unknowns).max() < 600:
            return None
        profile = self._unpack(unknowns)
        both = self.properties.both(profile, self.problem.P)
        errors = self._errors(profile, *both)
        usable = np.isfinite(errors).all() and are_distinct(both).all()
        return (profile, both, errors) if usable else None

    def _errors(self, p: Profile, liquid: Array, vapor: Array) -> Array:
        """Each stage's component balances and equilibria, then heat and specifications."""
        entering, leaving = self.problem.exchange(p, p.x, p.y)
        balance = _log((entering + self.problem.feed) / leaving)
        equilibrium = _log(p.y / p.x) - (liquid - vapor)[..., :-2]
        others = self.problem.heat_and_spec_errors(p, liquid[..., -2], vapor[..., -2])
        others[..., others.shape[-1] - len(self.offset) :] -= self.offset
        stagewise = np.concatenate([balance, equilibrium], -1)
        return np.concatenate([stagewise.reshape(*others.shape[:-1], -1), others], -1)

    def _colour(self) -> None:
        """Let stages that share no equation share their trial steps, and map those to entries."""
        shape, count, width = self.problem.shape, self._stages, self._width
        ends = sorted({0, count - 1, *(draw.stage for draw in shape.draws)})
        colours = np.arange(count) % 3
        colours[ends] = 3 + np.arange(len(ends))
        seeds = (colours[:, None] * width + np.arange(width)).ravel()
        self._seed_of = np.append(seeds, seeds.max() + 1 + np.arange(len(shape.draws)))
        self._seeds = np.equal.outer(np.arange(self._seed_of.max() + 1), self._seed_of) * 1.0
        near = np.abs(np.subtract.outer(np.arange(count), np.arange(count))) <= 1
        of_specs = [
            near[0 if spec.place == "condenser" else -1]
            if spec.kind == "duty"
            else np.isin(np.arange(count), ends)
            for spec in self.problem.specs
        ]
        touched = np.vstack([np.repeat(near, width - 1, 0), near[shape.adiabatic], *of_specs])
        rows, stages = np.nonzero(touched)
        draws = np.nonzero(np.ones((len(touched), len(shape.draws))))
        columns = (stages[:, None] * width + np.arange(width)).ravel()
        self._rows = np.append(np.repeat(rows, width), draws[0])
        self._columns = np.append(columns, count * width + draws[1])

    def jacobian(self, unknowns: Array, profile: Profile, both: Array) -> sparse.csc_array:
        by_T, by_amount = self.properties.slopes(profile, self.problem.P, both)
        count, size = self._components, len(unknowns)
        seeds = self._seeds[:, : self._stages * self._width].reshape(-1, self._stages, self._width)
        phases = []
        for side in (0, 1):
            amounts = seeds[..., side * count : (side + 1) * count].swapaxes(0, 1)
            change = (amounts @ by_amount[side]).swapaxes(0, 1) + seeds[..., -1:] * by_T[side]
            phases.append(both[side] + 1j * STEP * change)
        slopes = self._errors(self._unpack(unknowns + 1j * STEP * self._seeds), *phases).imag / STEP
        entries = slopes[self._seed_of[self._columns], self._rows]
        used = np.abs(entries) > 1e-18
        places = self._rows[used], self._columns[used]
        return sparse.csc_array((entries[used], places), (size, size))

    def _storage(self, p: Profile) -> sparse.csc_array:
        """How each ln x, which a holdup would slow, depends on the unknowns."""
        count, size = self._components, len(self._seed_of)
        stage, row, column = np.indices((self._stages, count, count)).reshape(3, -1)
        places = stage * (self._width - 1) + row, stage * self._width + column
        return sparse.csc_array(((row == column) - p.x[stage, column], places), (size, size))

    def room(self, p: Profile) -> Array:
        """How far each unknown may move in one step."""
        fractions = np.column_stack([p.x, p.y, np.ones(self._stages)])
        room = 1 - 0.7 * np.log(fractions)
        room[:, -1] = 0.05
        return np.append(room.ravel(), np.ones(len(p.drawn)))

    def _step(self, matrix: sparse.csc_array, errors: Array, p: Profile) -> Array | None:
        """Newton's step, shortened for the main flows and T, and clipped for the traces."""
        if (factors := factorise(matrix)) is None:
            return None
        step, room = -factors.solve(errors), self.room(p)
        excess = (np.abs(step) / room)[room < 8].max()
        return np.clip(step / max(excess, 1.0), -room, room) if np.isfinite(excess) else None


def factorise(matrix: sparse.csc_array) -> SuperLU | None:
    """None if singular. SuperLU writes to standard output if the pattern alone makes it so."""
    matrix.eliminate_zeros()
    if not np.isfinite(matrix.data).all() or structural_rank(matrix) < matrix.shape[0]:
        return None
    try:
        return splu(matrix)
    except RuntimeError:
        return None


def _log(values: Array) -> Array:
    """Much faster than the complex logarithm, and exact for a tiny imaginary part."""
    if not np.iscomplexobj(values):
        return np.log(values)
    return np.log(values.real) + 1j * (values.imag / values.real)
