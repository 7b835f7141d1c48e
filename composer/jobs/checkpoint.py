"""Files of tensors and plain values, which hold no code."""

import io
import pickle
import warnings
from pathlib import Path
from typing import Any

import torch

from composer.results.files import FORMAT_VERSION, atomic, check_format


def write_checkpoint(path: Path, content: dict[str, Any]) -> None:
    # Through memory, because torch reports a full disk as an obscure RuntimeError.
    buffer = io.BytesIO()
    torch.save({"format": FORMAT_VERSION, **content}, buffer)
    with atomic(path) as file:
        file.write(buffer.getbuffer())


def read_checkpoint(path: Path) -> dict[str, Any]:
    data = path.read_bytes()
    try:
        with warnings.catch_warnings(action="ignore"):
            content = torch.load(io.BytesIO(data), map_location="cpu", weights_only=True)
    except (pickle.UnpicklingError, RuntimeError, EOFError, ValueError, LookupError, OSError):
        raise ValueError(f"{path} is damaged, or holds more than a checkpoint's tensors and plain values") from None
    check_format(content, path)
    return content
