"""Fits recover known parameters from tables as people save them, and say when they cannot."""

import pickle

import numpy as np
import pandas as pd
import pytest
from thermo.nrtl import NRTL_gammas_binaries

import tearstream as ts

pytestmark = pytest.mark.filterwarnings("ignore::tearstream.InputWarning")

PAIR = ("ethanol", "water")
TRUE = {"b12": -40.0, "b21": 650.0}


@pytest.fixture(scope="module")
def isotherm():
    """By `thermo`'s NRTL and the modified Raoult's law."""
    T, x = 333.15, np.linspace(0.05, 0.95, 10)
    pure = np.array([ts.Ideal([name]).bubble_point(T=T).P for name in PAIR])
    taus = TRUE["b12"] / T, TRUE["b21"] / T
    partial = np.array([NRTL_gammas_binaries([z, 1 - z], *taus, 0.3, 0.3) for z in x])
    partial *= np.c_[x, 1 - x] * pure
    P = partial.sum(axis=1)
    return pd.DataFrame({"T (K)": T, "P (kPa)": P / 1e3, "x1": x, "y1": partial[:, 0] / P})


def test_exact_data_give_back_their_parameters(isotherm):
    fit = ts.fit_parameters(isotherm, PAIR)
    assert fit.values == pytest.approx(TRUE, abs=0.01)
    assert fit.errors["P"] < 1e-3 and not fit.warnings
    larger = ts.NRTL([*PAIR, "methanol"], **{fit.keyword: fit.parameters})
    assert larger.bubble_point(T=333.15, z=[0.05, 0.95, 0]).y["ethanol"] == pytest.approx(
        isotherm.y1[0], abs=1e-5
    )
    assert {"Measured vapour", "Dew points"} <= {trace.name for trace in fit.plot().data}
    assert pickle.loads(pickle.dumps(fit)).values == fit.values


def test_a_european_file_in_mass_percent_with_notes_and_gaps(isotherm, tmp_path):
    x, y = (100 * 18.015 * (1 - z) / (46.069 * z + 18.015 * (1 - z)) for z in isotherm.T.values[2:])
    rows = [
        f"{P * 10:.4f};{a:.4f};{b:.4f}" for P, a, b in zip(isotherm["P (kPa)"], x, y, strict=True)
    ]
    rows[2] = rows[2].rpartition(";")[0] + ";"
    rows[4] = rows[4].rpartition(";")[0] + ";n/a"
    head = "Run 7, bath at 60 °C\n\np / mbar;Liquid water (wt %);Vapour water (wt %)\n"
    (path := tmp_path / "run.csv").write_text(head + "\n".join(rows).replace(".", ","), "utf-8")
    fit = ts.fit_parameters(path, PAIR)
    assert fit.values == pytest.approx(TRUE, abs=0.2)
    assert "T is taken as 60 °C" in fit.warnings[0]


def test_standard_errors_match_the_scatter_of_a_linear_estimate(isotherm, tmp_path):
    noisy = isotherm.drop(columns="y1")
    noisy["P (kPa)"] *= 1 + 0.01 * np.random.default_rng(3).standard_normal(10)
    noisy.to_excel(path := tmp_path / "run.xlsx", index=False)
    fit = ts.fit_parameters(path, PAIR, vary=["b21"], fixed={"b12": -40.0})
    nudged = ts.NRTL(PAIR, {PAIR: {"b12": -40.0, "b21": fit.values["b21"] + 1}})
    slopes = np.log(
        [nudged.bubble_point(T=333.15, z=[x, 1 - x]).P for x in noisy.x1] / fit.table.P_fit
    )
    scatter = np.sqrt((np.log(fit.table.P / fit.table.P_fit) ** 2).sum() / 9)
    assert fit.standard_errors["b21"] == pytest.approx(scatter / np.linalg.norm(slopes), rel=0.01)


@pytest.mark.parametrize("model", ["UNIQUAC", "Wilson"])
def test_other_liquid_models_follow_the_same_data(isotherm, model):
    fit = ts.fit_parameters(isotherm, PAIR, getattr(ts, model))
    assert fit.errors["P"] < 0.7 and fit.errors["y"] < 0.007


def test_mutual_solubilities():
    columns = "x1'", "x1 (aqueous phase)"
    table = {"t/°C": [20, 40, 60, 80], columns[0]: [0.49, 0.47, 0.43, 0.37]}
    table[columns[1]] = [0.0205, 0.0175, None, 0.018]
    fit = ts.fit_parameters(table, ["1-butanol", "water"])
    split = fit.package.flash(T="40 degC", P="1 atm", z=[0.2, 0.8]).phases
    assert [p.mole_fractions["1-butanol"] for p in split] == pytest.approx([0.47, 0.0175], rel=0.1)
    assert fit.errors["x"] < 6 and len(fit.plot().data[0].x) == 7


@pytest.mark.parametrize("model", ["PengRobinson", "SRK"])
def test_a_cubics_kij(model):
    names, x = ("CO2", "n-butane"), [0.1, 0.3, 0.5, 0.7]
    true = getattr(ts, model)(names, kij={names: 0.11})
    P = [true.bubble_point(T=310, z=[z, 1 - z]).P for z in x]
    fit = ts.fit_parameters({"P [Pa]": P, "x_CO2": x}, names, getattr(ts, model), T="310 K")
    assert fit.parameters == {names: pytest.approx(0.11, abs=1e-5)}


def test_a_gas_gets_henrys_constant():
    T = np.array([280.0, 300.0, 320.0])
    H = 4e7 * np.exp(-1500 * (1 / T - 1 / 300))
    table = {"T (K)": T, "P (bar)": [2.0] * 3, "10^3 x CO2": 1e3 * 2e5 / H}
    fit = ts.fit_parameters(table, ["DEG", "CO2"])
    assert fit.keyword == "henry"
    assert fit.parameters["CO2", "DEG"](T) == pytest.approx(H, rel=0.01)
    assert fit.errors["x"] < 1


def test_doubtful_fits_warn(isotherm):
    with pytest.warns(ts.InputWarning, match="do not determine"):
        ts.fit_parameters(isotherm.drop(columns="y1")[:1], PAIR)
    with pytest.warns(ts.InputWarning, match="second liquid"):
        ts.fit_parameters(isotherm.assign(**{"P (kPa)": 60.0}).drop(columns="y1"), PAIR)
    with pytest.warns(ts.InputWarning, match="poor.*x1 is of water"):
        ts.fit_parameters(isotherm, PAIR[::-1])


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"T (K)": [350], "P (bar)": [1], "x": [40]}, "row 1: x is 40.*percentage"),
        ({"T": [350], "P (bar)": [1], "x": [0.4]}, "T has no unit"),
        ({"T (K)": [350], "x": [0.4]}, "no pressure.*give P="),
        ({"T (K)": [350], "solubility (g/100 g)": [0.4]}, "no header that is understood"),
        ({"T (K)": [350], "P (bar)": [1], "x": [1]}, "no row is of a mixture"),
        (3, "Give the path"),
    ],
)
def test_a_bad_table_is_refused_with_its_fix(table, message):
    with pytest.raises(ts.InputError, match=message):
        ts.fit_parameters(table, PAIR)
