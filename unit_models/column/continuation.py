"""Move a solved column to other specifications, along the arc of solutions between them.

In a sharp split the composition front can cross the column while the specifications hardly change.
Steps are therefore measured on the profile, as in Keller's pseudo-arclength method.
"""

import numpy as np
from scipy import sparse

from tearstream.solvers.system import Array
from tearstream.unit_models.column.problem import Profile
from tearstream.unit_models.column.simultaneous import Simultaneous, factorise

#: A column with a flow this small or large, per mole of feed, is at the end of its range.
_VANISHING, _FLOODING = 1e-5, 2e3
_MOST_STEPS = 70


def _is_at_a_limit(p: Profile) -> bool:
    return bool(min(p.L.min(), p.V.min()) < _VANISHING or p.V.max() > _FLOODING)


class Arc:
    """A point is the column's unknowns, then the share of the specifications' misses left."""

    def __init__(self, exact: Simultaneous, start: Profile) -> None:
        self._exact, self._start = exact, start
        self._point = np.append(exact.pack(start), 1.0)
        misses = exact.misses(start)
        self._misses = np.append(np.zeros(len(self._point) - 1 - len(misses)), misses)

    def follow(self) -> tuple[Profile, bool]:
        """The nearest profile to the specifications, and whether it meets them."""
        nearest, least, stride = self._start, 1.0, 0.5
        span = max(np.abs(self._misses).max(), 1e-9)
        tangent = -np.eye(1, len(self._point), len(self._point) - 1)[0]
        found = self._correct(self._point, tangent, 1e-5)
        for _ in range(_MOST_STEPS if found else 0):
            if found:
                point, tangent, profile = found
                left = abs(point[-1])
                if left <= least:
                    nearest, least = profile, left
                if left * span < 1e-5 and (met := self._exact.solve(profile, 6)):
                    return met, True
                if _is_at_a_limit(profile) or left > 1 + 2 / span:
                    break
                room = np.append(self._exact.room(profile), 3 / span)
                tangent = tangent / np.abs(tangent / room).max()
            to_goal = -point[-1] / (tangent[-1] or 1e-300)
            # Go back only after overshooting. A turn away from the goal may be a passing one.
            is_aimed = abs(to_goal) < stride or point[-1] < 0
            length = float(np.clip(to_goal, -stride, stride)) if is_aimed else stride
            tolerance = 1e-11 if is_aimed else 1e-5
            found = self._correct(point + length * tangent, tangent / room**2, tolerance)
            stride = min(1.6 * stride, 1.5) if found else abs(length) / 3
            if stride < 1e-3:
                break
        return nearest, False

    def _correct(
        self, point: Array, normal: Array, tolerance: float
    ) -> tuple[Array, Array, Profile] | None:
        """The point of the arc on the plane through this one, with its tangent and profile."""
        exact, factors, last = self._exact, None, np.inf
        for _ in range(8):
            if (evaluated := exact.evaluate(point[:-1])) is None:
                return None
            profile, both, errors = evaluated
            errors = errors - point[-1] * self._misses
            size = np.abs(errors).max()
            if factors is not None and (size < tolerance or 0.5 * last < size < 1e-8):
                return point, factors.solve(np.append(0 * errors, 1.0)), profile
            if size > max(2 * last, 1e-8):
                return None
            jacobian = exact.jacobian(point[:-1], profile, both)
            upper = sparse.hstack([jacobian, sparse.csc_array(-self._misses[:, None])])
            factors = factorise(sparse.vstack([upper, sparse.csc_array(normal[None])], "csc"))
            if factors is None:
                return None
            step = factors.solve(np.append(-errors, 0.0))
            room = np.append(exact.room(profile), np.inf)
            point, last = point + step / max(np.abs(step / room).max(), 1.0), size
        return None
