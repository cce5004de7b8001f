"""Measures the blur of sharp pictures that come with forward flow and depth, as a dataset's do."""

import tempfile
import timeit
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import OpenEXR
from measure import SCENES, VBLUR, apply, output_of, psnr
from PIL import Image


def write_frames(scene: Path, folder: Path) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Writes frames 14 to 16, and returns the colour, flow and depth of the middle one."""
    files = ["--out", folder / "%d.png", "--flow", folder / "%d.flo", "--depth", folder / "%d.exr"]
    output_of(VBLUR, "render", scene, *"--size 640x360 --method off --frames 14..=16".split(), *files)
    (depth,) = OpenEXR.File(str(folder / "15.exr")).channels().values()
    flow = np.fromfile(folder / "15.flo", "<f4")[3:].reshape(360, 640, 2)
    return np.asarray(Image.open(folder / "15.png")), flow, depth.pixels


def mean_along_flow(colour: np.ndarray, flow: np.ndarray, taps: int = 32) -> np.ndarray:
    """The usual few lines, at their best: bilinear taps in linear light, over a centred 180° shutter."""
    levels = colour / 255
    linear = np.where(levels <= 0.04045, levels / 12.92, ((levels + 0.055) / 1.055) ** 2.4)
    last = np.array(flow.shape[1::-1]) - 1
    pixels, total = np.moveaxis(np.indices(flow.shape[:2])[::-1], 0, -1), np.zeros_like(linear)
    for instant in (np.arange(taps) + 0.5) / taps / 2 - 0.25:
        places = (pixels + instant * flow).clip(0, last)
        corner = np.minimum(places.astype(int), last - 1)
        for step in [(0, 0), (1, 0), (0, 1), (1, 1)]:
            weight = (1 - np.abs(places - corner - step)).prod(-1, keepdims=True)
            total += weight * linear[corner[..., 1] + step[1], corner[..., 0] + step[0]] / taps
    return (255 * np.where(total <= 0.0031308, 12.92 * total, 1.055 * total ** (1 / 2.4) - 0.055)).round()


def one_picture_rows(scenes: dict[str, Path], truth_of: Callable[[str], Image.Image]) -> list[list[object]]:
    rows = []
    for name, scene in scenes.items():
        with tempfile.TemporaryDirectory() as temporary:
            folder = Path(temporary)
            colour, flow, _ = write_frames(scene, folder)
            alone, beside = (
                apply(folder / f"{n}.png", f"--vectors {folder}/{n}.flo --depth {folder}/{n}.exr {more}").convert("RGB")
                for n, more in [("15", ""), ("%d", "--frame 15")]
            )
        truth = truth_of(name)
        pictures = [colour, mean_along_flow(colour, flow), np.asarray(alone), np.asarray(beside)]
        rows.append([name, *(psnr(picture, truth) for picture in pictures)])
    return rows


def warm_call_rows() -> list[list[object]]:
    # Only this table needs the package.
    import vblur

    rows: list[list[object]] = []
    for name, scene in SCENES.items():
        with tempfile.TemporaryDirectory() as temporary:
            folder = Path(temporary)
            colour, flow, depth = write_frames(scene, folder)
            files = [folder / "15.png", "--vectors", folder / "15.flo", "--depth", folder / "15.exr"]
            ways: list[Callable[[], object]] = [
                partial(output_of, VBLUR, "apply", *files, "--out", folder / "out.png"),
                partial(vblur.blur, colour, flow, depth=depth),
            ]
            program, call = np.min([[timeit.timeit(way, number=1) for way in ways] for _ in range(5)], axis=0)
        rows.append([name, round(1e3 * program), float(call / program)])
    return rows
