"""Fits NRTL to one pair, and refuses second liquids and azeotropes that nothing supports."""

from collections import Counter
from collections.abc import Sequence
from functools import partial
from operator import itemgetter

import numpy as np
from scipy.special import expit, logit

from tearstream.properties.parameters.fits import Fit
from tearstream.properties.regression.binary_liquid import (
    LOGITS,
    LnGamma,
    as_pair,
    grid,
    ln_gamma,
    stability,
    stability_at,
)
from tearstream.properties.regression.evidence import Evidence, Points
from tearstream.properties.regression.objective import (
    SIZE,
    Term,
    measured_terms,
    minimise,
    plain_term,
    predicted_term,
    regressed_term,
)
from tearstream.properties.regression.published import DECHEMA, is_known_to_mix, regression_of

#: Beyond these mean errors a paper is faulty, or a fit is useless. The keys are `Fit.errors`'s.
_USELESS = {"P": 10.0, "y": 0.08, "x": 60.0, "gamma": 60.0, "heat": 600.0}
#: The measurements support a feature if forbidding it raises the cost by this, and by this share.
_SIGNIFICANT, _SIGNIFICANT_SHARE = 6.0, 0.15
#: A mean error in solubility, in %, that is not worth improving on.
_GOOD = 15.0
#: A dilute activity coefficient above this is a sign of two liquids.
_PARTING_GAMMA = 30.0
#: No ln gamma is this large. A fit that says so takes a firm restraint on its taus' trends.
_WILD = 40.0
_STEADY_TAUS = Term(np.empty(0), np.empty(0), lambda _, theta: theta[:, [1, 2, 4, 5]] / 0.3)
_AMBIENT = (283.0, 298.0, 313.0)


def _boiling_points(evidence: Evidence) -> np.ndarray:
    """Roughly, at 1 atm, from the second liquid to the first."""
    x, (first, second) = np.linspace(0.02, 0.98, 11), evidence.pair
    weights = np.array([x, 1 - x]) * np.exp(-0.03 * np.array([[first.Tb], [second.Tb]]))
    return -np.log(weights.sum(axis=0)) / 0.03


def _runs_wild(theta: np.ndarray) -> bool:
    """Flashes and columns pass through temperatures far from any measurement."""
    found = ln_gamma(theta, *grid(np.array([0.0, 0.5, 1.0]), np.array([200.0, 298.0, 600.0])))
    return not np.abs(found).max() <= _WILD


def _is_broken(limit: Term, theta: np.ndarray) -> bool:
    return bool(limit.misses(ln_gamma(theta[None], limit.x, limit.T), theta[None]).max() > 3)


class Rejected(Exception):
    """The pair gets no fit, for the reason given."""


def fit_pair(evidence: Evidence, further: Sequence[Term] = ()) -> tuple[Fit, LnGamma]:
    """Where liquids part, a free alpha can lead to a third liquid, so fixed ones are tried too."""
    fits, refusal = [], None
    with np.errstate(all="ignore"):
        for alpha in (None, 0.3, 0.2) if len(evidence.points["lle"]) else (None,):
            try:
                fitter = _Fitter(evidence, alpha)
                fitter.priors += further
                theta = fitter.run()
                fits.append((fitter.record(theta), partial(ln_gamma, theta)))
            except Rejected as reason:
                refusal = refusal or reason
            if fits and alpha is None and _solubility_error(evidence, fits[0][1]) < _GOOD:
                break
        if refusal and not fits:
            raise refusal
        # The free fit weighs every kind of measurement, so it yields only to a much better one.
        errors = [_solubility_error(evidence, model) for _, model in fits]
        return fits[int(np.argmin(errors)) if min(errors) < 0.7 * errors[0] else 0]


def _solubility_error(evidence: Evidence, model: LnGamma) -> float:
    if not len(evidence.points["lle"]):
        return 0.0
    return float(evidence.errors(model)["x"][1].clip(max=100).mean())


class _Fitter:
    def __init__(self, evidence: Evidence, fixed_alpha: float | None) -> None:
        self.evidence, pair = evidence, evidence.pair
        bubble, lle, dilute, _ = evidence.points.values()
        self.prediction = evidence.prediction
        regression = regression_of(*pair)
        #: Where that regression holds.
        self.boiling = _boiling_points(evidence) if regression else np.empty(0)
        mixed = bubble[(bubble.x1 > 0) & (bubble.x1 < 1)]
        if not regression and len(mixed) < 4 and len(lle) < 2 and len(dilute) < 2:
            raise Rejected("too few points")
        wide = len(mixed) >= 4 and np.ptp(mixed.x1) > 0.3
        both_ends = regression or np.ptp(np.r_[lle.x1, dilute.x1, mixed.x1]) > 0.3
        both_ends = both_ends or len(set(logit(lle.x1) > evidence.critical_logit)) == 2
        if not (self.prediction or wide or both_ends):
            raise Rejected("one end alone, with no prediction for the other")
        measured = np.r_[mixed.T, lle.T, dilute.T, self.boiling]
        self.span = measured.min(), measured.max()
        # Judged from ambient to boiling, as well as where it was measured.
        hot = min(max(self.span[1], min(fluid.Tb for fluid in pair) + 30), evidence.hottest)
        cold = min(self.span[0], _AMBIENT[0])
        self.T = np.unique(np.r_[np.linspace(cold, hot, 6), _AMBIENT].clip(max=hot).round())
        self.predicted = (
            stability_at(self.prediction, self.T).min(axis=1) if self.prediction else None
        )
        parts = len(lle) > 0 or (self.predicted is not None and self.predicted.max() < -0.5)
        # Renon and Prausnitz's alpha: small for liquids that hardly mix.
        alpha = (0.2, 0.03) if evidence.dilute_guess().max() > 5.5 else (0.34, 0.08)
        self.priors = [plain_term(evidence, *((fixed_alpha, 1e-3) if fixed_alpha else alpha))]
        self.priors += [predicted_term(self.prediction)] if self.prediction else []
        if regression:  # fitted to boiling, it says little of liquids that part
            self.priors.append(regressed_term(regression, self.boiling, 0.04 if parts else 0.5))

    def run(self) -> np.ndarray:
        theta, cost = self._free_fit()
        if _runs_wild(theta):
            self.priors.append(_STEADY_TAUS)
            theta, cost = self._free_fit()
        mixes, doubtful = self._temperatures_of_one_liquid()
        kept = [self._one_liquid(self.T[mixes])] if mixes.any() else []
        if any(_is_broken(term, theta) for term in kept):
            theta, cost = self._refined(theta, kept)
        doubts = [self._one_liquid(self.T[doubtful])] if doubtful.any() else []
        for doubt in [*doubts, *self._no_azeotrope()]:
            if _is_broken(doubt, theta):
                other, higher = self._refined(theta, [*kept, doubt])
                if higher - cost > _SIGNIFICANT + _SIGNIFICANT_SHARE * cost:
                    continue
                theta, cost = other, higher
            kept.append(doubt)
        if self._has_two_gaps(theta):
            theta = self._with_one_gap(theta, kept)
        self._check_liquids(theta, mixes, doubtful)
        if _runs_wild(theta):
            raise Rejected("it runs wild when cold or hot")
        return theta

    def _free_fit(self) -> tuple[np.ndarray, float]:
        terms = measured_terms(self.evidence, None) + self.priors
        found = sorted((minimise(terms, s, gentle=True) for s in self._starts()), key=itemgetter(1))
        # Solubilities are weighed only roughly at first, so the order may yet change.
        rivals = found if len(self.evidence.points["lle"]) else found[:1]
        return min((self._refined(theta, []) for theta, _ in rivals), key=itemgetter(1))

    def _starts(self) -> list[np.ndarray]:
        """Each tau in turn carries most of the departure from an ideal solution."""
        ends = self.evidence.dilute_guess()
        even = np.array([ends[1] - 0.4 * min(ends[0], 4), ends[0] - 0.4 * min(ends[1], 4)])
        shift = 0.8 * np.array([1, -1]) * (1 if ends[0] < ends[1] else -1)
        starts = np.zeros((3, SIZE))
        starts[:, [0, 3]] = [even, even + shift, even - shift]
        starts[:, [1, 4]], starts[:, 6] = 0.5 * starts[:, [0, 3]], 0.3
        if ends.max() > 3:
            starts[1:, 6] = 0.18, 0.4
            for _ in range(8):  # the taus that give those dilute coefficients
                taus = starts[:, [0, 3]].clip(-1)
                starts[:, [3, 0]] = ends - taus * np.exp(-starts[:, 6:7] * taus)
        return list(starts)

    def _refined(self, theta: np.ndarray, limits: list[Term]) -> tuple[np.ndarray, float]:
        parts = stability_at(partial(ln_gamma, theta), self.T).min() < 0
        for _ in range(2 if parts or self.evidence.has_dimers else 1):
            terms = measured_terms(self.evidence, theta) + self.priors + limits
            theta, cost = minimise(terms, theta, gentle=False)
        return theta, cost

    def _temperatures_of_one_liquid(self) -> tuple[np.ndarray, np.ndarray]:
        """Where the pair is known to mix, and where only the measurements could show it to part."""
        _, lle, _, heat = self.evidence.points.values()
        mixes = np.zeros(len(self.T), dtype=bool)
        if is_known_to_mix(*self.evidence.pair):
            mixes |= (self.T <= _AMBIENT[-1]) | (not len(lle))
        if len(lle):
            beyond = (self.T < lle.T.min() - 15) | (self.T > lle.T.max() + 15)
            return mixes & beyond, ~mixes & beyond & (
                self.predicted is not None and self.predicted > 0
            )
        # A heat of mixing is measured over the whole range only if there is one liquid.
        for T in np.unique(heat.T.round()):
            x = np.sort(np.r_[0, heat.x1[heat.T.round() == T], 1])
            if np.diff(x).max() < 0.16:
                mixes |= self.T >= T - 1
        dilute = self.evidence.points["dilute"]
        if (dilute.value > _PARTING_GAMMA).any():
            return mixes, mixes & False
        if self.predicted is None:
            return mixes, ~mixes
        mixes |= self.predicted > 0.3
        return mixes, ~mixes & (self.predicted > -0.1)

    def _one_liquid(self, T: np.ndarray) -> Term:
        def misses(found: np.ndarray, theta: np.ndarray) -> np.ndarray:
            return (0.025 - stability(found)).clip(0).reshape(len(theta), -1) / 0.003

        return Term(*grid(expit(LOGITS), T), misses)

    def _no_azeotrope(self) -> list[Term]:
        """Where neither the prediction nor a measured vapour shows one."""
        bubble = self.evidence.points["bubble"]
        gaps = (bubble.y1 - bubble.x1)[np.isfinite(bubble.y1) & (bubble.P < 2e5)]
        if not self.prediction or min((gaps > 1e-3).sum(), (gaps < -1e-3).sum()) > 0.04 * len(gaps):
            return []
        x, T = grid(np.array([0.0, 1.0]), self.T)
        ln_K = self.evidence.ln_K_ideal(T, np.exp(np.where(x == 1, *self.evidence.ln_Psat(T))), x)
        ideal, predicted = ln_K[0] - ln_K[1], self.prediction(x, T)
        volatility = ideal + predicted[0] - predicted[1]
        plain = np.repeat(volatility.reshape(-1, 2).prod(axis=1) > 0, 2)
        sign, least = np.sign(volatility[plain]), np.abs(volatility[plain] / 2).clip(max=0.04)

        def misses(found: np.ndarray, theta: np.ndarray) -> np.ndarray:
            return (least - sign * (ideal[plain] + found[0] - found[1])).clip(0) / 0.003

        return [Term(x[plain], T[plain], misses)] if plain.any() else []

    def _has_two_gaps(self, theta: np.ndarray) -> bool:
        unstable = stability_at(partial(ln_gamma, theta), self.T) < 0
        return bool(((np.diff(unstable.astype(int), prepend=0) == 1).sum(axis=1) > 1).any())

    def _with_one_gap(self, theta: np.ndarray, limits: list[Term]) -> np.ndarray:
        """A third liquid comes of a large alpha with large taus."""

        def misses(found: np.ndarray, theta: np.ndarray) -> np.ndarray:
            stable = stability(found)
            left = np.minimum.accumulate(stable, axis=-1)
            right = np.minimum.accumulate(stable[..., ::-1], axis=-1)[..., ::-1]
            deeper_on_both_sides = stable - np.maximum(left, right)
            island = np.minimum(deeper_on_both_sides, stable + 0.03) * (
                np.maximum(left, right) < 0.03
            )
            return island.clip(0).reshape(len(theta), -1) / 0.005

        limits = [*limits, Term(*grid(expit(LOGITS), self.T), misses)]
        for alpha in (None, 0.3, 0.2):
            if alpha:
                self.priors[0] = plain_term(self.evidence, alpha, 1e-3)
                theta = self._free_fit()[0]
            theta = self._refined(theta, limits)[0]
            if not self._has_two_gaps(theta):
                return theta
        raise Rejected("two miscibility gaps")

    def _check_liquids(self, theta: np.ndarray, mixes: np.ndarray, doubtful: np.ndarray) -> None:
        parts = stability_at(partial(ln_gamma, theta), self.T).min(axis=1) < 0
        # Boiling points show a second liquid only at their own temperatures, or colder.
        unseen = doubtful & (self.T > self.span[1] + 15) & ~parts[self.T <= self.span[1] + 15].any()
        if (parts & (mixes | unseen)).any():
            raise Rejected("a false second liquid")

    def record(self, theta: np.ndarray) -> Fit:
        """The errors are the product's own, so they include those of its vapour pressures.

        A faulty point is not credited, but counts in the error as a useless one.
        """
        errors, used = {}, []
        allowed = _USELESS | {"P": _USELESS["P"] + 100 * np.expm1(np.abs(theta[7:]).max())}
        if np.abs(theta[7:]).max() > 0.4:
            raise Rejected("a vapour pressure far from the measured one")
        found = self.evidence.errors(partial(ln_gamma, theta))
        for kind, (at, sizes) in found.items():
            fair = [p for p in set(at.paper) if np.median(sizes[at.paper == p]) < allowed[kind]]
            sound = np.isin(at.paper, fair) & (sizes < 5 * allowed[kind])
            if kind == "x" and sound.mean() < 0.3:
                raise Rejected("it misses the solubilities")
            if sound.any():
                errors[kind] = float(np.where(sound, sizes, sizes.clip(max=allowed[kind])).mean())
                used += [at[sound]] if kind != "y" else []
        # A published regression outweighs a stray point or two.
        kinds = [k for k in ("x", "P", "gamma") if k in found]
        kinds = [k for k in kinds if len(found[k][0]) > 2] or kinds * (not len(self.boiling))
        if kinds and not errors.get(kinds[0], np.inf) < allowed[kinds[0]]:
            raise Rejected("it misses the measurements")
        self._check_against_prediction(theta, used)
        counts = Counter(paper for at in used for paper in at.paper.tolist())
        T, pair = np.concatenate([self.boiling, *(at.T for at in used)]), as_pair(theta)
        P_max = found["P"][0].P.max() if "P" in found else 0.0
        values = pair.a12, pair.a21, pair.b12, pair.b21, pair.alpha, pair.e12, pair.e21
        papers = [paper for paper, _ in counts.most_common()] + [DECHEMA] * bool(len(self.boiling))
        return Fit(values, T.min(), T.max(), P_max, counts.total(), errors, tuple(papers))

    def _check_against_prediction(self, theta: np.ndarray, used: list[Points]) -> None:
        """One paper alone, far from the prediction, more likely has a fault of transcription."""
        papers = {paper for at in used for paper in at.paper}
        if self.prediction and len(papers) == 1 and not len(self.boiling):
            point = np.array([0.5]), np.array([np.mean(self.span)])
            fitted, predicted = ln_gamma(theta, *point).mean(), self.prediction(*point).mean()
            if abs(fitted - predicted) > 0.45 + 0.5 * abs(predicted):
                raise Rejected("one paper, far from the prediction")
