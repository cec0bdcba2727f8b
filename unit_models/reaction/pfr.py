"""The plug-flow reactor."""

from typing import Any

import numpy as np
from pyomo.common.config import ConfigValue

from tearstream.unit_models.reaction.kinetic_reactor import KineticReactor
from tearstream.unit_models.reaction.reacting_fluid import ReactingFluid, Spot
from tearstream.unit_models.shared.options import count_from


class PFR(KineticReactor):
    """A vapour or a liquid that reacts along a tube, unmixed. Ports `inlet` and `outlet`.

    `reactions`, `rates`, `volume` and the results are as for `CSTR`. With `T`, the whole tube is at
    that temperature. A `duty` is spread evenly over the volume, as is the fall in pressure.

    Further results, at `points` (11) even places, numbered from 0 at the inlet: `profile_volume`,
    `profile_T`, `profile_P` and `profile_flows[component]`. The integrator picks its own steps, so
    `points` does not set the accuracy. `integration_error` is the most that an outlet flow moves,
    as a share of the total, when its tolerance is a hundred times looser.

    Limit: more than 1 mol % of a second phase at any of the points.
    """

    CONFIG = KineticReactor.CONFIG()
    CONFIG.declare("points", ConfigValue(11, count_from(2), "The places in the profile."))
    SPECIFICATIONS = KineticReactor.SPECIFICATIONS
    RESULTS = {
        **KineticReactor.RESULTS,
        "integration_error": "",
        "profile_volume[point]": "m**3",
        "profile_T[point]": "K",
        "profile_P[point]": "Pa",
        "profile_flows[component][point]": "mol/s",
    }
    SYMBOL = "tubes"
    cost_method = "tubular_reactor"

    def contents(self, fluid: ReactingFluid) -> list[Spot]:
        return fluid.along_tube(np.linspace(0, 1, self.config.points))

    def derived(self, result: Any) -> dict[str, tuple[Any, str]]:
        fluid = self.fluid_in(result)
        if fluid is None:
            return {}
        spots, rough = self.contents(fluid), fluid.along_tube(np.array([0.0, 1.0]), looser=100)
        flows = np.array([spot.flows for spot in spots])
        columns = zip(self.package.names, flows.T.tolist(), strict=True)
        error = np.abs(rough[-1].flows - flows[-1]).max() / flows[-1].sum()
        volumes = np.linspace(0, result.value(self.volume), len(spots)).tolist()
        return super().derived(result) | {
            "integration_error": (float(error), ""),
            "profile_volume": (dict(enumerate(volumes)), "m**3"),
            "profile_T": (dict(enumerate(spot.T for spot in spots)), "K"),
            "profile_P": (dict(enumerate(spot.P for spot in spots)), "Pa"),
            "profile_flows": ({j: dict(enumerate(column)) for j, column in columns}, "mol/s"),
        }
