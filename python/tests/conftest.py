import subprocess
import sys
import textwrap
from pathlib import Path

import pytest
import vblur

DATA = Path(__file__).resolve().parents[2] / "tests/data"


@pytest.fixture(scope="session")
def data():
    return DATA


@pytest.fixture(scope="session")
def frames():
    """Three frames of boxes that cross, small enough to be quick."""
    renderer = vblur.Renderer(DATA / "scenes/cross.glb", size=(160, 90), method="off")
    return [renderer.frame(number) for number in (14, 15, 16)]


@pytest.fixture
def command(tmp_path):
    """Runs the installed `vblur` in the test's folder."""

    def run(words, *more):
        program = Path(sys.executable).with_name("vblur")
        ran = subprocess.run(
            [program, *words.split(), *more], cwd=tmp_path, capture_output=True, text=True, check=False
        )
        assert ran.returncode == 0, ran.stderr
        return ran.stdout

    return run


@pytest.fixture
def script(tmp_path):
    """Runs code in a new Python, and returns all that it prints."""

    def run(code, **options):
        (tmp_path / "script.py").write_text("import numpy as np, vblur\n" + textwrap.dedent(code))
        ran = subprocess.run(
            [sys.executable, "script.py"],
            cwd=tmp_path,
            capture_output=True,
            text=True,
            timeout=300,
            check=False,
            **options,
        )
        assert ran.returncode == 0, ran.stderr
        return ran.stdout + ran.stderr

    return run
