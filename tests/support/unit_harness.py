"""The checks that every unit model must pass. A subclass gives `build`, and any known values."""

from collections import Counter

import pytest
from idaes.core import UnitModelBlockData
from idaes.core.util.model_statistics import degrees_of_freedom, large_residuals_set
from pyomo.util.check_units import assert_units_consistent
from support.declarations import undeclared

import tearstream as ts
from tearstream.costing.equipment.methods import method_for
from tearstream.costing.sizing.packages import nothing


def around(unit, package, **feeds):
    """A flowsheet of one unit, `fs.unit`, with a Feed `fs.<port>_feed` at each named inlet."""
    fs = ts.Flowsheet(package)
    fs.unit = unit
    for port, feed in feeds.items():
        fs.add_component(f"{port}_feed", feed)
        fs.connect(feed.outlet, getattr(unit, port))
    return fs


def scale_feeds(fs, factor):
    for feed in (part for part in fs.component_objects() if isinstance(part, ts.Feed)):
        for variable in (feed.flow_mol, feed.flow_mass, *feed.flows.values()):
            if variable.fixed and (
                variable.parent_component() is not feed.flows or feed._scale.fixed
            ):
                variable.fix(variable.value * factor)


def assert_same_streams(first, second, rel=1e-8):
    for name, expected in second.streams.items():
        found = first.streams[name]
        assert found.mass_flows == pytest.approx(
            expected.mass_flows, rel=rel, abs=1e-3 * rel * expected.flow_mass
        ), name
        if expected.flow_mass:
            assert (found.T, found.P) == pytest.approx((expected.T, expected.P), rel=rel), name
            assert found.vapor_fraction == pytest.approx(expected.vapor_fraction, abs=10 * rel), (
                name
            )


class UnitHarness:
    #: Specifications that `test_re_solve_equals_a_fresh_solve` changes.
    CHANGE = {}
    #: False if `build` specifies a duty or a flow, which cannot hold at every throughput.
    SCALES = True

    def build(self):
        """A fully specified flowsheet made by `around`."""
        raise NotImplementedError

    @pytest.fixture(scope="class")
    @classmethod
    def solved(cls):
        fs = cls().build()
        return fs, fs.solve()

    def test_is_an_idaes_unit(self, solved):
        assert isinstance(solved[0].unit, UnitModelBlockData)

    def test_it_is_as_its_class_declares(self, solved):
        fs, result = solved
        if type(fs.unit).INLETS or type(fs.unit).OUTLETS:
            assert undeclared(fs.unit, result) == []
        else:
            assert not type(fs.unit).__module__.startswith("tearstream")

    def test_units_of_measure(self, solved):
        assert_units_consistent(solved[0])

    def test_no_degrees_of_freedom(self, solved):
        assert degrees_of_freedom(solved[0]) == 0

    def test_pyomo_agrees_that_the_equations_hold(self, solved):
        fs, result = solved
        largest = max(abs(stream.flow_enth) for stream in result.streams.values())
        assert not large_residuals_set(fs, 1e-10 * max(largest, 1e6))

    def test_conserves_elements_and_energy(self, solved):
        fs, result = solved
        atoms, size, energy = Counter(), Counter(), []
        for ports, sign in ((fs.unit._inlets, 1), (fs.unit._outlets, -1)):
            for name, state in ports.items():
                stream = result[getattr(fs.unit, name)]
                energy.append(sign * stream.flow_enth)
                for component in state.params.components:
                    moles = stream.mass_flows[component.name] / component.molar_mass
                    for element, count in component.elements.items():
                        atoms[element] += sign * count * moles
                        size[element] += count * moles
        energy += [result.value(term) for term in fs.unit.energy_inputs()]
        assert sum(size.values()) > 0
        for element, imbalance in atoms.items():
            assert abs(imbalance) <= 1e-9 * size[element], element
        assert abs(sum(energy)) <= 1e-9 * sum(map(abs, energy))

    def test_a_missing_specification_is_named(self):
        fs = self.build()
        choices = [c for c in fs.unit._specifications._choices if len(c.defaults) < c.count]
        for choice in choices:
            variables = fs.unit._specifications.variables
            name = next(n for n in choice.names if variables[n].fixed and n not in choice.defaults)
            value = variables[name].value
            fs.unit.specify(**{name: None})
            with pytest.raises(ts.SpecificationError, match=r"unit .*missing"):
                fs.solve()
            fs.unit.specify(**{name: value})
        assert fs.solve().closure.energy < 1e-9

    def test_re_solve_equals_a_fresh_solve(self):
        warm, cold = self.build(), self.build()
        before = warm.solve()
        for fs in (warm, cold):
            fs.unit.specify(**self.CHANGE)
        after = warm.solve()
        assert_same_streams(after, cold.solve())
        assert after.to_dict() != before.to_dict()

    def test_any_throughput_gives_the_same_state(self, solved):
        if not self.SCALES:
            pytest.skip("the case specifies an extensive quantity")
        for factor in (1e-4, 1e4):
            fs = self.build()
            scale_feeds(fs, factor)
            for name, stream in fs.solve().streams.items():
                expected = solved[1].streams[name]
                assert stream.flow_mass == pytest.approx(factor * expected.flow_mass, rel=1e-8)
                assert pytest.approx(expected.T, rel=1e-8) == stream.T or not stream.flow_mass

    def test_no_flow_passes_through_and_flow_returns(self, solved):
        if not self.SCALES:
            pytest.skip("the case specifies an extensive quantity")
        for solve_first in (False, True):
            fs = self.build()
            if solve_first:
                fs.solve()
            feeds = [part for part in fs.component_objects() if isinstance(part, ts.Feed)]
            variables = [v for f in feeds for v in (f.flow_mol, f.flow_mass, *f.flows.values())]
            given = [(variable, variable.value) for variable in variables if variable.fixed]
            scale_feeds(fs, 0.0)
            assert all(stream.flow_mass == 0 for stream in fs.solve().streams.values())
            for variable, value in given:
                variable.fix(value)
            assert_same_streams(fs.solve(), solved[1])

    def test_it_has_a_default_cost_at_any_throughput(self):
        fs = self.build()
        fs.costing = ts.PlantCosting()
        fs.costing.add_all_equipment()
        economics, method = fs.costing.evaluate(fs.solve()), method_for(fs.unit, {})
        assert ("unit" in economics.uncosted) == (method is None)
        assert (economics.installed_cost > 0) == (method not in (None, nothing))
        for factor in (1e3, 0.0) if self.SCALES else ():
            scale_feeds(fs, factor)
            cost = fs.costing.evaluate(fs.solve()).installed_cost
            change = cost - economics.installed_cost
            assert (change if factor else -change) >= -1e-3 * economics.installed_cost
