import json
import subprocess
import sys

import pytest
from pytest import approx

from tearstream.cli.main import main
from tearstream.core.errors import InfeasibleError
from tearstream.flowsheets.fpbu.parameter_list import PARAMETERS
from tearstream.reports.formats.terminal import number
from tearstream.reports.formats.text import report_text
from tearstream.reports.subjects.fpbu import plant_report


def run(capsys, *arguments):
    with pytest.raises(SystemExit) as stop:
        main(["fpbu", *arguments])
    return stop.value.code, *capsys.readouterr()


def test_json_and_report_files(capsys, tmp_path):
    flags = ["--hydrogen", "purchased", "--capacity", "200", "--moisture", "0.4", "--compare"]
    flags += ["--set", "sawdust_price=60 USD/t", "--json", "--out", str(tmp_path)]
    status, out, _ = run(capsys, *flags)
    data = json.loads(out)
    assert status == 0 and data == json.loads((tmp_path / "results.json").read_text())
    assert data["products_kg_h"] == approx({"gasoline": 881, "diesel": 364}, abs=1)
    assert (data["hydrogen_kg_h"], data["power_kW"]) == approx((340, 1219), abs=1)
    assert max(data["closure"][name] for name in ("mass", "elements", "energy")) < 1e-8
    fixed = {"E1", "E2", "E3", "E4", "TCI", "TPC", "ASR", "ROI_percent", "MFSP_per_l"}
    assert fixed <= data["economics"].keys()
    assert data["economics"]["raw_materials"][0]["usd_per_year"] == approx(200 / 24 * 8000 * 60)
    assert "R-201" in data["units"] and "crude bio-oil" in data["streams"]
    report = (tmp_path / "report.txt").read_text()
    for words in ("sawdust_price=60 USD/t", "unreachable (1)", "calibrated", "none is judged"):
        assert words in report


def test_report_gives_the_levels_and_the_caveats(default_plants):
    report = " ".join(report_text(plant_report(default_plants["onsite"][1], details=True)).split())
    for words in ("A6,", "A8,", "A9,", "scaled from the paper's equipment list", "TCI 22.240"):
        assert words in report
    for words in ("E1 Sales less raw materials 2.60", "live steam 510.0 100.000 4,115"):
        assert words in report


def test_lists_every_parameter(capsys):
    status, out, _ = run(capsys, "--list-parameters")
    assert status == 0 and set(PARAMETERS) <= {line.split(" ")[0] for line in out.splitlines()}
    listed = json.loads(run(capsys, "--list-parameters", "--json")[1])["parameters"]
    assert (listed["reformer_P"]["source"], listed["reformer_P"]["calibrated"]) == ("A8", True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--capacity", "-5"], "capacity is '-5 t/d'"),
        (["--capacity", "nan"], "capacity"),
        (["--moisture", "40"], "moisture is 40.0"),
        (["--hydrogen", "green"], "onsite"),
        (["--set", "moisture"], "Write it like"),
        (["--set", "capacity=200"], "has no unit"),
        (["--set", "[bold]x[/bold]=1"], "'[bold]x[/bold]'"),
        (["--set", "self=1"], "no parameter 'self'"),
        (["--moisture", "0.3", "--set", "moisture=0.35"], "given twice"),
    ],
)
def test_bad_input_exits_with_2(capsys, arguments, message):
    status, out, error = run(capsys, *arguments)
    assert (status, out) == (2, "") and message in error


def test_no_solution_exits_with_1(capsys):
    status, out, error = run(capsys, "--set", "oil_yield=0.72", "--json")
    assert status == 1 and json.loads(out)["status"] == "infeasible" and "R-201" in error


def test_help_and_bad_input_do_not_load_the_simulator():
    script = """
import contextlib, sys
from tearstream.cli.main import main
for arguments in (["--help"], ["--list-parameters"], ["--moisture", "0.05"], ["--capacity", "0"]):
    with contextlib.suppress(SystemExit):
        main(["fpbu", *arguments])
sys.exit(3 if {"idaes", "CoolProp"} & sys.modules.keys() else 0)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0 and "must be below" in done.stderr, done.stderr


@pytest.fixture
def shared_plants(monkeypatch, borrow):
    """The command takes the plants that are already compiled."""

    def plant(hydrogen="onsite", design="paper", **changes):
        borrow(hydrogen, design).specify(**changes)
        return borrow(hydrogen, design)

    monkeypatch.setattr("tearstream.flowsheets.fpbu.Plant", plant)


def test_practical_design_is_shown_beside_the_papers(shared_plants, borrow, capsys, tmp_path):
    flags = ["--design", "practical", "--hydrogen", "purchased", "--compare", "--json"]
    status, out, _ = run(capsys, *flags, "--set", "cost_exponent=0.7", "--out", str(tmp_path))
    data = json.loads(out)
    assert (status, data["design"]) == (0, "practical")
    assert data["paper_design"]["figures"]["gasoline_kg_h"] == approx(441, abs=1)
    assert borrow("purchased").parameters.changed == {"cost_exponent": "0.7"}
    report = " ".join((tmp_path / "report.txt").read_text().split())
    prices = [design["economics"]["MFSP_per_l"] for design in (data["paper_design"], data)]
    assert f"MFSP {' '.join(map(number, prices))} $/l" in report
    for words in ("Fuel yield on dry wood 24.90 24.4", "Why they differ", "none is judged"):
        assert words in report
    assert "A6," not in report and "A9," not in report


def test_practical_result_stands_where_the_papers_design_has_none(
    shared_plants, borrow, monkeypatch, capsys
):
    def fail():
        raise InfeasibleError("R-403: too little water.")

    monkeypatch.setattr(borrow("onsite"), "solve", fail)
    status, out, _ = run(capsys, "--design", "practical")
    report = " ".join(out.split())
    assert status == 0 and "MFSP" in report
    assert "the paper's design has no result to show" in report
    assert "R-403: too little water" in report
