"""Converge any number of phases together, while any of them may vanish.

The method is Michelsen's (Computers chem. Engng 18, 1994, 545).
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from tearstream.core.errors import ConvergenceError
from tearstream.properties.flash.gibbs import minimize_gibbs
from tearstream.properties.flash.labels import Candidate, merged
from tearstream.properties.flash.split import TOLERANCE
from tearstream.properties.flash.workspace import MOST_PHASES, Traits, Workspace

_STEPS = 600
#: After this many substitutions, Newton's method is tried.
_PATIENCE = 30


def converge_phases(work: Workspace, start: Sequence[Candidate]) -> list[Candidate]:
    """The phases that hold something at the end, none of them alike."""
    count = len(start)
    if count > MOST_PHASES:
        raise no_equilibrium(work, f"finds more than {MOST_PHASES - 1} phases")
    if count == 1:
        return [Candidate.at(work, 1.0, work.z.copy(), start[0].root)]
    distribute, evaluate = work.several(count)
    ln_phi, following, shares = (
        array[:count] for array in (work.all_ln_phi, work.next_all_ln_phi, work.shares)
    )
    shares[:] = [each.share for each in start]
    ln_phi[:] = [each.ln_phi for each in start]
    work.roots[:count] = roots = [each.root for each in start]
    lowest, retreat, last = math.inf, None, 0 * ln_phi
    for number in range(1, _STEPS):
        _find_shares(work, distribute, shares)
        evaluate()
        gibbs, size = work.all_report.tolist()
        if retreat is not None and not gibbs <= lowest + 1e-13:
            (ln_phi[:], shares[:]), retreat = retreat, None
            continue
        lowest, retreat = gibbs, None
        # Where ln phi is in the hundreds, round-off stops the steps short of the tolerance.
        has_converged = size < (TOLERANCE * (1 if number < 2 * _PATIENCE else 50)) ** 2
        if has_converged or number % 10 == 0:
            found = merged([each for each in _read(work, roots) if each.share > 0])
            if has_converged and len(found) == np.count_nonzero(shares):
                return found
            if len(found) < count and (number >= 20 or size < 1e-4):
                return converge_phases(work, found)
        step = (following - ln_phi) * (work.z > 0) * (shares > 0)[:, None]
        ln_phi[:] = following
        if number % _PATIENCE == 0 and shares.all():
            moles = shares[:, None] * work.all_x[:count]
            shares[:], ln_phi[:] = minimize_gibbs(work, moles, roots)
        elif number % 3 == 0:
            # Leap to where the steps would end, by their dominant eigenvalue.
            factor = size / (float(np.vdot(last, step)) - size + 1e-300)
            retreat = ln_phi.copy(), shares.copy()
            ln_phi += min(3.0 if factor < -1 else factor, 0.5 / math.sqrt(size)) * step
        last = step
    raise no_equilibrium(work, f"did not converge (ln K still moves by {math.sqrt(size):.1e})")


def no_equilibrium(work: Workspace, cause: str) -> ConvergenceError:
    return ConvergenceError(
        f"The flash at {work.T:.6g} K and {work.P:.6g} Pa {cause}. Check the constants and the "
        "interaction parameters, or move the conditions slightly."
    )


def _find_shares(work: Workspace, distribute: Callable[[], None], shares: np.ndarray) -> None:
    following = work.next_shares[: len(shares)]
    np.maximum(shares, 1e-8, out=shares)  # so that every component has somewhere to go
    for _ in range(200):
        distribute()
        shares[:] = following
        if work.share_error[0] < 1e-13:
            return


def _read(work: Workspace, roots: Sequence[float]) -> list[Candidate]:
    rows = zip(work.shares.tolist(), work.all_x, work.next_all_ln_phi, roots, strict=False)
    return [
        Candidate(share, x.copy(), ln_phi.copy(), root, Traits(*traits))
        for (share, x, ln_phi, root), traits in zip(rows, work.all_traits.tolist(), strict=False)
    ]
