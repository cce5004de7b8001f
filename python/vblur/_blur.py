"""Blurs sharp frames along their optical flow, as `vblur apply` does."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from typing import TYPE_CHECKING, Any, Literal, TypedDict

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arguments, _messages, _native

if TYPE_CHECKING:
    from typing_extensions import Unpack

_ESTIMATES = ("sky", "strands", "shadows", "reflections")
# The passes that go with the colour, in the native part's order, and their channels.
_PASSES = {"flow": 2, "back_flow": 2, "depth": 1, "sharp_mask": 1}


class BlurSettings(TypedDict, total=False):
    """The settings of `blur` and `blur_sequence`. They are those of `vblur apply`, with the same defaults."""

    shutter: float
    """The shutter angle in degrees. The exposure lasts `shutter / 360` frames. Default: 180."""
    shutter_position: Literal["start", "centre", "center", "end"]
    """Where in the exposure the frame's instant lies. Default: "centre"."""
    method: Literal["layered", "reconstruct", "object", "off"]
    """Default: "layered"."""
    samples: int | None
    """Taps on a long streak. Default: 36 for "layered"."""
    estimates: str | Collection[str]
    """Any of "sky", "strands", "shadows" and "reflections"; or "all" or "none", for sequences. Default: "sky"."""
    inverse_depth: bool
    """Depth is larger when nearer, as disparity is."""
    zero_depth_is_near: bool
    """A depth of 0 is the nearest, and not the sky."""
    device: str | int | None
    """The Vulkan device's index, or part of its name. Default: the most capable."""


def blur(
    colour: ArrayLike,
    flow: ArrayLike | None = None,
    *,
    back_flow: ArrayLike | None = None,
    depth: ArrayLike | None = None,
    sharp_mask: ArrayLike | None = None,
    **settings: Unpack[BlurSettings],
) -> NDArray[Any]:
    """Returns a sharp picture with motion blur, in the same shape and type.

    Args:
        colour: (height, width, 3 or 4). Floats are linear light, with premultiplied alpha. `uint8` and `uint16` are
            sRGB, with straight alpha.
        flow: (height, width, 2), the pixels from this frame to the next: x right, then y down.
        back_flow: The same to the previous frame. Either is enough; with both, paths can curve.
        depth: (height, width), in any unit. 0 and infinity are the sky, and NaN is unknown. Without it, whatever
            moves unlike the background is taken to be in front.
        sharp_mask: (height, width), true or 1 where the picture is to stay sharp.
        **settings: `shutter` in degrees, which is 180 by default, and the others of `BlurSettings`.

    Raises:
        TypeError, ValueError: An argument is wrong.
        RuntimeError: There is no Vulkan driver, the device failed, or this process was forked after using vblur.

    Warns:
        InputWarning: The vectors look wrong.
    """
    given = zip(_PASSES, [flow, back_flow, depth, sharp_mask])
    passes = {kind: [(kind, value)] for kind, value in given if value is not None}
    return _blur_frames([("colour", colour)], passes, settings)[0]


def blur_sequence(
    colour: Iterable[ArrayLike],
    flow: Iterable[ArrayLike] | None = None,
    *,
    back_flow: Iterable[ArrayLike] | None = None,
    depth: Iterable[ArrayLike] | None = None,
    sharp_mask: Iterable[ArrayLike] | None = None,
    **settings: Unpack[BlurSettings],
) -> list[NDArray[Any]]:
    """Returns consecutive sharp frames with motion blur. Each one's neighbours show what lies behind moving things.

    The arguments are as for `blur`, with an array for each frame: a list, say, or one array with a further first axis.
    As flow lies between frames, `flow` may leave out the last frame and `back_flow` the first.
    """
    colours = _numbered("colour", colour)
    passes = {}
    for kind, values in zip(_PASSES, [flow, back_flow, depth, sharp_mask]):
        if values is None:
            continue
        items = list(_items(kind, values))
        if kind.endswith("flow") and 0 < len(items) == len(colours) - 1:
            items.insert(0 if kind == "back_flow" else len(items), _Missing)
        if len(items) != len(colours):
            raise ValueError(f"{kind} has {len(items)} frames, but colour has {len(colours)}")
        passes[kind] = _numbered(kind, items)
    return _blur_frames(colours, passes, settings) if colours else []


class _Missing:
    """Stands for the flow that would lead out of a sequence."""


def _items(name: str, values: Iterable[Any]) -> Iterable[Any]:
    try:
        return iter(values)
    except TypeError:
        raise TypeError(f"{name} must be a sequence of arrays, not {type(values).__name__}") from None


def _numbered(name: str, values: Iterable[Any]) -> list[tuple[str, Any]]:
    return [(f"{name}[{index}]", value) for index, value in enumerate(_items(name, values))]


def _blur_frames(
    colours: list[tuple[str, Any]], passes: dict[str, list[tuple[str, Any]]], settings: BlurSettings
) -> list[NDArray[Any]]:
    options = _options(settings)
    if "flow" not in passes and "back_flow" not in passes:
        raise TypeError("give flow, back_flow or both")
    arrays = [_arguments.colour(name, value) for name, value in colours]
    shape, dtype = arrays[0].shape, arrays[0].dtype

    def checked(kind: str, name: str, value: Any) -> tuple[str, NDArray[Any] | None]:
        if value is _Missing:
            return name, None
        array = _arguments.beside_colour(name, value, shape[:2], _PASSES[kind])
        return name, _arguments.for_native(array)

    frames = []
    for index, ((name, _), array) in enumerate(zip(colours, arrays)):
        if (array.shape, array.dtype) != (shape, dtype):
            raise ValueError(f"{name} is {array.shape} of {array.dtype}, but colour[0] is {shape} of {dtype}")
        others = [checked(kind, *passes[kind][index]) if kind in passes else None for kind in _PASSES]
        frames.append(((name, _arguments.for_native(array, keeps_integers=True)), others))
    pictures, findings = _native.blur_arrays(frames, options)
    _messages.warn(findings, BlurSettings.__annotations__, depth=2)
    with np.errstate(over="ignore"):
        return [picture.astype(dtype, copy=False) for picture in pictures]


def _options(settings: BlurSettings) -> _native.Options:
    _arguments.check_keywords(settings, [*BlurSettings.__annotations__, *_PASSES])
    samples, device = settings.get("samples"), settings.get("device")
    shutter = _arguments.number("shutter", settings.get("shutter", 180), 0, 3600)
    if 0 < shutter <= 2:
        advice = f"for {shutter:g} of a frame, give {360 * shutter:g}"
        _messages.warn([f"shutter is in degrees, so {shutter:g} gives next to no blur; {advice}"], (), depth=3)
    positions, methods = ["start", "centre", "center", "end"], ["layered", "reconstruct", "object", "off"]
    return _native.Options(
        shutter=shutter,
        shutter_position=_arguments.one_of("shutter_position", settings.get("shutter_position", "centre"), positions),
        method=_arguments.one_of("method", settings.get("method", "layered"), methods),
        samples=None if samples is None else _arguments.whole_number("samples", samples, 1, 256),
        estimates=_estimates(settings.get("estimates", "sky")),
        inverse_depth=_arguments.switch("inverse_depth", settings.get("inverse_depth", False)),
        zero_depth_is_near=_arguments.switch("zero_depth_is_near", settings.get("zero_depth_is_near", False)),
        device=None if device is None else str(device),
    )


def _estimates(given: str | Collection[str]) -> list[str]:
    names = given.split(",") if isinstance(given, str) else list(_items("estimates", given))
    if names in (["all"], ["none"]):
        return list(_ESTIMATES) if names == ["all"] else []
    return [_arguments.one_of("each of estimates", name, _ESTIMATES) for name in names]
