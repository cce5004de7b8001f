"""Checks arguments, so that an error names the one that is wrong."""

import difflib
import numbers
from collections.abc import Collection, Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray


def check_keywords(given: Iterable[str], known: Collection[str]) -> None:
    for name in given:
        if name not in known:
            meant = [repr(other) for other in difflib.get_close_matches(name, known, 1, cutoff=0.7)]
            if name.removeprefix("no_") in known:
                meant = [f"{name.removeprefix('no_')}=False"]
            raise TypeError(f"there is no setting {name!r}" + "".join(f"; did you mean {one}?" for one in meant))


def number(name: str, value: object, low: float, high: float) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number, not {value!r}")
    if not low <= float(value) <= high:
        raise ValueError(f"{name} must be from {low} to {high}, not {value}")
    return float(value)


def whole_number(name: str, value: object, low: int, high: int) -> int:
    if not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be a whole number, not {value!r}")
    return int(number(name, value, low, high))


def switch(name: str, value: object) -> bool:
    if not isinstance(value, (bool, np.bool_)):
        raise TypeError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def one_of(name: str, value: object, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}")
    return value


def colour(name: str, value: ArrayLike) -> NDArray[Any]:
    array = _numbers(name, value)
    if array.ndim != 3 or array.shape[2] not in (3, 4) or array.size == 0:
        raise ValueError(f"{name} must have the shape (height, width, 3 or 4), not {array.shape}{_hint(array, 3, 4)}")
    if array.dtype.kind != "f" and array.dtype.type not in (np.uint8, np.uint16):
        raise TypeError(f"{name} must hold linear floats, or sRGB as uint8 or uint16, not {array.dtype}")
    return array


def beside_colour(name: str, value: ArrayLike, size: tuple[int, ...], channels: int) -> NDArray[Any]:
    """Flow, depth or a mask, with an axis for its channels."""
    array = _numbers(name, value)
    if array.shape != (*size, channels) and not (channels == 1 and array.shape == size):
        wanted = size if channels == 1 else (*size, channels)
        raise ValueError(
            f"{name} must have the shape {wanted} to fit the colour, not {array.shape}{_hint(array, channels)}"
        )
    return array if array.ndim == 3 else array[..., None]


def for_native(array: NDArray[Any], keeps_integers: bool = False) -> NDArray[Any]:
    """Copies only what is not already of a type that the native part reads."""
    kind = array.dtype.type if keeps_integers and array.dtype.kind == "u" else np.float32
    # What is too large for 32 bits becomes infinite, which the blur allows for.
    with np.errstate(over="ignore", invalid="ignore"):
        return np.require(array, kind, ["ALIGNED"])


def _numbers(name: str, value: ArrayLike) -> NDArray[Any]:
    try:
        array = np.asarray(value)
    except (TypeError, ValueError, RuntimeError) as error:
        raise TypeError(f"{name} cannot be made an array: {error}") from error
    if array.dtype.kind not in "buif":
        held = f"an array of {array.dtype}" if array.ndim else type(value).__name__
        raise TypeError(f"{name} must be an array of real numbers, not {held}")
    return array


def _hint(array: NDArray[Any], *channels: int) -> str:
    if array.ndim == 3 and array.shape[0] in channels and array.size:
        return "; if its channels come first, give numpy.moveaxis(array, 0, -1)"
    return "; give one picture at a time, or use blur_sequence" if array.ndim == 4 else ""
