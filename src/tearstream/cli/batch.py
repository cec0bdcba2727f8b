"""`tearstream batch`: design a multiproduct batch plant, and check it as a flowsheet."""

from typing import TYPE_CHECKING, Annotated

import typer

from tearstream.cli.common import JsonOption, OutOption, Units, UnitsOption, deliver
from tearstream.cli.problem_files import (
    ExampleOption,
    FileArgument,
    ProblemFiles,
    ProgressLines,
    StarterOption,
    TimeLimitOption,
)
from tearstream.core.errors import InputError, SolveError

if TYPE_CHECKING:
    from tearstream.reports.subjects.batch import IntegrationComparison
    from tearstream.synthesis.batch.design import BatchDesign

_FILES = ProblemFiles("batch", "tearstream.flowsheets.batch_plant")


def batch(
    file: FileArgument = None,
    example: ExampleOption = None,
    starter: StarterOption = None,
    time_limit: TimeLimitOption = None,
    no_flowsheet: Annotated[
        bool, typer.Option("--no-flowsheet", help="Skip the check of the design as a flowsheet.")
    ] = False,
    as_json: JsonOption = False,
    out: OutOption = None,
    units: UnitsOption = Units.metric,
) -> None:
    """Size and schedule a batch plant, and see if heat integration pays.

    The examples are paper and starter. --out also writes gantt.svg.
    """
    from tearstream.flowsheets import batch_plant
    from tearstream.reports.subjects.batch import batch_report
    from tearstream.synthesis import batch as synthesis

    problem = _FILES.choose(synthesis.BatchProblem, file, example, starter)
    if problem is None:
        deliver(_FILES.starter_report(starter), as_json=as_json, out=None, units=units)
        return

    design = synthesis.design_batch_plant(problem, time_limit=time_limit, progress=ProgressLines())
    warnings: list[str] = []
    comparison = _compare(design, time_limit, warnings)
    simulation = None
    try:
        simulation = None if no_flowsheet else batch_plant.simulate_plant(design)
    except InputError as error:
        warnings.append(f"The flowsheet cannot take these data, so nothing is checked: {error}")
    except KeyboardInterrupt:
        warnings.append("The flowsheet was interrupted, so the design is not checked.")

    report = batch_report(design, simulation, comparison, warnings)
    deliver(report, as_json=as_json, out=out, units=units)


def _compare(
    design: "BatchDesign", time_limit: float | None, warnings: list[str]
) -> "IntegrationComparison | None":
    from tearstream.reports.subjects.batch import IntegrationComparison
    from tearstream.synthesis.batch import design_batch_plant

    problem = design.problem
    if not (problem.heat_price and any(product.heat for product in problem.products)):
        return None
    if not design.matches:
        return IntegrationComparison(design, design)
    if design.status == "interrupted":
        warnings.append("The search was stopped, so no design was made without integration.")
        return None
    progress = ProgressLines("Searching without integration")
    try:
        without = design_batch_plant(
            problem, time_limit=time_limit, integrate=False, progress=progress
        )
    except SolveError as error:
        warnings.append(f"No design was found without integration. {error}")
        return None
    return IntegrationComparison(design, without)
