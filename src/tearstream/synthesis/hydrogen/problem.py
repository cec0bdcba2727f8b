"""An industrial complex with hydrogen to spare and hydrogen to buy."""

from typing import Self

from pydantic import model_validator

from tearstream.synthesis.hydrogen import consistency
from tearstream.synthesis.hydrogen.problem_tables import ProblemTables


class HydrogenProblem(ProblemTables):
    """Sources, sinks, prices and existing equipment: `HydrogenProblem.read("complex.toml")`.

    Quantities are held in SI (`nm3_h` converts a flow), and money in `currency`. `exchange_rate`
    is `currency` per US dollar, for the default costs. Every name that refers to a site is spelt
    as the site is. A network may have up to 10,000 pairs of sites, and 40 pipe sizes.
    """

    @model_validator(mode="after")
    def _check(self) -> Self:
        consistency.check_sites(self)
        # Still under construction, so the frozen fields may take the resolved names.
        self.__dict__.update(consistency.resolve_names(self))
        consistency.check_settings(self)
        return self
