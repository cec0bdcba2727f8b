"""The continuous stirred-tank reactor."""

from tearstream.unit_models.reaction.kinetic_reactor import KineticReactor
from tearstream.unit_models.reaction.reacting_fluid import ReactingFluid, Spot


class CSTR(KineticReactor):
    """A well-mixed vapour or liquid, reacting at the outlet's state. Ports `inlet` and `outlet`.

    `reactions` are written as for `StoichiometricReactor`. `rates` has, for each, a `PowerLaw` or a
    function that returns mol/(m3 s) of the equation as written. The function names its arguments
    among `T` (K), `P` (Pa), and, by component, `c` (mol/m3), `p` (Pa) and `x`.

    Give the fluid's `volume`; `T` or `duty`; and `P` or `pressure_drop` (default 0). Of several
    steady states, it finds the one that a tank first filled with feed would reach.

    Results: `conversion[reactant]`, and `space_time`, the volume over the feed's volume flow.

    Limit: more than 1 mol % of a second phase.
    """

    SPECIFICATIONS = KineticReactor.SPECIFICATIONS
    SYMBOL = "stirred_tank"
    cost_method = "stirred_reactor"

    def contents(self, fluid: ReactingFluid) -> list[Spot]:
        return [fluid.in_tank()]
