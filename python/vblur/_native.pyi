from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any, TypeAlias, final

import numpy as np
from numpy.typing import NDArray

_Named: TypeAlias = tuple[str, NDArray[Any] | None]
_Path: TypeAlias = str | PathLike[str]

VERSION: str

@final
class Options:
    def __init__(
        self,
        *,
        shutter: float,
        shutter_position: str,
        samples: int | None,
        estimates: Sequence[str],
        method: str = "layered",
        inverse_depth: bool = False,
        zero_depth_is_near: bool = False,
        device: str | None = None,
    ) -> None: ...

@final
class Renderer:
    def __init__(self, scene: _Path, words: Sequence[str], shake: float, seed: int) -> None: ...
    @property
    def frames(self) -> tuple[int, int]: ...
    @property
    def warnings(self) -> list[str]: ...
    def frame(
        self, number: int, is_linear: bool
    ) -> tuple[list[NDArray[Any]], list[list[float]], list[list[float]], bool]: ...

def blur_arrays(
    frames: Sequence[tuple[_Named, Sequence[_Named | None]]], options: Options
) -> tuple[list[NDArray[Any]], list[str]]: ...
def blur_layer(
    files: Mapping[int, _Path], frame: int, layer: str, options: Options
) -> tuple[dict[str, NDArray[np.float32]], dict[str, str]]: ...
def channel_names(file: _Path) -> list[str]: ...
def run_program(words: Sequence[str]) -> int: ...
