"""Copy and pickle a flowsheet, with one walk for both.

Pyomo's own copy keeps closures and tables by `id` pointing at the original, cannot pickle IDAES's
classes, and recurses along the pipes. Here each component is first made as an empty shell, and
then the shells are filled one by one. Generated equations and solvers are left out, since the
copy's first solve makes them again.
"""

import io
import pickle
from collections.abc import Iterator
from typing import Any

from idaes.core import register_idaes_currency_units
from pyomo.common.gc_manager import PauseGC
from pyomo.core.base.block import BlockData
from pyomo.core.base.component import ComponentBase
from pyomo.core.base.global_set import GlobalSetBase
from pyomo.environ import Block, Var
from pyomo.network import Port

from tearstream.core.errors import InputError
from tearstream.core.idaes.blocks import ancestors, is_generated
from tearstream.core.idaes.stock_start import LocalSolver
from tearstream.core.model.reducers import is_shared_by_copies, reduce_unusual
from tearstream.core.model.state import StreamData
from tearstream.core.results.layout import Layout
from tearstream.core.solve.engine import Engine
from tearstream.solvers.internals import emptied_state, forget_parent

_MADE_BY_A_SOLVE = (Engine, Layout, LocalSolver)


def copy_model(thing: Any, root: Any, memo: dict[Any, Any]) -> Any:
    """A deep copy of `thing`, which is or refers to the block `root`. `memo` is deepcopy's.

    What lies outside `root`, such as a property package, is shared unless `memo` has a copy.
    """
    shared: list[Any] = []
    writer = _Writer(root, shared, memo)
    reader = _Reader(writer.write(thing), shared)
    copied = reader.read_all()
    memo.update(zip(map(id, writer.components), reader.components, strict=True))
    memo.setdefault(id(memo), []).append(writer.components)  # their ids must not be used again
    if root.parent_block() is not None and id(root.parent_block()) not in memo:
        forget_parent(memo[id(root)])
    return copied


def dump_model(thing: Any, root: Any) -> bytes:
    """`thing`, which is or refers to the block `root`, for `load_model` in any process."""
    if root.parent_block() is not None:
        raise InputError(
            f"{root.name} is part of another Pyomo model, so it cannot be pickled. Pickle its "
            "result, or a copy of it alone: copy.deepcopy(fs)."
        )
    return _Writer(root, None, {}).write(thing)


def load_model(data: bytes) -> Any:
    register_idaes_currency_units()  # a costed model names them, and may be this process's first
    return _Reader(data, []).read_all()


class _Writer(pickle.Pickler):
    """With a list for what is `shared`, it writes for this process only."""

    def __init__(self, root: Any, shared: list[Any] | None, copies: dict[Any, Any]) -> None:
        self._file = io.BytesIO()
        super().__init__(self._file, pickle.HIGHEST_PROTOCOL)
        self._root, self._shared, self._copies = root, shared, copies
        self.components: list[Any] = []
        self._references: dict[int, tuple[Any, ...]] = {}
        self._by_id = {id(component): component for component in _components_in(root)}

    def write(self, thing: Any) -> bytes:
        component = self._root
        try:
            with PauseGC():
                self.dump(thing)
                for component in self.components:  # the list grows meanwhile
                    self.dump(_state_of(component))
        except (pickle.PicklingError, AttributeError, TypeError) as error:
            action = "pickled" if self._shared is None else "copied"
            raise InputError(
                f"{component.name} cannot be {action}: {error}. Give it only plain data, and "
                "functions and classes that are defined at the top level of a module."
            ) from error
        return self._file.getvalue()

    def persistent_id(self, thing: Any) -> Any:
        if type(thing) is int:
            # Tables are keyed by the ids of variables, since those have no plain equality.
            return ("id", self._by_id[thing]) if thing in self._by_id else None
        if type(thing) in (str, float, tuple, list, dict, bool):
            return None
        if id(thing) in self._references:
            return self._references[id(thing)]
        if isinstance(thing, _MADE_BY_A_SOLVE):
            return ("nothing",)
        if isinstance(thing, ComponentBase) and not isinstance(thing, GlobalSetBase):
            if self._shared is not None and (id(thing) in self._copies or self._is_outside(thing)):
                return self._share(thing, self._copies.get(id(thing), thing))
            self._references[id(thing)] = ("component", len(self.components), type(thing))
            self.components.append(thing)
            return self._references[id(thing)]
        if self._shared is not None and is_shared_by_copies(thing):
            return self._share(thing, thing)
        return None

    def reducer_override(self, thing: Any) -> Any:
        return reduce_unusual(thing, None if self._shared is None else self._keep_as_it_is)

    def _keep_as_it_is(self, thing: Any) -> None:
        if id(thing) not in self._references:
            self._share(thing, thing)

    def _share(self, thing: Any, stand_in: Any) -> tuple[Any, ...]:
        assert self._shared is not None
        self._references[id(thing)] = ("shared", len(self._shared))
        self._shared += [stand_in, thing]
        return self._references[id(thing)]

    def _is_outside(self, component: Any) -> bool:
        blocks = [component, *ancestors(component)]
        if any(block is self._root for block in blocks):
            return False
        return isinstance(blocks[-1], BlockData)


class _Reader(pickle.Unpickler):
    def __init__(self, data: bytes, shared: list[Any]) -> None:
        super().__init__(io.BytesIO(data))
        self._shared = shared
        self._shells: dict[int, Any] = {}

    @property
    def components(self) -> list[Any]:
        return [self._shells[number] for number in range(len(self._shells))]

    def read_all(self) -> Any:
        with PauseGC():
            thing, filled = self.load(), 0
            while filled < len(self._shells):
                shell = self._shells[filled]
                type(shell).__setstate__(shell, self.load())
                filled += 1
        return thing

    def persistent_load(self, reference: Any) -> Any:
        match reference:
            case ("component", number, kind):
                if number not in self._shells:
                    self._shells[number] = object.__new__(kind)
                return self._shells[number]
            case ("shared", number):
                return self._shared[number]
            case ("id", component):
                return id(component)
        return None


def _components_in(block: Any) -> Iterator[Any]:
    """Those that a table may name by id."""
    yield block
    for part in block.component_data_objects((Block, Var, Port), descend_into=False):
        if not is_generated(part):
            yield from _components_in(part) if part.ctype is Block else (part,)


def _state_of(component: Any) -> Any:
    if is_generated(component):
        return emptied_state(component, _is_generated=True)
    state = component.__getstate__()
    if isinstance(component, StreamData):
        for name in component.cached_names():
            del state[-1][name]
    return state
