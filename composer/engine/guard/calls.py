"""How a user's component is called: with autograd on, on a brood of its own, and between two checks."""

import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from typing import Any

import torch

from composer.engine.brood import Brood
from composer.engine.guard import returns
from composer.engine.guard.snapshot import Snapshot
from composer.engine.guard.tensors import ComponentError
from composer.engine.roles import AsksForRows, HasTraits, walk
from composer.engine.slots import Component, Mutation, Operator, Population, Selection, Source
from composer.kernels.routes import device_routes

# For each base class, its methods and what checks their results. A check gets the result and the call's arguments.
_METHODS: dict[type, dict[str, Callable[..., Any]]] = {
    Component: {"start": returns.nothing, "observe": returns.nothing},
    Population: {"first_genes": returns.first_genes, "plan": returns.plan, "size": returns.size},
    Source: {"choose": returns.choice},
    Operator: {"breed": returns.genes},
    Mutation: {"apply": returns.genes},
    Selection: {
        "arrange": returns.arrangement,
        "choose_parents": returns.parents,
        "choose_mates": returns.mates,
        "survive": returns.survivors,
    },
    HasTraits: {"traits": returns.traits, "inherit": returns.parents},
    AsksForRows: {"request": returns.plan, "observe_transfers": returns.nothing},
}

_in_users_code = ContextVar("in_users_code", default=False)


def outside(components: Sequence[Component]) -> list[Component]:
    """Those among these components and their parts, at any depth, whose class is not one of ours."""
    return [component for component in walk(components) if not _is_ours(type(component))]


def guard(component: Component) -> None:
    """Check this component's calls from now on. It becomes an instance of a subclass that has the same name."""
    if not getattr(component, "_composer_guarded", False):
        kind: type = type(component)
        object.__setattr__(component, "__class__", _guarded_class(kind))  # it may be a frozen dataclass
    # A switch is an `Operator` whatever it holds, and has `mates` only if its parts are operators.
    mates = component.mates if isinstance(component, Operator) and component.fits(Operator) else 0
    if not (isinstance(mates, int) and mates >= 0):
        name = type(component).__name__
        raise ValueError(f"{name}.mates is {mates!r}; set it to the number of mates that a child needs")


def _is_ours(kind: type) -> bool:
    return kind.__module__.startswith("composer.")


@cache
def _guarded_class(kind: Any) -> type:
    namespace = {"__slots__": (), "_composer_guarded": True}
    namespace |= {name: getattr(kind, name) for name in ("__module__", "__qualname__", "__doc__")}
    for base, checks in _METHODS.items():
        for name, check in checks.items():
            if issubclass(kind, base) and getattr(kind, name) is not getattr(base, name):
                namespace[name] = _guarded_method(kind, name, check)
    return type(kind)(kind.__name__, (kind,), namespace)


def _guarded_method(kind: Any, name: str, check: Callable[..., Any]) -> Callable[..., Any]:
    label = f"{kind.__name__}.{name}"

    def method(self: Component, *arguments: Any, **keywords: Any) -> Any:
        call = getattr(super(_guarded_class(kind), self), name)
        if _in_users_code.get():  # the outermost call answers for what happens inside it
            return call(*arguments, **keywords)
        # A brood is copied, since writing into it is a natural way to fill it in.
        given = [_copy(value) if isinstance(value, Brood) else value for value in arguments]
        snapshot = Snapshot(arguments)
        with _users_code(label):
            result = call(*given, **keywords)
        try:
            snapshot.verify()
            for original, copy in zip(arguments, given, strict=True):
                if isinstance(original, Brood) and check is returns.genes:
                    original.traits.update(returns.row_traits(copy.traits, arguments[0], len(original)))
            return check(result, *arguments, label=label)
        except ComponentError as mistake:
            raise ValueError(f"{label} {mistake}") from None

    return method


def _copy(brood: Brood) -> Brood:
    tensors = {name: value.clone() for name, value in brood.tensors().items()}
    traits = {name: value.clone() for name, value in brood.traits.items()}
    return brood.replace(**tensors, traits=traits, per_group=brood.per_group)


@contextmanager
def _users_code(label: str) -> Iterator[None]:
    """Whatever the user's code calls takes the torch route, which checks its indices as the compiled loops do not."""
    token = _in_users_code.set(True)
    try:
        with device_routes(), torch.enable_grad():
            yield
    except (RuntimeError, IndexError, AssertionError) as error:
        if inner := _shipped_callee(error):
            raise ValueError(
                f"{label} called {inner}, which could not use what it was given ({error}). Show a component the rows "
                "that it handled, in their order, as in observe(state, brood.take(rows), outcome.take(rows), random)"
            ) from error
        raise
    finally:
        _in_users_code.reset(token)


def _shipped_callee(error: BaseException) -> str | None:
    """The method of a shipped component that the user's code called last, if the error came from within one."""
    callee = None
    for frame, _ in traceback.walk_tb(error.__traceback__):
        module, owner = frame.f_globals.get("__name__", ""), frame.f_locals.get("self")
        if isinstance(owner, Component) and not module.startswith("composer."):
            callee = None
        elif isinstance(owner, Component) and module.startswith("composer.components."):
            callee = callee or f"{type(owner).__name__}.{frame.f_code.co_name}"
    return callee
