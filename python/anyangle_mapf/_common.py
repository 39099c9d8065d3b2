"""What crosses the border to the native module."""

import json
import warnings
from dataclasses import is_dataclass
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._errors import InputWarning

Read = TypeVar("Read", _native.Problem, _native.Plan, _native.ShiftReport)


def to_json(**keys: object) -> str:
    """A JSON object, in which dataclasses are objects, and arrays and other iterables are lists."""
    return json.dumps(keys, default=_plain)


def _plain(value: Any) -> object:
    if is_dataclass(value):
        return vars(value)
    return np.asarray(value).tolist() if hasattr(value, "__array__") else list(value)


def read_only(array: NDArray[Any]) -> NDArray[Any]:
    """The array, locked: a change to it would not reach the native object that it describes."""
    array.flags.writeable = False
    return array


def with_warnings(read: Read) -> Read:
    """Issues the reader's warnings at the line that called the caller."""
    for warning in read.warnings():
        warnings.warn(warning, InputWarning, stacklevel=3)
    return read


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"
