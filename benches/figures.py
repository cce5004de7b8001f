"""Prints the tables of docs/figures.md. Run it through scripts/figures."""

import argparse
import base64
import json
import os
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from statistics import geometric_mean, mean
from typing import Any

import numpy as np
import OpenEXR
from flow import one_picture_rows, warm_call_rows
from measure import (
    BEVY,
    DATA,
    ROOT,
    SCENES,
    VBLUR,
    apply,
    bench,
    false_detail,
    finishes,
    output_of,
    psnr,
    render,
    score,
    truth_of,
)
from model import write_windmill
from PIL import Image

TILED = ["reconstruct", "layered"]
QUALITIES = ["full", "fast"]
BEVY_OPTIONS = "--blur bevy --samples 8"


def table(header: list[str], rows: Iterable[list[object]], digits: int = 1) -> None:
    lines: list[Iterable[object]] = [header, ["---"] + ["---:"] * (len(header) - 1), *rows]
    for row in lines:
        print("|", " | ".join(f"{cell:.{digits}f}" if isinstance(cell, float) else str(cell) for cell in row), "|")
    print(flush=True)


def with_mean(rows: list[list[object]]) -> list[list[object]]:
    return [*rows, ["**mean**", *(mean(column) for column in list(zip(*rows))[1:])]]


def least_of_rounds(one_round: Callable[[], list[float]], rounds: int = 3) -> list[float]:
    """Rounds interleave what is compared, so that a slow spell of the machine weighs on all of it alike."""
    return [min(column) for column in zip(*(one_round() for _ in range(rounds)))]


def quality() -> None:
    methods = ["camera", "object", *TILED, "layered --steps 4", "reference"]
    peers = [line.split("\t") for line in (DATA / "peers.tsv").read_text().splitlines()[1:]]
    rows = [[name, *map(float, theirs), *(score(name, f"--method {m}") for m in methods)] for name, *theirs in peers]
    table(["scene", "no blur", "Bevy", "Blender", *(f"`{method}`" for method in methods)], with_mean(rows))


def lit() -> None:
    def row(scene: Path) -> list[object]:
        truth = Image.open(scene.with_suffix(".png")).convert("RGB")
        options = "--size 640x360 --ambient 0 --exposure 0 --background 000000 --method"
        return [scene.stem, *(psnr(render(scene, f"{options} {method}"), truth) for method in methods)]

    methods = ["off", "layered", "layered --steps 4", "reference"]
    table(["scene", *(f"`{method}`" for method in methods)], map(row, sorted((DATA / "lit").glob("*.glb"))))


def steps() -> None:
    options = ["--steps 1", "--steps 4", "--steps auto", "--method reference --samples 16"]
    rows = [[name, *(worst for worst, _ in row), row[2][1] / row[3][1]] for name, row in finishes(options).items()]
    labels = [f"`{own.removeprefix('--method ')}`" for own in options]
    table(["scene", *labels, "`auto`'s time ÷ `reference`'s"], with_mean(rows))


def generated(folder: str) -> dict[str, Path]:
    """Scenes that the test suite generates and leaves in the build folder."""
    scenes = {path.stem: path for path in sorted((ROOT / "target/tmp" / folder).glob("*.glb"))}
    if not scenes:
        raise SystemExit("run scripts/test first: it makes these scenes")
    return scenes


def against_reference(bevy: Path, path: Path) -> list[float]:
    """The PSNR of no blur, Bevy and the two tiled filters."""
    truth, sharp, *ours = (render(path, f"--size 640x360 --method {m}") for m in ["reference", "off", *TILED])
    theirs = render(path, f"--size 640x360 {BEVY_OPTIONS}", [bevy])
    return [psnr(picture, truth) for picture in [sharp, theirs, *ours]]


def others(bevy: Path) -> None:
    for folder in ["held_out", "camera_moves"]:
        rows = [[name, *against_reference(bevy, path)] for name, path in generated(folder).items()]
        table(["scene", "no blur", "Bevy", "`reconstruct`", "`layered`"], with_mean(rows))


def flicker(bevy: Path) -> None:
    """How the error against `reference` changes from one frame to the next."""

    def row(name: str) -> list[object]:
        def frames(options: str, program: list[object] | None = None) -> np.ndarray:
            pictures = (render(SCENES[name], f"--size 640x360 {options}", program, frame) for frame in range(13, 18))
            return np.stack([np.asarray(picture, float) for picture in pictures])

        truth = frames("--method reference")
        tried = [frames(BEVY_OPTIONS, [bevy]), *(frames(f"--method {method}") for method in TILED)]
        squares = [(np.diff(sequence - truth, axis=0) ** 2).mean((0, 3)) for sequence in tried]
        worst = [square[:352].reshape(22, 16, 40, 16).mean((1, 3)).max() for square in squares]
        return [name, *(float(np.sqrt(value)) for value in [*(square.mean() for square in squares), *worst])]

    methods = ["Bevy", *(f"`{method}`" for method in TILED)]
    rows = [row(name) for name in ["chase", "cross", "drive", "fan", "pan", "slide"]]
    table(["scene", *methods, *(f"{method}, worst" for method in methods)], with_mean(rows))


def large() -> None:
    def row(name: str, scene: Path) -> list[object]:
        options = ["reference", *(f"reconstruct --quality {quality}" for quality in QUALITIES)]
        truth, *ours = (render(scene, f"--size 1920x1080 --method {option}") for option in options)
        return [name, *(measure(picture, truth) for measure in [psnr, false_detail] for picture in ours)]

    tuned, others = (with_mean([row(*case) for case in scenes.items()]) for scenes in [SCENES, generated("held_out")])
    header = ["scene", *(f"`{quality}`, {unit}" for unit in ["dB", "false detail"] for quality in QUALITIES)]
    table(header, [*tuned, ["held-out mean", *others[-1][1:]]])


def blur_ms_in_bevy(bevy: Path, scene: Path, options: str) -> float:
    """The median over frames 13 to 15."""
    return json.loads(output_of(bevy, scene, *f"--size 1920x1080 --bench 3 {options}".split()))["blur_ms"]


def with_geometric_mean(rows: list[list[object]]) -> list[list[object]]:
    """The second column is Bevy's time, and those after it are ratios."""
    return [*rows, ["**geometric mean**", "", *(geometric_mean(column) for column in list(zip(*rows))[2:])]]


def speed(bevy: Path) -> None:
    def of_library(scene: Path, frame: int) -> list[float]:
        def ours(options: str) -> dict[str, Any]:
            return bench(scene, f"--size 1920x1080 --frame {frame} --method {options}", 3)

        plain = [ours(method)["blur_ms"] for method in ["reconstruct --quality fast", *TILED]]
        fast, full = (ours(f"reconstruct --antialias --quality {quality}")["passes"] for quality in ["fast", "full"])
        # The program keeps the previous colour itself. For an engine, the blur would copy it, as `off` does.
        full["keep colour"] = ours("off")["passes"]["copy"]
        filtering = [sum(times.values()) - times["geometry"] - times["velocity"] for times in [fast, full]]
        return [*filtering, *plain]

    def row(label: str, scene: Path, frame: int) -> list[object]:
        theirs, *ours = least_of_rounds(
            lambda: [blur_ms_in_bevy(bevy, scene, BEVY_OPTIONS), *of_library(scene, frame)], 2
        )
        return [label, round(theirs), *(ms / theirs for ms in ours)]

    header = ["scene", "Bevy, ms", "`fast` in an engine", "`full` in an engine", "`fast`", "`full`", "`layered`"]
    rows = with_geometric_mean([row(name, path, 15) for name, path in SCENES.items()])
    table(header, [*rows, row("nothing moving", SCENES["slide"], 0)], 2)


def bevy_quality(bevy: Path) -> None:
    def scores(scene: Path, truth: Image.Image) -> list[float]:
        blurs = [BEVY_OPTIONS, "--blur vblur --quality full", "--no-blur"]
        return [psnr(render(scene, f"--size 640x360 {blur}", [bevy]), truth) for blur in blurs]

    traced = [[name, *scores(path, truth_of(name))] for name, path in SCENES.items()]
    others = [
        scores(path, render(path, "--size 640x360 --method reference")) for path in generated("held_out").values()
    ]
    table(
        ["scene", "Bevy's blur", "vblur", "no blur"], [*with_mean(traced), ["held-out mean", *map(mean, zip(*others))]]
    )


def bevy_speed(bevy: Path) -> None:
    def row(name: str, scene: Path) -> list[object]:
        blurs = [BEVY_OPTIONS, "--blur vblur"]
        theirs, ours = least_of_rounds(lambda: [blur_ms_in_bevy(bevy, scene, blur) for blur in blurs], 2)
        return [name, round(theirs), ours / theirs]

    table(
        ["scene", "Bevy's blur, ms", "vblur ÷ Bevy's"],
        with_geometric_mean([row(*scene) for scene in SCENES.items()]),
        2,
    )


def shots(folder: Path) -> None:
    rows = []
    for shot in sorted(path.parent for path in folder.glob("*/truth.png")):
        options = ["--view sharp", "--method reconstruct", ""]
        sharp, *ours = (apply(shot / "%04d.exr", f"--frame 15 {option}") for option in options)
        pictures = [sharp, Image.open(shot / "blender.png"), ours[0], apply(shot / "0015.exr", ""), ours[1]]
        truth = over_green(Image.open(shot / "truth.png"))
        rows.append([shot.name, *(psnr(over_green(picture), truth) for picture in pictures)])
    table(["shot", "no blur", "Blender", "`reconstruct`", "`layered`, one file", "`layered`"], with_mean(rows))


def one_picture() -> None:
    header = ["scene", "no blur", "mean along the flow", "vblur", "vblur, with neighbours"]
    table(header, with_mean(one_picture_rows(SCENES, truth_of)))
    others = generated("held_out")
    rows = one_picture_rows(others, lambda name: render(others[name], "--size 640x360 --method reference"))
    table(header, [["held-out mean", *with_mean(rows)[-1][1:]]])


def python() -> None:
    table(["scene", "`apply`, ms", "a warm call ÷ `apply`"], with_geometric_mean(warm_call_rows()), 2)


def estimates(folder: Path) -> None:
    rows = []
    for shot in sorted(path.parent for path in folder.glob("*/truth.png")):
        options = ["--estimates none", "", "--estimates all"]
        ours = (apply(shot / "%04d.exr", f"--frame 15 {option}") for option in options)
        truth = over_green(Image.open(shot / "truth.png"))
        rows.append([shot.name, *(psnr(over_green(one), truth) for one in [Image.open(shot / "blender.png"), *ours])])
    table(["shot", "Blender", "`--estimates none`", "default", "`--estimates all`"], rows)


def over_green(picture: Image.Image) -> np.ndarray:
    """Mixed in linear light, so that alpha counts."""
    rgba = np.asarray(picture.convert("RGBA"), float) / 255
    colour, alpha = rgba[..., :3], rgba[..., 3:]
    linear = np.where(colour <= 0.04045, colour / 12.92, ((colour + 0.055) / 1.055) ** 2.4)
    mixed = linear * alpha + np.array([0.03, 0.12, 0.05]) * (1 - alpha)
    return 255 * np.where(mixed <= 0.0031308, 12.92 * mixed, 1.055 * mixed ** (1 / 2.4) - 0.055)


def enlarge(source: Path, destination: Path) -> None:
    """Three times as wide and as tall."""
    channels = {}
    for part in OpenEXR.File(str(source), separate_channels=True).parts:
        for name, channel in part.channels.items():
            pixels = channel.pixels.repeat(3, 0).repeat(3, 1)
            channels[name] = pixels * 3 if ".Vector." in name else pixels
    OpenEXR.File({"compression": OpenEXR.ZIP_COMPRESSION}, channels).write(str(destination))


def footage(folder: Path) -> None:
    def seconds(*arguments: object) -> float:
        start = time.perf_counter()
        output_of(VBLUR, "apply", *arguments)
        return time.perf_counter() - start

    def one_round(large: Path) -> list[float]:
        frame, out = bench("chase", "--size 1920x1080 --no-shadows", 3)["frame_ms"] / 1e3, large / "out.exr"
        return [
            frame,
            seconds(large / "%04d.exr", "--frame", 15, "--out", out),
            seconds(large / "0015.exr", "--out", out),
        ]

    rows = []
    for shot in sorted(path.parent for path in folder.glob("*/truth.png")):
        with tempfile.TemporaryDirectory() as name:
            large = Path(name)
            for file in shot.glob("*.exr"):
                enlarge(file, large / file.name)
            frame, *ours = least_of_rounds(partial(one_round, large))
        rows.append([shot.name, ours[0], *(taken / frame for taken in ours)])
    table(["shot", "seconds", "÷ `chase`'s frame", "one file ÷ `chase`'s frame"], rows)


def swarm() -> None:
    truth = render("swarm", "--no-shadows --method reference --samples 256")
    methods = ["layered", *(f"reference --samples {count}" for count in [4, 8, 10, 12])]
    times = least_of_rounds(lambda: [bench("swarm", f"--no-shadows --method {m}", 3)["frame_ms"] for m in methods])
    scores = [psnr(render("swarm", f"--no-shadows --method {method}"), truth) for method in methods]
    rows = [[f"`{method}`", db, ms / times[0]] for method, db, ms in zip(methods, scores, times)]
    table(["method", "dB", "frame time ÷ `layered`'s"], rows)


def pixels() -> None:
    methods = {"`fast`": "reconstruct --quality fast", "`full`": "reconstruct", "`layered`": "layered"}

    def costs(size: str) -> list[float]:
        width, height = map(int, size.split("x"))
        times = (bench(SCENES["chase"], f"--method {method} --size {size}")["blur_ms"] for method in methods.values())
        return [ms / (width * height) for ms in times]

    sizes = {size: costs(size) for size in ["640x360", "1280x720", "1920x1080", "3840x2160"]}
    rows = [[size, *(a / b for a, b in zip(own, sizes["640x360"]))] for size, own in sizes.items()]
    table(["size", *methods], rows, 2)

    def megabytes(more: str) -> list[float]:
        options = (f"--size 1920x1080 --method {method} {more}" for method in ["off", *methods.values()])
        off, *ours = (bench(SCENES["chase"], each, 1)["gpu_memory_bytes"] for each in options)
        return [(taken - off) / 1e6 for taken in ours]

    cases = {"MB beyond `off` at 1920x1080": "", "with `--antialias`": "--antialias"}
    table(["", *methods], [[label, *megabytes(more)] for label, more in cases.items()])


def write_load(path: Path, triangles: int, nodes: int) -> None:
    """Nodes that each draw the same scatter of small triangles, under one sliding parent."""
    random = np.random.default_rng(1)
    corners = (random.random((triangles, 1, 3)) + 0.01 * random.random((triangles, 3, 3))).astype("<f4").tobytes()
    data = np.array([0, 1000, 0, 0, 0, 1, 0, 0], "<f4").tobytes() + corners
    accessors = [(0, 2, "SCALAR"), (8, 2, "VEC3"), (32, 3 * triangles, "VEC3")]
    channel = {"sampler": 0, "target": {"node": nodes, "path": "translation"}}
    document = {
        "asset": {"version": "2.0"},
        "buffers": [{"byteLength": len(data), "uri": "data:;base64," + base64.b64encode(data).decode()}],
        "bufferViews": [{"buffer": 0, "byteLength": len(data)}],
        "accessors": [
            {"bufferView": 0, "componentType": 5126, "byteOffset": o, "count": n, "type": t} for o, n, t in accessors
        ],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 2}}]}],
        "nodes": [{"mesh": 0, "translation": random.random(3).tolist()} for _ in range(nodes)]
        + [{"children": list(range(nodes))}],
        "animations": [{"samplers": [{"input": 0, "output": 1}], "channels": [channel]}],
    }
    path.write_text(json.dumps(document))


def growth() -> None:
    def cost(triangles: int, nodes: int, frames: int) -> np.ndarray:
        with tempfile.TemporaryDirectory() as folder:
            write_load(Path(folder) / "load.gltf", triangles, nodes)
            start = time.perf_counter()
            arguments = f"render load.gltf --size 320x180 --frames 1..={frames} --out out.gif".split()
            _, status, usage = os.wait4(subprocess.Popen([VBLUR, *arguments], cwd=folder).pid, 0)
            if status != 0:
                raise SystemExit("vblur failed on the generated scene")
            return np.array([time.perf_counter() - start, usage.ru_maxrss])

    loads = {
        "200,000 triangles": ((200_000, 1, 5), 0),
        "10,000 nodes": ((4, 10_000, 5), 1),
        "100 frames": ((1000, 1, 100), 2),
    }
    cost(1000, 1, 2)  # Fills the driver's shader cache.
    tenfold = {
        name: [count * (10 if i == which else 1) for i, count in enumerate(usual)]
        for name, (usual, which) in loads.items()
    }
    table(
        ["ten times", "time", "peak memory"],
        ([name, *map(float, cost(*tenfold[name]) / cost(*loads[name][0]))] for name in loads),
    )


def sequence() -> None:
    def one_round(options: str, out: str) -> list[float]:
        with tempfile.TemporaryDirectory() as folder:
            model, options = Path(folder) / "mill.gltf", f"--size 1920x1080 --method off {options}"
            write_windmill(model)
            start = time.perf_counter()
            output_of(VBLUR, "render", model, *options.split(), "--frames", "0..60", "--out", Path(folder) / out)
            return [(time.perf_counter() - start) / 60 * 1e3, bench(model, options, 20)["frame_ms"]]

    def row(options: str, out: str) -> list[object]:
        written, drawn = least_of_rounds(lambda: one_round(options, out))
        return [f"`{options} --out {out}`".replace("` ", "`"), written / drawn]

    cases = [("", "%04d.png"), ("--studio", "%04d.png"), ("", "a.mp4")]
    table(["options", "a frame's time ÷ `bench`'s"], (row(*case) for case in cases))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bevy", type=Path, default=BEVY, help="the program that benches/bevy builds")
    parser.add_argument("--shots", type=Path, default=DATA / "shots", help="a folder of shots like the tests' own")
    plain = [quality, large, lit, one_picture, python, steps, swarm, pixels, growth, sequence]
    with_bevy, with_shots = [bevy_quality, bevy_speed, others, flicker, speed], [shots, estimates, footage]
    tables: dict[str, Callable[..., None]] = {
        function.__name__: function for function in plain + with_bevy + with_shots
    }
    parser.add_argument("tables", nargs="+", choices=tables)
    arguments = parser.parse_args()
    for function in (tables[name] for name in arguments.tables):
        if function in plain:
            function()
        elif function in with_shots:
            function(arguments.shots)
        elif arguments.bevy.exists():
            function(arguments.bevy)
        else:
            raise SystemExit("build Bevy first: cargo build --manifest-path benches/bevy/Cargo.toml")


if __name__ == "__main__":
    main()
