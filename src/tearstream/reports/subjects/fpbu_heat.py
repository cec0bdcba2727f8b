"""The bio-oil plant's synthesised exchanger network, beside its other designs."""

from typing import Any

from tearstream.flowsheets.fpbu.heat_network import NetworkComparison
from tearstream.reports.document import Block, Column, Note, Table
from tearstream.reports.subjects.pinch import pinch_report

_TITLES = {
    "specification": "As simulated, with E-405",
    "network": "Synthesised network",
    "target": "Pinch target",
    "paper": "The paper",
}


def heat_blocks(comparison: NetworkComparison) -> list[Block]:
    rows = [
        (_TITLES[name], design.heating / 1e3, design.saving, design.extra_capital)
        for name, design in comparison.designs.items()
    ]
    columns = [Column("Design"), Column("Heating bought", 0, "kW"), Column("Saving", 0, "USD/yr")]
    table = Table("Heat integration", [*columns, Column("Extra capital", 0, "USD")], rows)
    note = (
        "The economics above are those of the plant as simulated. The network below would take "
        "the place of E-405. The combustor's heat stays with the pyrolyser and the boiler."
    )
    network = pinch_report(comparison.network)
    warnings = Note(network.warnings, "Warnings on the network")
    return [table, Note([note]), *network.blocks, warnings]


def heat_data(comparison: NetworkComparison) -> dict[str, Any]:
    designs = {
        name: {"heating_kW": heating / 1e3, "saving": saving, "extra_capital": capital}
        for name, (heating, saving, capital) in comparison.designs.items()
    }
    network = comparison.network
    return {"designs": designs, **network.targets.to_dict(), "network": network.to_dict()}
