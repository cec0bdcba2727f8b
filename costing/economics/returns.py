"""The measures that need a root: rates of return, payback and break-even sales."""

from collections.abc import Sequence
from itertools import accumulate

from tearstream.costing.economics.assumptions import Assumptions
from tearstream.costing.economics.formulas import Figures, cash_flow_table, project_npv


def rates_of_return(cash_flows: Sequence[float]) -> list[float]:
    """Every rate at which the present value is zero, the nearest to zero first."""
    import numpy as np

    if cash_flows[0] >= 0:
        return []
    # Times (1 + rate) ** life, the present value is a polynomial in 1 + rate.
    roots = np.roots(cash_flows)
    return sorted((float(r.real) - 1 for r in roots if r.imag == 0 and r.real > 0), key=abs)


def payback_time(cash_flows: Sequence[float]) -> float | None:
    """Years until the running sum turns positive for good, with each year's cash spread evenly."""
    balances = list(accumulate(cash_flows))
    if balances[-1] < 0:
        return None
    owing = [year for year, balance in enumerate(balances) if balance < 0]
    return owing[-1] - balances[owing[-1]] / cash_flows[owing[-1] + 1] if owing else 0.0


def break_even_sales(figures: Figures, given: Assumptions) -> float | None:
    """The ASR at which NPV is zero, or None for a plant that never leaves its start-up."""
    from scipy.optimize import brentq

    def npv(asr: float) -> float:
        table = cash_flow_table(asr, figures.TPC, figures.FCI, figures.TCI, given)
        return project_npv(table, given)

    # NPV rises with sales, since tax takes less than all of a profit.
    bound = max(abs(figures.TPC) + figures.TCI, 1.0)
    for _ in range(30):
        if npv(-bound) < 0 < npv(bound):
            return float(brentq(npv, -bound, bound, xtol=1e-9, rtol=1e-14))
        bound *= 4
    return None
