"""The programs that fit the stored parameters, on measurements made up from known parameters."""

import sys

import numpy as np
import pandas as pd
import pytest

import tearstream as ts
from tearstream.properties.models.nrtl import NrtlPair
from tearstream.properties.regression import henry, nrtl
from tearstream.properties.regression.binary_liquid import as_pair, ln_gamma, stability_at
from tearstream.properties.regression.evidence import Evidence
from tearstream.properties.regression.measurements import COLUMNS, read_measurements
from tearstream.properties.regression.nrtl_pair import Rejected, fit_pair
from tearstream.properties.regression.ternaries import Ternary


def package_of(names, **parameters):
    return ts.NRTL(names, {tuple(names): parameters})


def table(rows):
    return pd.DataFrame(rows).reindex(columns=COLUMNS)


def isobar(package, paper="a", factor=1.0):
    rows = []
    for x in np.linspace(0.05, 0.95, 12):
        state = package.bubble_point(P=1e5, z=[x, 1 - x])
        y = state.y[package.names[0]]
        rows.append(
            {"kind": "bubble", "paper": paper, "T": state.T, "P": factor * 1e5, "x1": x, "y1": y}
        )
    return rows


def refitted(package, rows):
    fit, _ = fit_pair(Evidence(package.fluids, table(rows)))
    return fit, package_of(package.names, **NrtlPair(*fit.values).as_given())


def test_the_fits_own_equation_is_the_products():
    rng = np.random.default_rng(0)
    for _ in range(4):
        theta = np.r_[rng.normal(size=6), rng.uniform(0.1, 0.5)]
        package = package_of(["ethanol", "water"], **as_pair(theta).as_given())
        x, T = rng.uniform(), rng.uniform(280, 420)
        expected = list(package.activity_coefficients(T=T, x=[x, 1 - x]).values())
        assert np.exp(ln_gamma(theta, np.array([x]), np.array([T]))[:, 0]) == pytest.approx(
            expected
        )


@pytest.mark.parametrize("names", [("1-pentanol", "octane"), ("propionic acid", "octane")])
def test_a_fit_recovers_boiling_points_and_leaves_out_a_faulty_paper(names):
    true = package_of(names, b12=150, b21=420, alpha=0.4)
    fit, found = refitted(true, isobar(true) + isobar(true, "faulty", 3.0))
    assert fit.papers == ("a",)
    misses = [
        found.bubble_point(T=row["T"], z=[row["x1"], 1 - row["x1"]]).P / 1e5 - 1
        for row in isobar(true)
    ]
    assert np.abs(misses).max() < 0.01
    assert fit.errors["P"] == pytest.approx(100 * np.abs(misses).mean(), abs=0.01)


def test_a_fit_recovers_solubilities():
    true = package_of(("2-heptanone", "water"), a12=-1.0, b12=700, a21=7.0, b21=-250, alpha=0.2)

    def liquids(package, T):
        phases = package.flash(T=T, P=2e5, z=[0.4, 0.6]).phases
        return [phase.mole_fractions["2-heptanone"] for phase in phases]

    rows = [
        {"kind": "lle", "paper": "a", "T": T, "x1": x}
        for T in range(285, 350, 12)
        for x in liquids(true, T)
    ]
    fit, found = refitted(true, rows)
    assert liquids(found, 315) == pytest.approx(liquids(true, 315), rel=0.03)
    assert (fit.T_min, fit.T_max, fit.points) == (285, 345, 12)


def test_a_ternary_of_the_products_own_making_is_met():
    package, rng, rows = ts.NRTL(["107-21-1", "64-17-5", "7732-18-5"]), np.random.default_rng(3), []
    for x in rng.dirichlet([4, 4, 4], size=8):
        state = package.bubble_point(P=1e5, z=x)
        fractions = {f"x{k}": x[k] for k in range(3)}
        fractions |= {f"y{k}": y for k, y in enumerate(state.y.values())}
        rows.append({"paper": "a", "T": state.T, **fractions})
    pairs = {names: NrtlPair(**given) for names, given in package.parameters.items()}
    system = Ternary.of(list(package.fluids), pd.DataFrame(rows), pairs)
    assert system.misses(*system.matrices(pairs))[0] == pytest.approx(0, abs=1e-5)


def test_liquids_that_are_known_to_mix_are_not_parted():
    splitting = package_of(("tert-butanol", "water"), b12=60, b21=880, alpha=0.3)
    assert len(splitting.flash(T=298, P=1e5, z=[0.2, 0.8]).phases) == 2
    _, model = fit_pair(Evidence(splitting.fluids, table(isobar(splitting))))
    assert stability_at(model, np.array([283.0, 298.0, 350.0])).min() > 0


def test_noise_gets_no_fit():
    package = ts.NRTL(["1-pentanol", "octane"])
    rows = [row | {"P": row["P"] * 2.0 ** (-1) ** k} for k, row in enumerate(isobar(package))]
    with pytest.raises(Rejected):
        fit_pair(Evidence(package.fluids, table(rows)))


@pytest.fixture
def folder(tmp_path):
    """Nitrogen in water, laid out as Burgoyne and Nielsen's workbook is."""
    package, rows = ts.NRTL(["N2", "water"]), []
    for T in range(285, 345, 10):
        x = package.flash(T=T, P=3e5, z=[0.5, 0.5]).x["N2"]
        rows.append({"Source": "Doe 1950", "T_K": T, "P_bar": 3, "Sal_m": 0, "x_N2": x, "z_N2": 1})
    rows += [rows[0], rows[1] | {"Sal_m": 2, "x_N2": 1e-6}, rows[2] | {"x_N2": -1}]
    gases = ("CO2", "H2S", "N2", "H2", "CH4", "C2H6", "C3H8")
    columns = [
        "Source",
        "T_K",
        "P_bar",
        "Sal_m",
        "y_H2O",
        *(f"{k}_{g}" for k in "xz" for g in gases),
    ]
    frame = pd.DataFrame(rows).reindex(columns=columns)
    frame.to_excel(tmp_path / "solubility_points.xlsx", sheet_name="QCd Data")
    return tmp_path


def test_the_reader_drops_repeats_brines_and_impossible_values(folder):
    for _ in ("read", "from its copy"):
        ((pair, points),) = read_measurements(folder).items()
        assert pair == ("7727-37-9", "7732-18-5")
        assert points["T"].tolist() == list(range(285, 345, 10))


def test_the_reader_names_what_is_missing_or_damaged(tmp_path):
    with pytest.raises(ts.InputError, match="holds no measurements"):
        read_measurements(tmp_path)
    (tmp_path / "solubility_points.xlsx").write_text("not a workbook")
    with pytest.raises(ts.InputError, match="Fetch it again"):
        read_measurements(tmp_path)


def test_the_program_writes_henrys_constant(folder, monkeypatch):
    monkeypatch.setattr(nrtl, "regressed_pairs", set)
    monkeypatch.setattr(sys, "argv", ["henry", str(folder), "--out", str(folder / "out.csv")])
    henry.main()
    line = (folder / "out.csv").read_text().splitlines()[-1].split(",")
    A, B, C = map(float, line[2].split())
    assert np.exp(A + B / 298.15 + C * np.log(298.15)) == pytest.approx(8.56e9, rel=0.05)  # IAPWS
    assert line[-1] == "Doe 1950"
