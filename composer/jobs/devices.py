"""Whether a job runs on the CPU or on a CUDA card, and how much memory the card has."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from composer.jobs.errors import one_line, say
from composer.problems import Problem

# A step launches several hundred small operations on a card, which takes milliseconds whatever their size. In that
# time a few cores breed about this many genes. It is an estimate: we have no card to measure it on.
FEWEST_GENES_ON_A_CARD = 400_000


class CardMemory(NamedTuple):
    """In bytes. `free` is what other programs leave to this one."""

    free: int
    total: int


def choose_device(asked: str, problems: Sequence[Problem], genes_per_step: float, least_bytes: int) -> str:
    """The device for the config key `device`. Where there is a card, `auto` says what it chose and why.

    Args:
        asked: `auto`, `cpu`, `cuda` or `cuda:N`.
        problems: those of the job.
        genes_per_step: how many genes a step breeds if all runs advance together, as a mean over the problems.
        least_bytes: what a block of one run needs on a card.
    """
    if asked != "auto":
        return checked_device(asked)
    import torch

    if not torch.cuda.device_count():
        return "cpu"
    if reason := _reason_against_card(problems, genes_per_step, least_bytes):
        say(f"device=auto chose the CPU: {reason}.")
        return "cpu"
    say("device=auto chose the GPU, with one worker. Its numbers differ from those of device=cpu.")
    return "cuda"


def checked_device(device: str) -> str:
    """A device that was asked for by name. Raises a ValueError if it is missing or cannot compute."""
    if device == "cpu":
        return device
    import torch

    cards = torch.cuda.device_count()
    if int(device.partition(":")[2] or 0) >= cards:
        found = f"only {cards} GPU(s), counted from 0" if cards else "no GPU"
        raise ValueError(f"device={device}, but torch {torch.__version__} finds {found}; use device=cpu")
    if fault := _fault(device):
        raise ValueError(f"device={device}, but {fault}; use device=cpu, or install a torch that was built for it")
    return device


def card_memory(device: str) -> CardMemory:
    import torch

    free = total = torch.cuda.get_device_properties(device).total_memory
    with suppress(RuntimeError, AssertionError):  # not every driver tells
        cached = torch.cuda.memory_reserved(device) - torch.cuda.memory_allocated(device)  # by our own earlier jobs
        free = torch.cuda.mem_get_info(device)[0] + cached
    return CardMemory(free, total)


def _reason_against_card(problems: Sequence[Problem], genes_per_step: float, least_bytes: int) -> str | None:
    # The card is touched last, because workers that are forked afterwards can no longer use it.
    if any(task.backend != "torch" for problem in problems for task in problem.tasks):
        return "the objectives take numpy arrays, so they run on the CPU in any case; device=cuda overrides this"
    if genes_per_step < FEWEST_GENES_ON_A_CARD:
        return (
            f"a step breeds {genes_per_step:,.0f} genes, and we expect a GPU to pay from {FEWEST_GENES_ON_A_CARD:,}; "
            "device=cuda overrides this"
        )
    if fault := _fault("cuda"):
        return fault
    if least_bytes > (free := card_memory("cuda").free):
        return f"one run needs about {least_bytes / 1e9:,.1f} GB, and the GPU has {free / 1e9:,.1f} GB free"
    return None


def _fault(device: str) -> str | None:
    """Why a card cannot compute, if it cannot. The driver also lists cards for which this torch has no kernels."""
    import torch

    try:
        torch.ones(2, dtype=torch.float64, device=device).cumsum(0).tolist()
    except Exception as error:  # torch raises errors of several unrelated types here
        return f"torch {torch.__version__} cannot compute on the GPU ({one_line(error)[:200]})"
    return None
