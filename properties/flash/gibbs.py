"""Newton's method on the Gibbs energy, for phases that substitution converges too slowly."""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import block_diag

from tearstream.properties.flash.workspace import Workspace


def minimize_gibbs(
    work: Workspace, start: np.ndarray, roots: Sequence[float]
) -> tuple[np.ndarray, np.ndarray]:
    """From a row of moles for each phase, their shares and a row of ln phi for each.

    It searches along each step, and takes only downhill curvature.
    """
    present = np.flatnonzero(work.z > 1e-100)

    def ln_phi(moles: np.ndarray, root: float) -> np.ndarray:
        x = np.zeros(len(work.z))
        x[present] = moles / moles.sum()
        work.set_base(x, root)
        return work.base_ln_phi.copy()

    def evaluate(moles: np.ndarray) -> tuple[float, np.ndarray]:
        pairs = zip(moles, roots, strict=True)
        ln_f = np.array([np.log(n / n.sum()) + ln_phi(n, root)[present] for n, root in pairs])
        return float((moles * ln_f).sum()), ln_f.ravel()

    def curvature(n: np.ndarray, root: float) -> np.ndarray:
        nudge, here = 1e-6 * n.sum(), ln_phi(n, root)
        # From one side, since a trace cannot be made smaller.
        steps = nudge * np.eye(len(n))
        changes = [4 * ln_phi(n + e, root) - ln_phi(n + 2 * e, root) - 3 * here for e in steps]
        return np.diag(1 / n) - 1 / n.sum() + np.array(changes)[:, present] / (2 * nudge)

    moles = start[:, present] + 1e-300
    moles *= work.z[present] / moles.sum(axis=0)
    gibbs, ln_f = evaluate(moles)
    for _ in range(40):
        transfers = _transfers(moles)
        if not np.abs(ln_f @ np.sign(transfers)).max() > 1e-13:
            break
        hessian = transfers.T @ block_diag(*map(curvature, moles, roots)) @ transfers
        if not np.isfinite(hessian).all():
            break
        values, vectors = np.linalg.eigh((hessian + hessian.T) / 2)
        step = -vectors @ (ln_f @ transfers @ vectors / (np.abs(values) + 1e-12))
        change = (transfers @ step).reshape(moles.shape)
        change *= 0.9 / max(0.9, (-change / moles).max())
        for _ in range(12):
            new_gibbs, new_ln_f = evaluate(moles + change)
            if new_gibbs < gibbs + 1e-14 * (1 + abs(gibbs)):
                break
            change /= 3
        else:
            break
        moles, gibbs, ln_f = moles + change, new_gibbs, new_ln_f
    return moles.sum(axis=1) / moles.sum(), np.array(list(map(ln_phi, moles, roots)))


def _transfers(moles: np.ndarray) -> np.ndarray:
    """Columns that each move one component out of the phase that holds most of it, scaled."""
    count, richest = moles.shape[1], moles.argmax(axis=0)
    columns = []
    for (phase, component), amount in np.ndenumerate(moles):
        if phase != richest[component]:
            column = np.zeros(moles.size)
            source = moles[richest[component], component]
            scale = np.sqrt(amount / (1 + amount / source))
            column[phase * count + component] = scale
            column[richest[component] * count + component] = -scale
            columns.append(column)
    return np.array(columns).T
