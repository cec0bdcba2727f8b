"""The low-pressure rows of docs/accuracy.md: python benchmarks/accuracy.py FOLDER [EVERY]

A pair's error is the mean over its points, and a row's is the median over its pairs. The stored
parameters give the error of fit. For papers left out, the pair is fitted again without one paper,
and judged on that paper. For pairs left out, the product's prediction is judged on every point.
EVERY takes only every so-manyth pair.
"""

import sys
import zlib
from collections import defaultdict
from itertools import islice

import numpy as np

from tearstream.properties.models.henry import WATER
from tearstream.properties.models.nrtl import predicted_pair, stored_pair
from tearstream.properties.models.vapor import is_carboxylic_acid
from tearstream.properties.regression.binary_liquid import model_of
from tearstream.properties.regression.evidence import Evidence, Points
from tearstream.properties.regression.nrtl import liquid_pairs
from tearstream.properties.regression.nrtl_pair import Rejected, fit_pair

COLUMNS = ("fit", "papers left out", "pairs left out")
#: The error in mole fraction of a model that misses an azeotrope.
MISSED = 0.25


def rows(evidence, model):
    """Each row of the table that the pair belongs to, with its points' papers and errors."""
    oils = [fluid.elements.keys() == {"C", "H"} for fluid in evidence.pair]
    waters = [fluid.cas == WATER for fluid in evidence.pair]
    kinds = {"acids": any(map(is_carboxylic_acid, evidence.pair)), "aqueous": any(waters)}
    kinds |= {"hydrocarbons": all(oils), "polar organics": True}
    found = evidence.errors(model)
    if "P" in found:
        at, sizes = found["P"]
        yield f"Bubble pressure, %: {next(k for k in kinds if kinds[k])}", at.paper, sizes
    if "y" in found:
        yield "Vapour's mole fraction", found["y"][0].paper, found["y"][1]
    if "gamma" in found:
        yield "Dilute activity coefficient, ln", found["gamma"][0].paper, found["gamma"][1] / 100
    if "x" in found:
        at, sizes = found["x"]
        solute = "hydrocarbon" if any(oils) else "polar organic"
        is_wet = (at.x1 > 1 / (1 + np.exp(-evidence.critical_logit))) == waters[0]
        sides = {f"{solute} in water": is_wet, f"water in {solute}": ~is_wet}
        for name, k in (sides if any(waters) else {"two organics": is_wet | True}).items():
            if k.any():
                yield f"Solubility, ln x: {name}", at.paper[k], sizes[k] / 100
    if azeotropes := list(azeotrope_errors(evidence, model)):
        yield "Azeotrope's mole fraction", *map(np.array, zip(*azeotropes, strict=True))


def azeotrope_errors(evidence, model):
    x, measured = np.linspace(0.001, 0.999, 60), evidence.azeotropes
    for paper, T, P, x1 in zip(measured.paper, measured.T, measured.P, measured.x1, strict=True):
        at = Points(x, np.full_like(x, T), np.full_like(x, P), x, x, x)
        gap = evidence.boil(x, model, at)[1] - x
        k = np.flatnonzero(gap[:-1] * gap[1:] < 0)
        roots = x[k] + (x[1] - x[0]) * gap[k] / (gap[k] - gap[k + 1])
        yield paper, np.abs(roots - x1).min(initial=MISSED)


def without_a_paper(evidence, table):
    """The paper, chosen by its name alone, and the fit to the others of its kind of measurement."""
    for kind in ("lle", "bubble", "dilute"):
        if len(papers := set(evidence.points[kind].paper.tolist())) > 1:
            paper = min(papers, key=lambda name: zlib.crc32(name.encode()))
            try:
                return paper, fit_pair(Evidence(evidence.pair, table[table.paper != paper]))[1]
            except Rejected:
                return paper, evidence.prediction and model_of(predicted_pair(*evidence.pair))
    return None, None


def main(folder, every="1"):
    errors = defaultdict(lambda: defaultdict(list))
    for pair, table in islice(liquid_pairs(folder), 0, None, int(every)):
        if not (stored := stored_pair(*pair)):
            continue
        evidence = Evidence(pair, table)
        paper, refit = without_a_paper(evidence, table)
        predicted = evidence.prediction and model_of(predicted_pair(*pair))
        for column, model in zip(COLUMNS, (model_of(stored), refit, predicted), strict=True):
            for row, papers, sizes in rows(evidence, model) if model else ():
                judged = sizes[papers == paper] if model is refit else sizes
                if len(judged):
                    errors[row][column].append(judged.mean())
    print("| Quantity |", " | ".join(f"{column} (pairs)" for column in COLUMNS), "|")
    for row, found in sorted(errors.items()):
        cells = [
            f"{np.median(found[c]):.2g} ({len(found[c])})" if found[c] else "" for c in COLUMNS
        ]
        print(f"| {row} |", " | ".join(cells), "|")


if __name__ == "__main__":
    if sys.argv[1:]:
        main(*sys.argv[1:])
    else:
        print("accuracy.py is skipped: it needs the folder of measurements. See docs/accuracy.md.")
