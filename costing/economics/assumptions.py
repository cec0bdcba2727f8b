"""The financial assumptions. Defaults: Oh and Lim, Korean Chem. Eng. Res. 56(4), 2018."""

import dataclasses
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from tearstream.core.errors import InputError, suggest
from tearstream.core.quantities import DENSITY, FRACTION, NUMBER, Kind, Quantity, to_si
from tearstream.costing.economics.depreciation import MACRS_PERIODS, METHODS

CEPCI_2018 = 603.1
POSITIVE = NUMBER.positive()
NON_NEGATIVE = NUMBER.non_negative()
EXPONENT = Kind("scaling exponent", "", "0.6", low=0.0, high=2.0)

_HOURS = Kind("number of hours", "", "8000", low=0.0, high=8784.0, low_allowed=False)
_YEARS = Kind("number of years", "", "20", low=1.0, high=100.0)
_MONTHS = Kind("number of months", "", "4", low=0.0, high=12.0)
_INFLATION = Kind("yearly rate", "", "2.5 %", low=-0.5, high=1.0)
_TAX = Kind("fraction", "", "22 %", low=0.0, high=0.99)
_PRESETS: dict[str, dict[str, Any]] = {
    "paper": {},
    # Usual choices for an investment decision in the US, not the figures of one study.
    "US project": {
        "discount_rate": 0.1,
        "tax_rate": 0.21,
        "depreciation": "MACRS",
        "construction": (0.08, 0.6, 0.32),
        "carry_losses": True,
    },
}


def _field(default: float | None, kind: Kind, doc: str) -> Any:
    return dataclasses.field(default=default, metadata={"kind": kind, "doc": doc})


def _option(default: Any, doc: str) -> Any:
    """A convention of the project's cash flow. It has no kind, and is checked by itself."""
    return dataclasses.field(default=default, metadata={"kind": None, "doc": doc})


@dataclass(frozen=True, kw_only=True)
class Assumptions:
    """Every factor of the economics. Rates and shares are fractions, or text such as "22 %".

    Each field's description is its `metadata["doc"]` in `dataclasses.fields(Assumptions)`.
    """

    hours_per_year: float = _field(8000.0, _HOURS, "Operating hours in a year")
    life_years: int = _field(20, _YEARS, "Years of operation, of depreciation and of the loan")
    inflation: float = _field(0.025, _INFLATION, "Yearly rise of all prices, from year 0")
    interest_rate: float = _field(0.05, FRACTION, "On the loan; also discounts E4 and MFSP")
    discount_rate: float | None = _field(
        None, FRACTION, "For NPV and the break-even price; the interest rate if None"
    )
    tax_rate: float = _field(0.22, _TAX, "On each year's profit; a loss earns no credit")
    depreciation: str = _option("straight line", "For the project's tax; or 'MACRS'")
    depreciation_years: int | None = _option(None, "If None: the life, or 7 for MACRS")
    construction: tuple[float, ...] = _option((1.0,), "Shares of FCI spent in the years up to 0")
    carry_losses: bool = _option(False, "Whether a loss lowers the project's later tax")
    debt_ratio: float = _field(0.7, FRACTION, "Borrowed share of TCI")
    capital_expenditure: float = _field(
        0.3, FRACTION, "Share of FCI that the paper's cash flow spreads over the life"
    )
    desired_ROI: float = _field(0.15, FRACTION, "Yearly return on TCI that MFSP includes")
    startup_months: float = _field(4.0, _MONTHS, "Months of reduced sales in year 1")
    startup_output: float = _field(0.5, FRACTION, "Share of full sales during start-up")
    indirect_factor: float = _field(0.89, NON_NEGATIVE, "Indirect cost over purchased cost")
    contingency: float = _field(0.1, FRACTION, "Share added to installed and indirect cost")
    working_capital: float = _field(0.05, FRACTION, "Working capital over FCI")
    maintenance: float = _field(0.02, FRACTION, "Yearly maintenance over FCI")
    labourer_per_h: float = _field(7.0, NON_NEGATIVE, "USD for a labourer's hour")
    supervisor_per_h: float = _field(10.0, NON_NEGATIVE, "USD for a supervisor's hour")
    labour_multiplier: float = _field(
        1.83, NON_NEGATIVE, "Wages plus operating, overhead and general charges, over wages"
    )
    annualising_years: float = _field(5.0, POSITIVE, "Years over which E2 spreads installed cost")
    fuel_density: float | None = _field(754.0, DENSITY, "Of the main product, for prices per litre")
    cost_exponent: float = _field(0.6, EXPONENT, "For equipment with no exponent of its own")
    cost_index: float = _field(CEPCI_2018, POSITIVE, "CEPCI to which dated costs are brought")
    location_factor: float = _field(1.0, POSITIVE, "Scales correlations' costs, not quotes")
    exchange_rate: float = _field(1.0, POSITIVE, "Local currency that one USD buys")
    TCI_factor: float = _field(1.0, POSITIVE, "Sensitivity: scales TCI and FCI, not maintenance")
    TPC_factor: float = _field(1.0, POSITIVE, "Sensitivity: scales TPC")
    ASR_factor: float = _field(1.0, POSITIVE, "Sensitivity: scales ASR")

    def __post_init__(self) -> None:
        for field in dataclasses.fields(self):
            value = getattr(self, field.name)
            is_unset = value is None and field.name == "fuel_density"
            if value is not field.default and field.metadata["kind"] and not is_unset:
                number = to_si(value, field.metadata["kind"], f"Assumption {field.name}")
                object.__setattr__(self, field.name, number)
        vars(self)["life_years"] = _whole_years(self.life_years, "life_years")
        vars(self)["construction"] = _shares(self.construction)
        self._check_depreciation()
        if not isinstance(self.carry_losses, bool):
            raise InputError(
                f"Assumption carry_losses is {self.carry_losses!r}. Give True or False."
            )

    @classmethod
    def preset(cls, name: str, **changes: Quantity) -> "Assumptions":
        """A named set of conventions, with any changes. "paper" is that of Oh and Lim."""
        if name not in _PRESETS:
            raise InputError(f"There is no preset {name!r}. {suggest(name, _PRESETS)}")
        return cls().replace(**(_PRESETS[name] | changes))

    def replace(self, **changes: Quantity) -> "Assumptions":
        """A copy with some fields changed."""
        for name in changes:
            if name not in vars(self):
                raise InputError(f"There is no assumption {name!r}. {suggest(name, vars(self))}")
        return dataclasses.replace(self, **changes)

    def _check_depreciation(self) -> None:
        method, years = self.depreciation, self.depreciation_years
        if method not in METHODS:
            raise InputError(
                f"Assumption depreciation is {method!r}. Give 'straight line' or 'MACRS'."
            )
        if years is None:
            return
        years = vars(self)["depreciation_years"] = _whole_years(years, "depreciation_years")
        if method == "MACRS" and years not in MACRS_PERIODS:
            raise InputError(
                f"Assumption depreciation_years is {years}. For MACRS give one of {MACRS_PERIODS}."
            )


def _whole_years(given: Quantity, name: str) -> int:
    years = to_si(given, _YEARS, f"Assumption {name}")
    if years % 1:
        raise InputError(f"Assumption {name} is {years:g}. Give a whole number of years.")
    return int(years)


def _shares(given: Any) -> tuple[float, ...]:
    where = "Assumption construction"
    listed = isinstance(given, Iterable) and not isinstance(given, str | dict | set)
    shares = tuple(to_si(share, FRACTION, where) for share in given) if listed else ()
    if abs(sum(shares) - 1) > 1e-9 or not shares[0]:
        raise InputError(
            f"{where} is {given!r}. Give each year's share, from the first that spends anything, "
            "adding up to 1, like ['8 %', '60 %', '32 %']."
        )
    return shares


def check_assumptions(assumptions: object) -> Assumptions:
    """The assumptions given, or the defaults for None."""
    if assumptions is None:
        return Assumptions()
    if not isinstance(assumptions, Assumptions):
        raise InputError(
            f"assumptions is {assumptions!r}. Write it like Assumptions(tax_rate='25 %')."
        )
    return assumptions
