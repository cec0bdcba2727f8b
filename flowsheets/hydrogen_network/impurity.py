"""The gas that makes up the rest of every stream."""

from tearstream.core.errors import InputError
from tearstream.properties.components.component import Component
from tearstream.synthesis.hydrogen.problem import HydrogenProblem

_HYDROGEN_CAS = "1333-74-0"


def find_impurity(problem: HydrogenProblem) -> Component:
    try:
        component = Component(problem.impurity)
    except InputError as error:
        raise InputError(
            f'impurity is {problem.impurity!r}. Name one gas, such as "nitrogen". ({error})'
        ) from None
    if component.cas == _HYDROGEN_CAS:
        raise InputError('impurity is hydrogen itself. Name another gas, such as "methane".')
    return component
