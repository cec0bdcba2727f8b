"""Txy, Pxy and phase envelopes, against `thermo` and CoolProp."""

import numpy as np
import pandas as pd
import pytest
from CoolProp import CoolProp
from support.activity_reference import chemsep_nrtl, thermo_nrtl, vapor_pressures
from support.flash_reference import thermo_flasher

import tearstream as ts


def test_txy_finds_the_azeotrope_of_the_reference_case():
    diagram = chemsep_nrtl(["water", "methanol", "ethanol"]).txy(["ethanol", "water"], P="1 atm")
    (azeotrope,) = diagram.azeotropes
    assert azeotrope.x == pytest.approx(0.8799, abs=1e-4)
    assert azeotrope.T == pytest.approx(351.237, abs=1e-3)
    row = pd.DataFrame(diagram.to_dict()).iloc[10]
    assert [row["x"], row["y"], row["T"]] == pytest.approx([0.2, 0.54162, 356.0341], rel=1e-5)
    assert not diagram.warnings


def test_two_liquids_boil_together():
    package = ts.NRTL(["1-butanol", "water"])
    diagram = package.txy(P="1 atm", points=21)
    inside = np.flatnonzero(diagram.two_liquids)
    assert len(inside) > 5
    assert np.ptp(diagram.T[inside]) == 0
    assert [azeotrope.two_liquids for azeotrope in diagram.azeotropes] == [True]
    for k in (0, inside[0], inside[-1], -2):
        x, T = [diagram.x[k], 1 - diagram.x[k]], diagram.T[k]
        partial = np.array(x) * thermo_nrtl(package, T, x).gammas() * vapor_pressures(package, T)
        assert partial / 101325 == pytest.approx([diagram.y[k], 1 - diagram.y[k]], abs=1e-5)


def test_a_cubic_finds_the_boiling_point_of_liquids_that_do_not_mix():
    diagram = ts.PengRobinson(["hexane", "water"]).txy(P="1 atm", points=11)
    (azeotrope,) = diagram.azeotropes
    total = sum(CoolProp.PropsSI("P", "T", azeotrope.T, "Q", 0, n) for n in ("Hexane", "Water"))
    assert azeotrope.two_liquids
    assert total == pytest.approx(101325, rel=0.06)


def test_pxy_agrees_with_thermo_and_stops_at_the_critical_point():
    package = ts.PengRobinson(["methane", "propane"], kij=0.0119)
    diagram, peer = (
        package.pxy(T=280, points=11),
        thermo_flasher(package.fluid_model(package.fluids)),
    )
    for x, y, P in zip(diagram.x[1:6], diagram.y[1:6], diagram.P[1:6], strict=True):
        bubble = peer.flash(T=280, VF=0, zs=[x, 1 - x])
        assert [P, y] == pytest.approx([bubble.P, bubble.gas.zs[0]], rel=1e-5)
    assert diagram.x[-1] == pytest.approx(0.7)
    assert "3 of 11 liquids are left out" in diagram.warnings[0]


def test_the_envelope_bounds_thermos_two_phase_region():
    package, z = ts.PengRobinson(["methane", "propane", "hexane"], kij=0), [0.5, 0.3, 0.2]
    envelope, peer = (
        package.phase_envelope(z=z),
        thermo_flasher(package.fluid_model(package.fluids)),
    )
    assert envelope.P[[0, -1]] == pytest.approx(1e5)
    for T, P, fraction in pd.DataFrame(envelope.to_dict()).to_numpy()[::8]:
        if P < 6e6:
            assert peer.flash(P=P, VF=fraction, zs=z).T == pytest.approx(T, rel=1e-6)
    T, P = envelope.cricondenbar
    assert [peer.flash(T=T, P=k * P, zs=z).phase_count for k in (0.999, 1.001)] == [2, 1]
    T, P = envelope.cricondentherm
    assert [peer.flash(T=k * T, P=P, zs=z).phase_count for k in (0.999, 1.001)] == [2, 1]
    # Just inside the line, the fluid is mostly liquid on one side of the critical point only.
    T, P = envelope.critical_point
    shares = []
    for side in (T - 1.5, T + 1.5):
        edge = np.interp(side, *(line[envelope.P > 1e7][::-1] for line in (envelope.T, envelope.P)))
        shares.append(package.flash(T=side, P=0.9995 * edge, z=z).vapor_fraction)
    assert shares[0] < 0.45 < 0.55 < shares[1]


@pytest.mark.parametrize("names", [("Propane", "Propylene"), ("Methane", "Ethane")])
def test_critical_points_are_near_coolprops(names):
    state = CoolProp.AbstractState("HEOS", "&".join(names))
    state.set_mole_fractions([0.5, 0.5])
    state.build_phase_envelope("")
    data, envelope = state.get_phase_envelope_data(), ts.SRK(names).phase_envelope(z=[0.5, 0.5])
    k = np.abs(np.log(np.array(data.rhomolar_liq) / data.rhomolar_vap)).argmin()
    assert envelope.critical_point == pytest.approx((data.T[k], data.p[k]), rel=0.03)
    assert not envelope.warnings


def test_an_open_envelope_says_so():
    envelope = ts.PengRobinson(["H2", "methane", "benzene"]).phase_envelope(z=[0.3, 0.3, 0.4])
    assert envelope.cricondenbar is None
    assert "open" in envelope.warnings[0]


def test_the_envelope_of_a_pure_fluid_is_its_vapour_pressure():
    envelope = ts.PengRobinson(["propane", "butane"]).phase_envelope(z={"propane": 1})
    assert envelope.P == pytest.approx(
        CoolProp.PropsSI("P", "T", envelope.T, "Q", 0, "Propane"), rel=0.02
    )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda p: p.txy(P=1e5), "needs two fluids"),
        (lambda p: p.txy(["ethane", "propan"], P=1e5), "Did you mean 'propane'"),
        (lambda p: p.pxy(["ethane", "propane"], T=250, points=1), "points"),
        (lambda p: p.pxy(["ethane", "propane"], T=900, points=3), "No mixture"),
        (lambda p: p.phase_envelope(z=[1, 0]), "Give 3 mole fractions"),
        (lambda p: p.phase_envelope(z=[1, 0, 0], P_min="99 bar"), "P_min below"),
    ],
)
def test_bad_requests_are_refused(call, message):
    with pytest.raises(ts.TearstreamError, match=message):
        call(ts.SRK(["ethane", "propane", "butane"]))
