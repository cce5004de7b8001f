"""Runs the release build of vblur, for the other scripts here."""

import json
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

ROOT = Path(__file__).resolve().parent.parent
VBLUR = ROOT / "target/release/vblur"
BEVY = ROOT / "bevy/target/debug/bevy-peer"
DATA = ROOT / "tests/data"
SCENES = {path.stem: path for path in sorted((DATA / "scenes").glob("*.glb"))}


def output_of(*command: object) -> str:
    ran = subprocess.run([str(word) for word in command], capture_output=True, text=True, check=False)
    if ran.returncode != 0:
        raise SystemExit(f"{command[0]} failed: {ran.stderr.strip()}")
    return ran.stdout


def render(scene: object, options: str, program: list[object] | None = None, frame: int = 15) -> Image.Image:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "frame.png"
        output_of(*(program or [VBLUR, "render"]), scene, "--frame", frame, *options.split(), "--out", path)
        return Image.open(path).convert("RGB")


def apply(frames: Path, options: str) -> Image.Image:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "frame.png"
        output_of(VBLUR, "apply", frames, *options.split(), "--out", path)
        return Image.open(path).copy()


def bench(scene: object, options: str, runs: int = 5) -> dict[str, Any]:
    return json.loads(output_of(VBLUR, "bench", scene, "--json", "--runs", runs, *options.split()))


def psnr(picture: Image.Image | np.ndarray, truth: Image.Image | np.ndarray) -> float:
    error = (np.asarray(picture, float) - np.asarray(truth, float)) / 255
    return float(-10 * np.log10((error**2).mean() + 1e-10))


def worst_patch(picture: Image.Image, truth: Image.Image) -> float:
    """The RMS error of the worst 8x8 patch in 8-bit levels, at half size so that anti-aliasing counts little."""
    ours, theirs = (np.asarray(image.reduce(2), float) for image in (picture, truth))
    patches = np.lib.stride_tricks.sliding_window_view(((ours - theirs) ** 2).mean(2), (8, 8))
    return float(np.sqrt(patches.mean((2, 3)).max()))


def false_detail(picture: Image.Image, truth: Image.Image) -> float:
    """As in tests/suite/worst_spots.rs: the worst 16x16 patch of roughness that the truth has nowhere near."""
    windows = np.lib.stride_tricks.sliding_window_view

    def roughness(image: Image.Image) -> np.ndarray:
        levels = np.pad(np.asarray(image, float), [(1, 1), (1, 1), (0, 0)], "edge")
        around = sum(np.roll(levels, step, axis) for step in [-1, 1] for axis in [0, 1]) / 4
        return np.abs(levels - around)[1:-1, 1:-1].max(2)

    allowed = windows(np.pad(roughness(truth), 2, "edge"), (5, 5)).max((2, 3))
    squares = (roughness(picture) - allowed).clip(0) ** 2
    return float(np.sqrt(windows(squares, (16, 16))[::4, ::4].mean((2, 3)).max()))


def finishes(options: list[str]) -> dict[str, list[tuple[float, float]]]:
    """For each hard scene under `--studio`, and each of the options: the worst patch, and the frame's time."""
    cases = {path.stem: (path, 10) for path in sorted((DATA / "moving").glob("*.gltf"))}
    results = {}
    for name, (scene, frame) in (cases | {name: (name, 15) for name in ["chase", "orbits"]}).items():
        given = [f"--studio --size 640x360 {own}" for own in ["--method reference --samples 128", *options]]
        truth, *pictures = (render(scene, own, frame=frame) for own in given)
        times = [bench(scene, f"{own} --frame {frame}", 3)["frame_ms"] for own in given[1:]]
        results[name] = [(worst_patch(picture, truth), ms) for picture, ms in zip(pictures, times)]
    return results


def truth_of(scene: str) -> Image.Image:
    return Image.open(DATA / "truth" / f"{scene}.png").convert("RGB")


def score(scene: str, options: str) -> float:
    """PSNR against the path-traced truth."""
    return psnr(render(SCENES[scene], f"--size 640x360 {options}"), truth_of(scene))
