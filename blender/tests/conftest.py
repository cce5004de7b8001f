"""Installs the extension's zip, which VBLUR_EXTENSION names, in a Blender with empty user folders."""

import os
import sys
import tempfile

import pytest

_home = tempfile.TemporaryDirectory()
os.environ["BLENDER_USER_RESOURCES"] = _home.name

import bpy


@pytest.fixture(scope="session")
def extension():
    bpy.ops.extensions.package_install_files(
        filepath=os.environ["VBLUR_EXTENSION"], repo="user_default", enable_on_install=True
    )
    assert sys.modules["vblur"].__file__.startswith(_home.name), "the wheel in the zip should be the one that is used"
    yield sys.modules["bl_ext.user_default.vblur"]
    bpy.ops.preferences.addon_disable(module="bl_ext.user_default.vblur")
    assert not hasattr(bpy.types.Scene, "vblur")


@pytest.fixture
def scene(extension, tmp_path):
    from scenes import build

    bpy.ops.wm.read_homefile(use_empty=True)
    return build(bpy.context.scene, tmp_path)
