"""Draws a scene with its ground truth, as `vblur render` does."""

from __future__ import annotations

import os
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, SupportsIndex, TypedDict

import numpy as np
from numpy.typing import DTypeLike, NDArray

from . import _arguments, _messages, _native

if TYPE_CHECKING:
    from typing_extensions import Unpack


class RenderSettings(TypedDict, total=False):
    """The options of `vblur render`, with the same defaults. `vblur render --help` explains each."""

    size: tuple[int, int]
    """Width and height. Default: (1280, 720)."""
    fps: float | str
    supersample: int
    animation: str | int | None
    camera: str | int | None
    turntable: float | None
    no_guess_cuts: bool
    eye: tuple[float, float, float, float, float] | None
    method: str
    shutter: float | str
    """An angle in degrees, or a time such as "1/60". Default: 180."""
    shutter_position: Literal["start", "centre", "center", "end"]
    shutter_curve: str
    rolling_shutter: float
    samples: int | None
    quality: Literal["full", "fast"]
    steps: int | Literal["auto"] | None
    camera_motion: float
    object_motion: float
    two_pass: bool
    taps_each_way: int | None
    separation: float | None
    sprite_effect: str
    sprite_step: float
    environment: str | os.PathLike[str] | None
    environment_turn: float
    ambient: float
    exposure: float | None
    shadows: bool
    scene_lights: bool
    studio: bool
    antialias: bool | None
    ground: bool | None
    tone_map: str | None
    background: str | None
    device: str | int | None


# The command line's words for a switch that is True, and for one that is False.
_SWITCHES: dict[str, tuple[str | None, str | None]] = {
    "no_guess_cuts": ("--no-guess-cuts", None),
    "two_pass": ("--two-pass", None),
    "shadows": (None, "--no-shadows"),
    "scene_lights": (None, "--no-scene-lights"),
    "studio": ("--studio", None),
    "antialias": ("--antialias", "--no-antialias"),
    "ground": ("--ground", "--no-ground"),
}
_KEYWORDS = [*RenderSettings.__annotations__, "shake", "seed", "dtype"]
_MOST = 2**32 - 1


@dataclass(frozen=True, eq=False, repr=False)
class Frame:
    """One frame and its ground truth. All but `blurred` are of the frame's instant.

    The camera's conventions are OpenCV's: x is right, y down and z forward, and the centre of the top left pixel is
    (0, 0). Pixel (u, v) shows the point `depth * inv(intrinsics) @ (u, v, 1)`, and `pose` takes that to the world.

    Attributes:
        blurred: (height, width, 3) of the renderer's `dtype`. A transparent background adds alpha.
        sharp: The same, without blur.
        flow: (height, width, 2) of `float32`, the pixels to the next frame: x right, then y down.
        depth: (height, width) of `float32`, along the camera's axis in the scene's units. The sky is infinite.
        occlusion: (height, width) of `bool`, true where the next frame hides the point or has it outside the picture.
        intrinsics: (3, 3) of `float64`, in pixels.
        pose: (4, 4) of `float64`, from the camera to the world, which is glTF's and has y up.
        is_orthographic: If true, `inv(intrinsics) @ (u, v, 1)` gives the point's x and y, whatever its depth.
    """

    blurred: NDArray[Any]
    sharp: NDArray[Any]
    flow: NDArray[np.float32]
    depth: NDArray[np.float32]
    occlusion: NDArray[np.bool_]
    intrinsics: NDArray[np.float64]
    pose: NDArray[np.float64]
    is_orthographic: bool

    def __repr__(self) -> str:
        return f"<vblur.Frame {self.depth.shape[1]}x{self.depth.shape[0]} of {self.blurred.dtype}>"


class Renderer:
    """Renders a scene on a Vulkan device of its own. Threads may share one, and then take turns.

    Args:
        scene: A .gltf or .glb file, or the name of a built-in scene such as "chase".
        shake: Turns the camera as a hand would, by about this many degrees (RMS) around each of its axes.
        seed: Chooses the shake.
        dtype: Of the pictures. `uint8` is sRGB as in a PNG. `float32` is linear light as in an EXR, with no tone map.
        **settings: `size`, `shutter`, `camera` and the others of `RenderSettings`.

    Raises:
        TypeError, ValueError: An argument is wrong, or the file is damaged.
        FileNotFoundError: There is no such file.
        RuntimeError: There is no Vulkan driver, the device failed, or this process was forked after using vblur.

    Warns:
        InputWarning: Part of the file is not supported, or a setting has no effect.
    """

    def __init__(
        self,
        scene: str | os.PathLike[str],
        *,
        shake: float = 0.0,
        seed: SupportsIndex = 0,
        dtype: DTypeLike = np.uint8,
        **settings: Unpack[RenderSettings],
    ) -> None:
        if not isinstance(scene, (str, os.PathLike)):
            raise TypeError(f"scene must be a path or a name, not {type(scene).__name__}")
        _arguments.check_keywords(settings, _KEYWORDS)
        if dtype not in ("uint8", "float32", np.uint8, np.float32):
            raise ValueError(f"dtype must be uint8 or float32, not {dtype!r}")
        self._is_linear = np.dtype(dtype) == np.float32
        words = [word for name, value in settings.items() if value is not None and (word := _word(name, value))]
        shake, seed = _arguments.number("shake", shake, 0, 45), _arguments.whole_number("seed", seed, 0, _MOST)
        try:
            self._native = _native.Renderer(scene, words, shake, seed)
        except ValueError as error:
            raise ValueError(_messages.reworded(str(error), _KEYWORDS)) from None
        _messages.warn(self._native.warnings, _KEYWORDS, depth=1)

    @property
    def frames(self) -> range:
        """The numbers of the frames that play the animation once."""
        return range(*self._native.frames)

    def frame(self, number: SupportsIndex) -> Frame:
        """Renders the frame that shows the time `number / fps`. It does not depend on what was rendered before."""
        number = _arguments.whole_number("number", number, 0, _MOST - 1)
        (blurred, sharp, flow, depth, hidden), intrinsics, pose, is_flat = self._native.frame(number, self._is_linear)
        occlusion = hidden[..., 0].view(np.bool_)
        return Frame(blurred, sharp, flow, depth[..., 0], occlusion, np.array(intrinsics), np.array(pose), is_flat)


def _word(name: str, value: Any) -> str | None:
    """The setting as the command line has it, where it is checked."""
    if name in _SWITCHES:
        return _SWITCHES[name][0 if _arguments.switch(name, value) else 1]
    if name in ("size", "eye"):
        count, separator = (2, "x") if name == "size" else (5, ",")
        if np.asarray(value, object).shape != (count,):
            raise ValueError(f"{name} must be {count} numbers, not {value!r}")
        value = separator.join(map(str, value))
    return f"--{name.replace('_', '-')}={os.fspath(value) if isinstance(value, os.PathLike) else value}"
