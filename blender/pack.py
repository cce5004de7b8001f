"""Packs the extension with a wheel of the Python package, as a zip for that wheel's system. Prints the zip's path."""

import argparse
import zipfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
SYSTEMS = {"linux": "linux", "macosx": "macos", "win": "windows"}
PROCESSORS = {"x86_64": "x64", "amd64": "x64", "aarch64": "arm64", "arm64": "arm64"}


def pack(wheel: Path, folder: Path) -> Path:
    _, version, *_, tag = wheel.stem.split("-")
    system, processor = (next(names[key] for key in names if key in tag) for names in (SYSTEMS, PROCESSORS))
    platform = f"{system}-{processor}"
    of_wheel = f'version = "{version}"\nplatforms = ["{platform}"]\nwheels = ["./wheels/{wheel.name}"]\n'
    manifest = HERE / "extension/blender_manifest.toml"
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"vblur-blender-{platform}.zip"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(manifest.name, of_wheel + manifest.read_text(encoding="utf-8"))
        archive.write(wheel, f"wheels/{wheel.name}")
        for file in sorted([*HERE.glob("extension/*.py"), *HERE.parent.glob("LICENSE-*")]):
            archive.write(file, file.name)
    return path


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("wheel", type=Path)
    parser.add_argument("folder", type=Path)
    print(pack(**vars(parser.parse_args())))
