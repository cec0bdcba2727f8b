"""Lend the product's IPOPT to plain Pyomo and IDAES models."""

from importlib import import_module

from tearstream.core.errors import InputError
from tearstream.core.idaes.stock_phases import solve_until_phases_hold
from tearstream.solvers.ipopt import BACKENDS
from tearstream.solvers.pyomo_solver import register


def register_solvers(backend: str = "casadi") -> None:
    """Put IPOPT behind Pyomo's "ipopt" and "ipopt_v2", and so behind IDAES's `get_solver()`.

    `backend` is "casadi", which comes with tearstream, or "cyipopt". Solver objects that were
    made earlier do not change.
    """
    check_backend(backend)
    register(backend, solve_until_phases_hold)


def check_backend(backend: str) -> None:
    """Refuse an IPOPT back end that does not exist or is not installed."""
    if backend not in BACKENDS:
        raise InputError(f'There is no IPOPT back end {backend!r}. Choose "casadi" or "cyipopt".')
    try:
        import_module(backend)
    except ImportError as error:
        raise InputError(
            f"The back end {backend} cannot be imported ({error}). Install IPOPT's headers and "
            'then `pip install cyipopt`, or use backend="casadi".'
        ) from None
