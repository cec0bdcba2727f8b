"""Converge one two-phase split at fixed T and P: substitution, then Newton if that is slow."""

import math
from typing import NamedTuple

import numpy as np

from tearstream.properties.flash.gibbs import minimize_gibbs
from tearstream.properties.flash.kernels import LIQUID, VAPOR
from tearstream.properties.flash.labels import Candidate
from tearstream.properties.flash.stability import second_liquids
from tearstream.properties.flash.workspace import Traits, Workspace

TOLERANCE = 1e-11


class Split(NamedTuple):
    """A solution of the two-phase equations. `gibbs` is over RT, with mixing."""

    light: Candidate
    dense: Candidate
    gibbs: float

    @property
    def ln_K(self) -> np.ndarray:
        return self.dense.ln_phi - self.light.ln_phi


def converge_split(work: Workspace, ln_K: np.ndarray, light_root: float = VAPOR) -> Split | None:
    """The split that these ln K lead to, or None if they lead to one phase or nowhere."""
    work.ln_K[:] = ln_K
    work.amounts[:] = 0.5
    work.root[0] = light_root
    lowest, retreat, swapped = math.inf, None, False
    since_newton = 0
    for _ in range(400):
        work.run_split()
        report = work.split_report.tolist()
        gibbs, step, imbalance, L, V, _, packing_x, _, _, _, packing_y, _, _ = report
        if retreat is not None and not gibbs <= lowest + 1e-13:
            work.ln_K[:], retreat = retreat, None
            continue
        work.amounts[:] = work.next_amounts
        inside = L > 0 and V > 0
        if step < 1e-12 and abs(packing_x - packing_y) < 1e-7 * packing_x:
            return None
        if step < TOLERANCE**2 and (abs(imbalance) < 0.1 * TOLERANCE or not inside):
            if not inside:
                return None
            if packing_y > packing_x and not swapped:
                work.ln_K[:], work.amounts[:] = -work.next_ln_K, (V, L)
                lowest, retreat, swapped = math.inf, None, True
                continue
            x, x_ln_phi, y, y_ln_phi = work.split_phases.copy()
            dense = Candidate(L, x, x_ln_phi, LIQUID, Traits(*report[5:9]))
            light = Candidate(V, y, y_ln_phi, light_root, Traits(*report[9:]))
            return Split(light, dense, gibbs)
        since_newton += 1
        if since_newton >= 12 and inside:
            x, y = work.split_phases[::2].copy()
            if step > 1e-2 and light_root == VAPOR and any(second_liquids(work, x)):
                return None  # the steps cycle, because the vapour that they need would condense
            amounts, ln_phi = minimize_gibbs(work, np.array([L * x, V * y]), (LIQUID, light_root))
            work.ln_K[:], work.amounts[:] = ln_phi[0] - ln_phi[1], amounts
            work.root[0] = light_root
            lowest, retreat, since_newton = math.inf, None, 0
        else:
            lowest, retreat = gibbs, work.next_ln_K.copy()
            work.ln_K[:] = work.leap
    return None
