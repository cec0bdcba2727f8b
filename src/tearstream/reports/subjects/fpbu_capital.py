"""The bio-oil plant's capital from correlations, beside that from the paper's list."""

from typing import Any

from tearstream.costing.economics.evaluation import Economics
from tearstream.reports.document import Block, Column, Note, Table, Value

#: The accuracy that the paper claims.
_LOW, _HIGH = -0.2, 0.3


def capital_data(listed: Economics, sized: Economics) -> dict[str, Any]:
    """In USD. An area's `fixed_capital` includes its indirect cost and contingency."""

    def of(economics: Economics) -> dict[str, Any]:
        given = economics.assumptions
        areas = {
            area: {
                "purchased": cost.purchased,
                "installed": cost.installed,
                "fixed_capital": (1 + given.contingency)
                * (cost.installed + given.indirect_factor * cost.purchased),
            }
            for area, cost in economics.equipment_by_area.items()
        }
        return {"areas": areas, "TCI": economics.TCI}

    return {"paper": of(listed), "correlations": of(sized)}


def capital_blocks(data: dict[str, Any]) -> list[Block]:
    listed, sized = data["paper"], data["correlations"]

    def pair(area: str, key: str) -> list[float]:
        return [side["areas"].get(area, {}).get(key, 0.0) for side in (listed, sized)]

    rows: list[list[Value]] = [
        [area, *_thousands(*pair(area, "purchased")), *_compared(*pair(area, "fixed_capital"))]
        for area in sorted(listed["areas"] | sized["areas"])
    ]
    rows.append(["TCI", None, None, *_compared(listed["TCI"], sized["TCI"])])
    titles = ("Purchased: list", "correlations", "Capital: list", "correlations")
    columns = [Column("Area"), *(Column(title, 0, "k$") for title in titles)]
    columns += [Column("Change", 0, "%"), Column("")]
    note = (
        "Capital is fixed capital, with indirect cost and contingency. The paper claims -20 to "
        "+30 %. docs/fpbu.md explains the areas that lie outside."
    )
    title = "The paper's equipment list beside the correlations"
    return [Table(title, columns, rows, unit="k$", totals=["TCI"]), Note([note])]


def _thousands(*dollars: float) -> list[float]:
    return [usd / 1e3 for usd in dollars]


def _compared(listed: float, sized: float) -> list[Value]:
    cells = _thousands(listed, sized)
    if not listed:
        return [*cells, None, None]
    change = sized / listed - 1
    return [*cells, 100 * change, "" if _LOW <= change <= _HIGH else "outside"]
