"""Fit a package's binary parameters to a user's measurements."""

import inspect
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from tearstream.core import quantities as q
from tearstream.core.errors import InputError, InputWarning
from tearstream.core.quantities import Quantity
from tearstream.properties.components.component import Component, resolve_components
from tearstream.properties.diagrams.plotting import Plottable
from tearstream.properties.fitting.comparison import WORDS, compare, faults, mean_errors
from tearstream.properties.fitting.search import Solution, search
from tearstream.properties.fitting.table import Points, read_points
from tearstream.properties.fitting.unknowns import ActivityUnknowns, Unknowns, unknowns_for
from tearstream.properties.models.pure_liquid import pure_liquid
from tearstream.properties.packages.nrtl import NRTL
from tearstream.properties.packages.package import PropertyPackage

_KINDS = {None: None, "vapor-liquid": False, "liquid-liquid": True}
#: The standard error beyond which a scaled parameter is not determined: of tau, or of 10 kij.
_UNDETERMINED = 0.5


@dataclass(frozen=True, eq=False)
class ParameterFit(Plottable):
    """`parameters` is what the package's constructor takes as its argument `keyword`."""

    parameters: dict[tuple[str, str], Any]
    keyword: str
    #: The fitted numbers, and their standard errors, by name.
    values: dict[str, float]
    standard_errors: dict[str, float]
    #: Mean absolute errors of fit: "P" and "x" in %, "T" in K, and "y" in mole fraction.
    errors: dict[str, float]
    package: Any
    #: A row for each point, in SI and mole fractions of the first fluid, with the model's values.
    table: pd.DataFrame
    warnings: tuple[str, ...]

    def __repr__(self) -> str:
        model, names = type(self.package).__name__, " + ".join(self.package.names)
        errors = ", ".join(WORDS[key].format(size) for key, size in self.errors.items())
        lines = [f"{model} for {names}, fitted to {len(self.table)} points"]
        lines += [
            f"  {k} = {v:.6g} +- {self.standard_errors[k]:.2g}" for k, v in self.values.items()
        ]
        lines += [f"Mean error of fit: {errors or 'unknown'}", f"{self.keyword}={self.parameters}"]
        return "\n".join([*lines, *(f"Warning: {note}" for note in self.warnings)])


def fit_parameters(
    data: Any,
    components: Sequence[str | Component],
    model: type[PropertyPackage] = NRTL,
    *,
    T: Quantity = None,
    P: Quantity = None,
    basis: str | None = None,
    kind: str | None = None,
    sheet: str | None = None,
    vary: Sequence[str] | None = None,
    fixed: Mapping[str, float] | None = None,
    **options: Any,
) -> ParameterFit:
    """Fit a pair's parameters to a T-x-y, P-x-y or solubility table, or to a list of them.

    A table is a CSV or Excel file, or a DataFrame, with units in its headings. `model` is a class
    such as `ts.NRTL` or `ts.PengRobinson`, and `options` go to its constructor. `T`, `P`, `basis`
    ("mole" or "mass") and `kind` ("vapor-liquid" or "liquid-liquid") supply what a table does not
    say. `vary` names the parameters to fit, and `fixed` gives values to others.
    """
    pair: Any = resolve_components(components, "fit_parameters")
    if len(pair) != 2 or any(component.is_solid for component in pair):
        raise InputError(f"fit_parameters needs two fluids, not {pair}. Fit one pair at a time.")
    family = _family(model, pair, options)
    if basis not in (None, "mole", "mass"):
        raise InputError(f"fit_parameters: basis is {basis!r}. Give 'mole' or 'mass'.")
    if kind not in list(_KINDS):
        raise InputError(
            f"fit_parameters: kind is {kind!r}. Give 'vapor-liquid' or 'liquid-liquid'."
        )
    if not isinstance(vary or [], list | tuple) or not isinstance(fixed or {}, Mapping):
        raise InputError("fit_parameters: write vary=['b12', 'b21'] and fixed={'alpha': 0.3}.")
    typed = (("T", T, q.TEMPERATURE), ("P", P, q.PRESSURE))
    given = {k: q.to_si(v, of, f"fit_parameters: {k}") for k, v, of in typed if v is not None}
    read = partial(read_points, basis=basis, is_split=_KINDS[kind], sheet=sheet)
    sources = data if isinstance(data, list | tuple) and data else [data]
    tables, notes = zip(*(read(source, pair, given) for source in sources), strict=True)
    points = _with_pressures(Points(*map(np.concatenate, zip(*tables, strict=True))), pair)
    held = {k: q.to_si(v, q.NUMBER, f"fit_parameters: fixed {k}") for k, v in (fixed or {}).items()}
    if points.split.any() and (model.__name__ == "Wilson" or options.get("second_liquid") is False):
        raise InputError(
            "fit_parameters: these are two liquids, which Wilson's equation cannot form, nor any "
            "with second_liquid=False. Use ts.NRTL or ts.UNIQUAC."
        )
    if issubclass(model, NRTL) and family is ActivityUnknowns and "alpha" not in (vary or ()):
        held.setdefault("alpha", 0.2 if points.split.any() else 0.3)
    unknowns = family(partial(model, **options), pair, points, vary, held)
    unknowns.package(np.full(len(unknowns.names), 0.1))  # a bad option is refused before the search
    fit = _report(unknowns, search(unknowns), [note for each in notes for note in each])
    for note in fit.warnings:
        warnings.warn(f"fit_parameters: {note}", InputWarning, stacklevel=2)
    return fit


def _family(model: Any, pair: Sequence[Component], options: Mapping[str, Any]) -> type[Unknowns]:
    is_package = isinstance(model, type) and issubclass(model, PropertyPackage)
    arguments: Any = inspect.signature(model.__init__).parameters if is_package else {}
    if (family := unknowns_for(arguments, pair)) is None:
        raise InputError(
            f"fit_parameters: the model is {getattr(model, '__name__', model)!r}. Give one of the "
            "classes ts.NRTL, ts.UNIQUAC, ts.Wilson, ts.PengRobinson, ts.SRK and ts.CPA."
        )
    for name in options.keys() - (arguments.keys() - {"self", "components", family.KEYWORD}):
        raise InputError(f"fit_parameters takes no {name}= for {model.__name__}. Leave it out.")
    return family


def _with_pressures(points: Points, pair: Sequence[Component]) -> Points:
    """Two liquids whose pressure was not measured are at 1 atm, or at what keeps them liquid."""
    first = np.where(np.isnan(points.x), points.y, points.x)
    if not ((first > 0) & (first < 1)).any():
        raise InputError("fit_parameters: no row is of a mixture. Add some to the table.")
    boiling = sum(np.exp(pure_liquid(fluid)(points.T[None]).full()[0]) for fluid in pair)
    return points._replace(
        P=np.where(np.isnan(points.P), np.maximum(boiling, q.ATMOSPHERE), points.P)
    )


def _report(unknowns: Unknowns, solution: Solution, notes: list[str]) -> ParameterFit:
    scaled, covariance, freedom = solution
    names, package = unknowns.names, unknowns.package(scaled)
    model = package.mixture(package.names).model
    table = compare(model, unknowns.points)
    spread = np.sqrt(np.abs(np.diag(unknowns.scaling @ covariance @ unknowns.scaling.T)))
    free = [n for n, v in zip(names, np.diag(covariance), strict=True) if abs(v) > _UNDETERMINED**2]
    if free or freedom < 0:
        notes.append(
            f"The data do not determine {', '.join(free or names)}: other values fit as well, so "
            "use these only where you measured. Add points at other compositions or temperatures, "
            "or fit fewer parameters with vary=."
        )
    elif freedom == 0:
        notes.append("There are only as many values as parameters, so the errors mean nothing.")
    notes += faults(model, table, is_activity=isinstance(unknowns, ActivityUnknowns))
    return ParameterFit(
        unknowns.parameters(scaled),
        unknowns.KEYWORD,
        unknowns.values(scaled),
        dict(zip(names, spread.tolist(), strict=True)),
        mean_errors(table),
        package,
        table,
        tuple(notes),
    )
