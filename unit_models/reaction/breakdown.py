"""Reactions that take a fuel apart into one small molecule for each element."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from tearstream.core.errors import InputError
from tearstream.properties.components.elements import ASH, LUMP, parse_formula
from tearstream.unit_models.reaction.equations import Reaction, require_heats_of_formation
from tearstream.unit_models.shared.species import made_of

_HALIDES = {"F": "HF", "Cl": "HCl", "Br": "HBr"}
#: Where each element goes. A molecule holds only its own element and those listed after it.
BURNING = {ASH: ASH, "C": "CO2", "S": "SO2", "N": "N2", **_HALIDES, "H": "H2O", "O": "O2"}
REFORMING = {ASH: ASH, "C": "CO2", "S": "H2S", "N": "N2", **_HALIDES, "O": "H2O", "H": "H2"}


def molecules_from(elements: Mapping[str, float], fates: Mapping[str, str]) -> dict[str, float]:
    """Moles of each molecule that these atoms give, negative for one that they need."""
    left, made = defaultdict(float, elements), {}
    for element, formula in fates.items():
        atoms = _atoms(formula)
        if moles := left[element] / atoms[element]:
            made[formula] = moles
            for other, count in atoms.items():
                left[other] -= moles * count
    return made


def break_down(package: Any, name: str, fates: Mapping[str, str], where: str) -> Reaction:
    """The reaction of one mole of a component, in the package's own names."""
    elements = package.component_named(name).elements
    for element in sorted(elements.keys() - fates.keys()):
        cause = "has no formula" if element == LUMP else f"holds {element}, which has no product"
        raise InputError(
            f"{where}: {name} {cause}, so its reaction cannot be written. Take it out upstream, "
            "or give its equation to a StoichiometricReactor."
        )
    coefficients = {name: -1.0}
    for formula, moles in molecules_from(elements, fates).items():
        partner = molecule_named(package, formula, f"{where}: the reaction of {name}")
        if partner == name:
            raise InputError(f"{where}: {name} is one of its own products. Leave it out.")
        coefficients[partner] = moles
    require_heats_of_formation(package, coefficients, where)
    return Reaction(name, coefficients)


def molecule_named(package: Any, formula: str, where: str) -> str:
    """What the package calls this molecule. Of several, the one so named, or else the first."""
    names = [component.name for component in made_of(package, _atoms(formula))]
    if not names:
        addition = "ts.Solid('ash', {'ash': 100})" if formula == ASH else repr(formula)
        raise InputError(
            f"{where} needs {formula}, which the property package lacks. Add {addition} to it."
        )
    return formula if formula in names else str(names[0])


def _atoms(formula: str) -> Mapping[str, float]:
    return {ASH: 1.0} if formula == ASH else parse_formula(formula) or {}
