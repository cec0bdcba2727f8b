"""The measurements of one pair that bear on a liquid model, and a model's errors on them."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, fields
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from tearstream.core.quantities import GAS_CONSTANT as R
from tearstream.properties.components.component import Component
from tearstream.properties.models.activity import ActivityModel
from tearstream.properties.models.henry import WATER
from tearstream.properties.models.nrtl import oil_and_water, predicted_ln_gamma, prediction_table
from tearstream.properties.models.pure_liquid import pure_liquid
from tearstream.properties.models.vapor import Vapor, is_carboxylic_acid
from tearstream.properties.packages.advice import LOW_PRESSURE
from tearstream.properties.regression.binary_liquid import (
    T_MID,
    LnGamma,
    model_of,
    stability_at,
    two_liquids,
)
from tearstream.properties.regression.published import is_known_to_mix

KINDS = ("bubble", "lle", "dilute", "heat")
#: A liquid this near, in ln (x1 / x2), to where two liquids become one is beyond the model.
NEAR_CRITICAL = 0.35
#: A paper whose pure liquid boils this far, in ln P, from the product's has a fault somewhere.
_WRONG_PURE = 0.15


@dataclass(frozen=True)
class Points:
    paper: np.ndarray
    T: np.ndarray
    P: np.ndarray
    x1: np.ndarray
    y1: np.ndarray
    value: np.ndarray

    def __len__(self) -> int:
        return len(self.T)

    def __getitem__(self, chosen: Any) -> "Points":
        return Points(*(getattr(self, field.name)[chosen] for field in fields(self)))

    @classmethod
    def of(cls, table: pd.DataFrame) -> "Points":
        return cls(
            table.paper.to_numpy(str), *(table[f.name].to_numpy(float) for f in fields(cls)[1:])
        )


class Evidence:
    """`points` holds each of the `KINDS` where the pair is an ordinary liquid at low pressure."""

    def __init__(self, pair: tuple[Component, Component], table: pd.DataFrame) -> None:
        self.pair, self.has_dimers = pair, any(map(is_carboxylic_acid, pair))
        self.hottest = min(0.9 * min(fluid.Tc for fluid in pair), 520.0)
        self.prediction: LnGamma | None = None
        if correlated := oil_and_water(*pair):
            self.prediction = model_of(correlated)
        elif prediction_table(*pair):
            self.prediction = partial(predicted_ln_gamma, *pair)
        points, kinds = Points.of(table), table.kind.to_numpy(str)
        if "edge" in kinds and self._may_part():
            kinds = np.where(kinds == "edge", "lle", kinds)
        highest = np.where(kinds == "bubble", LOW_PRESSURE, 5 * LOW_PRESSURE)
        coldest = 260.0 if any(fluid.cas == WATER for fluid in pair) else 200.0
        usable = (coldest < points.T) & (points.T < self.hottest) & ~(points.P > highest)
        bubble, lle, dilute, heat = (points[usable & (kinds == kind)] for kind in KINDS)
        volumes = [float(pure_liquid(fluid)(300.0)[-1]) for fluid in pair]
        #: Two liquids become one at about equal volumes of the components.
        self.critical_logit = float(np.log(volumes[1] / volumes[0]))
        lle = lle[(np.abs(logit(lle.x1) - self.critical_logit) > NEAR_CRITICAL) & (lle.T < 475)]
        if (
            self.prediction
            and len(set(lle.paper)) == 1
            and self._least_stability(lle.T.min()) > 0.6
        ):
            lle = lle[:0]  # two such similar liquids do not part: the table is of something else
        lle = lle[~self._is_at_detection_limit(lle)]
        ends = bubble[bubble.x1 * (1 - bubble.x1) == 0]
        first = ends.x1 == 1
        misses = np.log(ends.P) - np.where(first, *self.ln_Psat(ends.T))
        #: How far, in ln P, each pure liquid's measured pressure is from the product's.
        self.pure_misses = [np.median(misses[k]) if k.any() else np.nan for k in (first, ~first)]
        odd = np.abs(misses - np.where(first, *self.pure_misses)) > _WRONG_PURE
        faulty = [p for p in set(ends.paper[odd]) if odd[ends.paper == p].mean() > 0.4]
        bubble = bubble[~np.isin(bubble.paper, faulty) & (bubble.P > 50)]
        bubble = bubble[~np.isin(bubble.paper, list(self._implausible_papers(bubble)))]
        self.points = dict(zip(KINDS, (bubble, lle, dilute, heat), strict=True))

    def _may_part(self) -> bool:
        if is_known_to_mix(*self.pair):
            return False
        return self._least_stability(290.0) < 0.1

    def _least_stability(self, T: float) -> float:
        """By the prediction, or zero without one."""
        return stability_at(self.prediction, np.array([T])).min() if self.prediction else 0.0

    def _is_at_detection_limit(self, lle: Points) -> np.ndarray:
        """A trace that one or two papers alone put at many times the predicted solubility."""
        if not self.prediction or not len(lle):
            return np.zeros(len(lle), dtype=bool)
        minor = np.minimum(lle.x1, 1 - lle.x1)
        activity = minor * np.exp(np.where(lle.x1 < 0.5, *self.prediction(lle.x1.round(), lle.T)))
        odd = (minor < 0.02) & (activity > (4 if oil_and_water(*self.pair) else 10))
        return odd & (len(set(lle.paper[odd])) < 3)

    def _implausible_papers(self, bubble: Points) -> Iterator[str]:
        """Other tables filed as bubble points, and gross faults beside sound papers."""
        at = bubble[bubble.x1 * (1 - bubble.x1) > 0]
        rows = {paper: at.paper == paper for paper in np.unique(at.paper)}
        yield from (
            p for p, k in rows.items() if np.ptp(at.T[k]) == np.ptp(at.P[k]) == 0 < np.ptp(at.x1[k])
        )
        if self.prediction and len(rows) > 1:
            x = one_liquid(self.prediction, at)
            misses = np.log(self.boil(x, self.prediction, at)[0] / at.P)
            sizes = {paper: np.median(np.abs(misses[k])) for paper, k in rows.items()}
            yield from (p for p, size in sizes.items() if size > 0.15 + 4 * min(sizes.values()))

    @cached_property
    def azeotropes(self) -> Points:
        """One for each isobar or isotherm on which the measured y - x changes its sign once."""
        at, found = self.points["bubble"], []
        at = at[np.isfinite(at.y1) & (at.x1 * (1 - at.x1) > 0)]
        at = at[np.argsort(at.x1)]
        for held in (at.P, at.T):
            for (paper, value), count in Counter(zip(at.paper, held, strict=True)).items():
                series = at[(at.paper == paper) & (held == value)] if count >= 6 else at[:0]
                gaps = series.y1 - series.x1
                if len(crossings := np.flatnonzero(np.diff(gaps > 0))) == 1:
                    (i,) = crossings
                    before, after = np.c_[series.T, series.P, series.x1][i : i + 2]
                    T, P, x = before + (after - before) * gaps[i] / (gaps[i] - gaps[i + 1])
                    found.append((paper, T, P, x, x, np.nan))
        return Points(*map(np.array, zip(*found, strict=True))) if found else at[:0]

    def dilute_guess(self) -> np.ndarray:
        """Roughly, ln gamma of each component when it is dilute in the other."""
        if self.prediction:
            return np.diag(self.prediction(np.array([0.0, 1.0]), np.full(2, T_MID)))
        x = self.points["lle"].x1
        if not len(x):
            return np.array([0.5, 0.5])
        return np.maximum(-np.log([x.min(), 1 - x.max()]), 2.5)

    def ln_Psat(self, T: np.ndarray) -> np.ndarray:
        if not len(T):
            return np.empty((2, 0))
        return np.array([pure_liquid(fluid)(T[None]).full()[0] for fluid in self.pair])

    def ln_K_ideal(self, T: np.ndarray, P: np.ndarray, y: np.ndarray) -> np.ndarray:
        """ln (y / x) over an ideal solution, by the product's vapour pressures and vapour."""
        if not self.has_dimers or not len(T):
            return self.ln_Psat(T) - np.log(P)
        phase = self._ideal_solution.phase
        states = zip(T.tolist(), P.tolist(), np.array([y, 1 - y]).T, strict=True)
        return np.array([phase(*s, "liquid").ln_phi - phase(*s, "vapor").ln_phi for s in states]).T

    def boil(
        self, x: np.ndarray, model: LnGamma | None, at: Points, *, find_P: bool = True
    ) -> tuple[np.ndarray, np.ndarray]:
        """The pressure and the vapour over the liquids `x`, which are ideal without a `model`."""
        activities = np.array([x, 1 - x]) * np.exp(model(x, at.T) if model else 0)
        P, y = at.P, at.x1
        for _ in range(10 if self.has_dimers else 1):
            parts = activities * np.exp(self.ln_K_ideal(at.T, P, y))
            P, y = P * parts.sum(axis=0) if find_P else P, parts[0] / parts.sum(axis=0)
        return P, y

    def errors(self, model: LnGamma) -> dict[str, tuple[Points, np.ndarray]]:
        """The absolute error of each point, under the keys and in the units of `Fit.errors`."""
        return {kind: (at, np.abs(size)) for kind, at, size in self._errors(model) if len(at)}

    def _errors(self, model: LnGamma) -> Iterator[tuple[str, Points, np.ndarray]]:
        bubble, lle, dilute, heat = self.points.values()
        if len(bubble := bubble[bubble.x1 * (1 - bubble.x1) > 0]):
            x = one_liquid(model, bubble)
            P, y = self.boil(x, model, bubble)
            yield "P", bubble, 100 * (P / bubble.P - 1)
            known = np.isfinite(bubble.y1)
            yield "y", bubble[known], (y - bubble.y1)[known]
        if len(lle):
            rich = logit(lle.x1) > self.critical_logit
            poor_end, rich_end = two_liquids(model, lle.T)
            ratios = np.where(rich, expit(-rich_end) / (1 - lle.x1), expit(poor_end) / lle.x1)
            yield "x", lle, 100 * np.nan_to_num(np.log(ratios), nan=np.log(10))
        if len(dilute):
            found = np.where(dilute.x1 == 0, *model(dilute.x1, dilute.T))
            yield "gamma", dilute, 100 * (found - np.log(dilute.value))
        if len(heat):
            warmer = model(heat.x1, heat.T + 0.5) - model(heat.x1, heat.T - 0.5)
            yield "heat", heat, heat_of_mixing(warmer, heat) - heat.value

    @cached_property
    def _ideal_solution(self) -> ActivityModel:
        return ActivityModel(self.pair, vapor=Vapor(dimers=True))


def heat_of_mixing(slopes: np.ndarray, at: Points) -> np.ndarray:
    """From d ln gamma / dT."""
    return -R * at.T**2 * (at.x1 * slopes[0] + (1 - at.x1) * slopes[1])


def one_liquid(model: LnGamma, at: Points) -> np.ndarray:
    """Each x1, or the edge of the miscibility gap that it lies in, which boils the same."""
    poor, rich = expit(two_liquids(model, at.T.round()))
    nearer = np.where(at.x1 - poor < rich - at.x1, poor, rich)
    return np.where((poor < at.x1) & (at.x1 < rich), nearer, at.x1)
