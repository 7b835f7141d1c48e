"""A stand-in for a CUDA card on a CPU-only torch, so that `device=cuda` runs through unchanged code.

Tensors stay plain CPU tensors. Those "on the card" carry a mark on their storage, report `cuda:0`, refuse `.numpy()`
and refuse to meet host tensors. What CUDA leaves undefined is made as awkward as it may be: colliding writes land in a
random order, unstable sorts break ties at random, and `empty` holds rubbish. It shows that code is fit for a card;
it says nothing about a real card's speed or rounding.
"""

import weakref
from collections import Counter
from contextlib import ExitStack, contextmanager
from functools import cache
from traceback import extract_stack
from types import SimpleNamespace
from unittest.mock import patch

import torch
from torch import Tensor
from torch.overrides import TorchFunctionMode
from torch.utils._python_dispatch import TorchDispatchMode

CARD, HOST = torch.device("cuda", 0), torch.device("cpu")
COMPOSITE = torch._C.DispatchKey.CompositeImplicitAutograd
HostGenerator = torch.Generator
TAKES_HOST_SCALAR = {"where", "masked_fill", "fill", "index_fill", "index_put"}


def on_card(tensor):
    return hasattr(tensor.untyped_storage(), "card")


def is_card(device):
    return device is not None and torch.device(device).type == "cuda"


@cache
def is_composite(func):
    """Whether an operation has no kernel of its own, and only calls others."""
    return func.has_kernel_for_dispatch_key(COMPOSITE) and not func.has_kernel_for_dispatch_key(
        torch._C.DispatchKey.CPU
    )


def tensors(values):
    for value in values:
        if isinstance(value, Tensor):
            yield value
        elif isinstance(value, list | tuple):
            yield from tensors(value)


class Card:
    """What a test can read afterwards: the `peak` of bytes held, and the `hazards` met, by kind and line of source."""

    def __init__(self, seed):
        self.random = HostGenerator().manual_seed(seed)
        self.hazards = Counter()
        self.target, self.bytes, self.peak = False, 0, 0

    def hold(self, tensor):
        storage = tensor.untyped_storage()
        if not hasattr(storage, "card"):
            storage.card = True
            self._count(storage.nbytes())
            weakref.finalize(storage, self._count, -storage.nbytes())

    def _count(self, size):
        self.bytes += size
        self.peak = max(self.peak, self.bytes)

    def note(self, what):
        caller = next(f for f in reversed(extract_stack()) if "/torch/" not in f.filename and f.filename != __file__)
        self.hazards[what, f"{caller.filename}:{caller.lineno}"] += 1

    def shuffle(self, count):
        return torch.randperm(count, generator=self.random)


class Generator(HostGenerator):
    """A card's generator has a state of another form, which a host's refuses, and the reverse."""

    def __new__(cls, device="cpu"):
        return HostGenerator.__new__(cls) if is_card(device) else HostGenerator()

    device = CARD

    def get_state(self):
        return torch.cat([super().get_state(), torch.zeros(1, dtype=torch.uint8)])

    def set_state(self, state):
        return super().set_state(state[:-1].clone())


class Placement(TorchFunctionMode):
    """The Python side: where a tensor says that it is, and how it moves."""

    def __init__(self, card):
        super().__init__()
        self.card = card

    def __torch_function__(self, func, types, args=(), kwargs=None):
        card, kwargs, name = self.card, dict(kwargs or {}), func.__name__
        if name == "__get__":
            answers = {"device": CARD, "is_cpu": False, "is_cuda": True}
            field = getattr(func.__self__, "__name__", "")
            return answers[field] if field in answers and on_card(args[0]) else func(*args)
        source = any(map(on_card, tensors([*args, *kwargs.values()])))
        if source and name in ("numpy", "__array__"):
            raise TypeError("can't convert cuda:0 device type tensor to numpy. Use Tensor.cpu() first.")

        device = kwargs.get("device")
        if name in ("cpu", "cuda"):
            func, args, device = Tensor.to, (args[0], HOST), name
        elif name == "to" and len(args) > 1 and isinstance(args[1], Tensor):
            device = CARD if on_card(args[1]) else HOST
        elif name == "to" and len(args) > 1 and isinstance(args[1], str | torch.device):
            args, device = (args[0], HOST, *args[2:]), args[1]
        target = source if device is None else is_card(device)
        if kwargs.get("device") is not None:
            kwargs["device"] = HOST
        if (random := kwargs.get("generator")) is not None and is_card(random.device) != target:
            raise RuntimeError(f"{name}: the generator is on {random.device}, and the tensor is not")

        if name in ("tensor", "as_tensor", "to", "cpu", "cuda"):
            was = isinstance(args[0], Tensor) and on_card(args[0])
            if was != target:
                with torch._C._DisableTorchDispatch():
                    moved = func(*args, **kwargs).clone()
                if target:
                    card.hold(moved)
                return moved
        card.target = target
        try:
            return func(*args, **kwargs)
        finally:
            card.target = False


class Kernels(TorchDispatchMode):
    """The dispatcher's side: which tensors may meet, and in which order a kernel might write."""

    def __init__(self, card):
        super().__init__()
        self.card = card

    def __torch_dispatch__(self, func, types, args=(), kwargs=None):
        card, kwargs = self.card, kwargs or {}
        if not card.target:
            return func(*args, **kwargs)
        if is_composite(func):
            with self:
                return func._op_dk(COMPOSITE, *args, **kwargs)
        full = func.overloadpacket.__name__
        name = full if full.endswith("__") else full.removesuffix("_")
        given = list(tensors([*args, *kwargs.values()]))
        if name != "lift_fresh":
            self._check_places(func, name, args, given)

        awkward = getattr(self, "_" + name.lstrip("_"), None)
        result = awkward(func, *args, **kwargs) if awkward else func(*args, **kwargs)
        made = list(tensors([result]))
        if "empty" in name:
            result.fill_(torch.nan if result.is_floating_point() else 113)
        if not (name == "copy" and not on_card(args[0])):
            for tensor in made:
                card.hold(tensor)
        return result

    def _check_places(self, func, name, args, given):
        host = [t for t in given if not on_card(t)]
        if not host:
            return
        if name == "copy" or (name == "index" and on_card(args[0])):
            return
        if name == "index_put" and on_card(args[0]) and (on_card(args[2]) or args[2].ndim == 0):
            return
        takes_scalars = (
            torch.Tag.pointwise in func.tags or name in TAKES_HOST_SCALAR or "__" in name or name == "floor_divide"
        )
        written = func._schema.is_mutable and not on_card(args[0])
        if written or not takes_scalars or any(t.ndim for t in host):
            raise RuntimeError(f"{func}: expected all tensors to be on the same device, but found cuda:0 and cpu")

    def _scatter(self, func, into, dim, index, values, *rest, **kwargs):
        if isinstance(values, Tensor) and index.ndim:
            order = self.card.shuffle(index.shape[dim])
            values = values[tuple(map(slice, index.shape))].index_select(dim, order)
            index = index.index_select(dim, order)
        return func(into, dim, index, values, *rest, **kwargs)

    _scatter_add = _scatter_reduce = _scatter

    def _index_copy(self, func, into, dim, index, values, **kwargs):
        order = self.card.shuffle(len(index))
        return func(into, dim, index[order], values.index_select(dim, order), **kwargs)

    _index_add = _index_copy

    def _put(self, func, into, index, values, *rest):
        order = self.card.shuffle(index.numel())
        return func(into, index.flatten()[order], values.flatten()[order], *rest)

    def _index_put(self, func, into, index, values, accumulate=False):
        if accumulate or any(t is None or t.dtype == torch.bool for t in index):  # CUDA sorts before it accumulates
            return func(into, index, values, accumulate)
        index = torch.broadcast_tensors(*index)
        values = values.expand(*index[0].shape, *into.shape[len(index) :]).flatten(0, index[0].ndim - 1)
        order = self.card.shuffle(len(values))
        return func(into, [t.flatten()[order] for t in index], values[order])

    def _any_ties(self, func, x, dim, call):
        if x.isnan().any():
            self.card.note(f"{func}: NaN among the keys")
        order = self.card.shuffle(x.shape[dim])
        values, places = call(x.index_select(dim, order))
        return values, order[places]

    def _sort(self, func, x, *args, **kwargs):
        if kwargs.get("stable"):
            if x.isnan().any():
                self.card.note(f"{func}: NaN among the keys")
            return func(x, *args, **kwargs)
        return self._any_ties(func, x, args[0] if args else kwargs.get("dim", -1), lambda y: func(y, *args, **kwargs))

    def _topk(self, func, x, k, dim=-1, *rest):
        return self._any_ties(func, x, dim, lambda y: func(y, k, dim, *rest))

    _kthvalue = _topk

    def _cumsum(self, func, x, dim, **kwargs):
        if x.is_floating_point() and x.numel() == x.shape[dim] and not torch.equal(x, x.round()):
            self.card.note("cumsum of fractions in one row, which CUDA does not repeat exactly")
        return func(x, dim, **kwargs)

    def _searchsorted(self, func, keys, x, **kwargs):
        if not (keys[..., 1:] >= keys[..., :-1]).all():
            self.card.note("searchsorted: the keys are not sorted")
        return func(keys, x, **kwargs)

    def _to_copy(self, func, x, **kwargs):
        dtype = kwargs.get("dtype") or x.dtype
        to_integer = x.is_floating_point() and not dtype.is_floating_point and dtype != torch.bool
        if to_integer and not (x.abs() < torch.iinfo(dtype).max).all():
            self.card.note("NaN or a huge number becomes an integer, which CPU and CUDA do differently")
        return func(x, **kwargs)


@contextmanager
def stand_in_card(seed=0, memory=8 << 30, free=None):
    """Within this block torch has one card, of `memory` bytes, of which `free` are not taken by other programs."""
    card = Card(seed)
    answers = {
        "device_count": lambda: 1,
        "is_available": lambda: True,
        "get_device_properties": lambda device=None: SimpleNamespace(name="Stand-in", total_memory=memory),
        "mem_get_info": lambda device=None: (memory if free is None else free, memory),
    }
    with ExitStack() as stack:
        stack.enter_context(patch("torch.Generator", Generator))
        stack.enter_context(patch.multiple("torch.cuda", **answers))
        stack.enter_context(Placement(card))
        stack.enter_context(Kernels(card))
        yield card
