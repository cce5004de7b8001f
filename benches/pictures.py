"""Makes the pictures in docs/images. Build benches/bevy, and run this through scripts/pictures, which gives it a display."""

import os
import subprocess
import tempfile
import time
from pathlib import Path
from statistics import geometric_mean, mean

import matplotlib
from measure import BEVY, DATA, ROOT, SCENES, VBLUR, apply, bench, finishes, output_of, render, score, truth_of
from model import write_windmill
from PIL import Image, ImageDraw, ImageFont, ImageGrab

matplotlib.use("Agg")
from matplotlib import pyplot

IMAGES = ROOT / "docs/images"
Box = tuple[int, int, int, int]


def save(picture: Image.Image, name: str) -> None:
    picture.convert("RGB").save(IMAGES / f"{name}.webp", quality=92)


def side_by_side(name: str, crop: Box, pictures: dict[str, Image.Image], zoom: int) -> None:
    width, height = (crop[2] - crop[0]) * zoom, (crop[3] - crop[1]) * zoom
    sheet = Image.new("RGB", (len(pictures) * (width + 4) - 4, height + 28), (24, 25, 28))
    for place, (label, picture) in enumerate(pictures.items()):
        sheet.paste(picture.crop(crop).resize((width, height), Image.Resampling.NEAREST), (place * (width + 4), 28))
        ImageDraw.Draw(sheet).text((place * (width + 4) + 6, 4), label, font=ImageFont.load_default(17))
    save(sheet, name)


def strip(name: str, scene: object, crop: Box, cells: dict[str, str], size: str = "1280x720", zoom: int = 1) -> None:
    """The same part of one frame under different options."""
    side_by_side(name, crop, {label: render(scene, f"--size {size} {cells[label]}") for label in cells}, zoom)


def before_and_after() -> None:
    shot = DATA / "shots/fan"
    pictures = {
        "the sharp frame": apply(shot / "0015.exr", "--view sharp"),
        "Blender's Vector Blur": Image.open(shot / "blender.png"),
        "vblur apply": apply(shot / "%04d.exr", "--frame 15"),
        "path-traced": Image.open(shot / "truth.png"),
    }
    side_by_side("apply", (385, 140, 585, 355), pictures, 2)


def passes() -> None:
    """One frame after each pass of `reconstruct`, in two rows."""
    views = {
        "the sharp frame": "sharp",
        "its velocity": "velocity",
        "1. scan: movers and edges": "movers",
        "2. spread: longest streak": "reach",
        "3. seeds": "seeds",
        "4. classify": "tiles",
        "5. gather: sparse taps": "taps",
        "6. resolve": "result",
    }
    cells = [(label, f"--method reconstruct --view {view}") for label, view in views.items()]
    for name, row in [("passes-1", cells[:4]), ("passes-2", cells[4:])]:
        strip(name, SCENES["limb"], (290, 30, 610, 350), dict(row))


def methods(*names: str) -> dict[str, str]:
    return {name: f"--method {name}" for name in names}


def wheels() -> None:
    cells = methods("object", "reconstruct", "reference")
    strip("wheels", DATA / "wheels/oblique.gltf", (76, 180, 560, 340), cells, "640x360")


def fast() -> None:
    cells = {quality: f"--method reconstruct --quality {quality}" for quality in ["full", "fast"]}
    strip("fast", SCENES["chase"], (980, 300, 1240, 540), cells | methods("reference"), "1920x1080", 2)


def inside_bevy() -> None:
    blurs = {"Bevy's own blur, 16 taps": "--blur bevy --samples 8", "vblur in Bevy": "--blur vblur"}
    pictures = {label: render(SCENES["chase"], options, [BEVY]) for label, options in blurs.items()}
    side_by_side("bevy", (190, 60, 480, 300), pictures | {"path-traced": truth_of("chase")}, 2)


def window() -> None:
    with subprocess.Popen([VBLUR], env={**os.environ, "WAYLAND_DISPLAY": ""}) as program:
        time.sleep(12)
        save(ImageGrab.grab((0, 0, 1280, 720)), "window")
        program.terminate()


def showpieces() -> None:
    finest = "--studio --supersample 2"
    sheet = Image.new("RGB", (1804, 560), "white")
    for place, scene in enumerate(["night", "chase"]):
        sheet.paste(render(scene, f"--size 900x560 {finest}"), (904 * place, 0))
    save(sheet, "scenes")
    strip("night", "night", (100, 30, 640, 500), methods("off --studio", "layered --studio --steps 1"), "1120x630")
    tone_maps = {name: f"{finest} --tone-map {name}" for name in ["none", "neutral", "agx"]}
    strip("tone-maps", "night", (100, 30, 540, 430), tone_maps, "960x540")
    with tempfile.TemporaryDirectory() as folder:
        write_windmill(Path(folder) / "mill.gltf")
        strip("studio", Path(folder) / "mill.gltf", (0, 0, 720, 540), {"plain": "", "--studio": "--studio"}, "720x540")


def plot() -> None:
    def point(options: str) -> tuple[float, float]:
        times = [
            [bench(SCENES[s], f"--size 640x360 --method {m}", 3)["frame_ms"] for m in (options, "off")] for s in SCENES
        ]
        return geometric_mean(own / off for own, off in times), mean(score(s, f"--method {options}") for s in SCENES)

    series = {name: {"": name} for name in ["off", "camera", "object", "reconstruct"]}
    series["layered"] = {f"{n} step{'s' * (n > 1)}": f"layered --steps {n}" for n in [1, 2, 4]}
    series["reference"] = {f"{n} sub-frames": f"reference --samples {n}" for n in [2, 4, 8, 16, 64]}
    figure, axes = pyplot.subplots(figsize=(8, 4.8), layout="constrained")
    for name, variants in series.items():
        points = {label: point(options) for label, options in variants.items()}
        axes.plot(*zip(*points.values()), "o-", label=name)
        for label, place in points.items():
            above = name != "reference"
            axes.annotate(
                label or name,
                place,
                xytext=(-4, 6) if above else (4, -12),
                textcoords="offset points",
                fontsize=8,
                ha="center" if above else "left",
            )
    for peer, db in [("Bevy", 31.8), ("Blender", 32.9)]:
        axes.axhline(db, color="grey", linestyle=":", linewidth=1)
        axes.text(1.005, db, peer, transform=axes.get_yaxis_transform(), fontsize=8, va="center", color="grey")
    axes.set(
        xscale="log",
        xlabel="frame time ÷ the sharp frame's (CPU driver, light scenes, 640x360)",
        ylabel="mean PSNR, dB",
    )
    axes.margins(0.12)
    axes.xaxis.set_major_formatter("{x:g}")
    axes.legend(loc="upper left")
    figure.savefig(IMAGES / "quality-cost.png", dpi=110)


def plot_worst_patches() -> None:
    series = {
        "layered": {f"{n} step{'s' * (n > 1)}": f"--steps {n}" for n in [1, 2, 4]},
        "reference": {f"{n} sub-frames": f"--method reference --samples {n}" for n in [4, 8, 16, 32]},
        "layered --steps auto": {"auto": "--steps auto"},
    }
    options = [own for variants in series.values() for own in variants.values()]
    rows = finishes(options).values()
    times = {own: geometric_mean(row[nth][1] / row[0][1] for row in rows) for nth, own in enumerate(options)}
    errors = {own: mean(row[nth][0] for row in rows) for nth, own in enumerate(options)}
    figure, axes = pyplot.subplots(figsize=(8, 4.8), layout="constrained")
    for name, variants in series.items():
        axes.plot(*zip(*((times[own], errors[own]) for own in variants.values())), "o-", label=name)
        for label, own in variants.items():
            offset = (-22, -12) if label == "auto" else (5, 4)
            axes.annotate(label, (times[own], errors[own]), xytext=offset, textcoords="offset points", fontsize=8)
    axes.set(xlabel="frame time ÷ one step's (CPU driver, 640x360)", ylabel="worst patch, mean of nine scenes", ylim=0)
    axes.margins(x=0.12)
    axes.legend()
    figure.savefig(IMAGES / "worst-patch-cost.png", dpi=110)


def main() -> None:
    IMAGES.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        output_of(VBLUR, "compare", "chase", *"--size 960x540 --shutter 270 --studio".split(), "--out", folder)
        save(Image.open(Path(folder) / "sheet.png"), "compare")
    output_of(
        VBLUR,
        "render",
        "orbits",
        *"--size 480x200 --fps 25 --frames 1..26 --studio --supersample 2 --shutter 270 --camera still".split(),
        "--out",
        IMAGES / "orbits.gif",
    )
    strip("camera", "chase", (440, 210, 1020, 570), methods("camera", "reference"))
    strip("object", SCENES["slide"], (430, 160, 850, 580), methods("object", "reference"))
    strip(
        "stretch",
        "sprites",
        (430, 180, 730, 460),
        {e: f"--method stretch --shutter 360 --sprite-effect {e}" for e in ["plain", "blur", "stretch", "both"]},
    )
    strip("reconstruct", SCENES["cross"], (230, 100, 430, 280), methods("reconstruct", "reference"), "640x360", 2)
    wheels()
    fast()
    inside_bevy()
    strip(
        "layered",
        SCENES["chase"],
        (420, 60, 620, 320),
        methods("layered", "layered --steps 4", "reference"),
        "640x360",
        2,
    )
    strip("reference", "swarm", (440, 160, 740, 400), methods("reference --samples 4", "reference"))
    strip(
        "views",
        "orbits",
        (0, 0, 560, 315),
        {view: f"--view {view}" for view in ["velocity", "taken", "tiles"]},
        "560x315",
    )
    passes()
    showpieces()
    before_and_after()
    window()
    plot()
    plot_worst_patches()


if __name__ == "__main__":
    main()
