from pytest import approx
from support.heat_audit import audit
from support.heat_cases import table_from, utilities_of

from tearstream.flowsheets.fpbu.heat_network import compare_heat_network
from tearstream.reports.document import Report
from tearstream.reports.formats.text import report_text
from tearstream.reports.subjects.fpbu_heat import heat_blocks, heat_data


def test_the_network_saves_more_than_the_single_exchanger(default_plants):
    _, result = default_plants["onsite"]
    comparison = compare_heat_network(result)
    data, problem, figures = heat_data(comparison), comparison.network.problem, result.figures
    audit(data["network"], table_from(problem.streams), utilities_of(problem), 20)
    # The streams hold all the heating that the plant's own accounts know of.
    needed = sum(stream.duty for stream in problem.streams if not stream.hot) / 1e3
    assert needed == approx(figures["heating_kW"] + figures["heat_recovered_kW"])
    saving = {name: design["saving"] for name, design in data["designs"].items()}
    assert saving["specification"] < saving["network"] <= saving["target"] + 1e-3
    assert saving["network"] == approx(data["network"]["recovery_kW"] * 8 * 26.8)
    assert "130,000" in report_text(Report("", blocks=heat_blocks(comparison)))
