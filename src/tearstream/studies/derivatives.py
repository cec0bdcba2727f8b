"""The derivatives of a study's outputs by its inputs, from the Jacobian and with no new solve.

How the solution follows its specifications is exact. An input may set several of those through
Python code, and an output may be such code too, so those two steps are central differences.
"""

from collections.abc import Sequence

import numpy as np

from tearstream.core.errors import InputError
from tearstream.solvers.system import Array
from tearstream.studies.points import Outputs
from tearstream.studies.subject import Input, Subject

_STEP = 1e-6


def find_derivatives(subject: Subject, inputs: Sequence[Input], outputs: Outputs) -> Array:
    """A row for each output, and a column for each input."""
    subject.solve()
    result = subject.flowsheet.solve()
    engine = subject.flowsheet._engine
    slopes_of_result = engine.tangents()
    steps, changes = [], []
    for each in inputs:
        with subject.restoring([each]):
            ends = {}
            for step in np.array([1, -1]) * _STEP * (abs(each.value) or 1.0):
                try:
                    subject.move([each], [each.value + step])
                except InputError:  # at the end of its range, it has a derivative on one side
                    step = 0.0
                    subject.move([each], [each.value])
                if subject.flowsheet._engine is not engine or not engine.is_current():
                    break
                ends[step] = slopes_of_result.specified_values()
        if len(ends) < 2:
            raise InputError(
                f"There is no derivative by {each.name} here: a small change in it is refused, or "
                "calls for other equations. Use a sweep, or start a flow above zero."
            )
        ahead, behind = ends
        steps.append((ahead, behind))
        changes.append((ends[ahead] - ends[behind]) / (ahead - behind))
    slopes_of_result.specified_values()
    tangents = slopes_of_result.along(np.array(changes).T, [a - b for a, b in steps])
    slopes = np.zeros((len(outputs), len(inputs)))
    for column, (each, (ahead, behind)) in enumerate(zip(inputs, steps, strict=True)):
        with subject.restoring([each]):
            for step, sign in ((ahead, 1), (behind, -1)):
                subject.move([each], [each.value + step])
                outcome = subject.outcome(result._shifted(step * tangents[:, column]))
                values = [subject.read(outcome, o, label) for label, o in outputs.items()]
                slopes[:, column] += sign * np.array(values) / (ahead - behind)
    return slopes
