"""The settings that a scene stores, and what they mean to the blur."""

# Blender declares a property by a call in its annotation.
# mypy: disable-error-code="valid-type"

import bpy
from bpy.props import BoolProperty, EnumProperty
from vblur import _native

_SAMPLES = {"LOW": 16, "MEDIUM": 36, "HIGH": 96}
_POSITIONS = {"START": "start", "CENTER": "centre", "END": "end"}
ESTIMATES = ["sky", "strands", "shadows", "reflections"]
LONGEST_SHUTTER_FRAMES = 10


# A .blend file stores these by name, and a quality by its number, so neither may change.
class Settings(bpy.types.PropertyGroup):
    use: BoolProperty(name="vblur", description="Add motion blur with vblur when rendering", options=set())
    quality: EnumProperty(
        name="Quality",
        items=[
            ("LOW", "Low", "Quickest. Long streaks may show steps", 0),
            ("MEDIUM", "Medium", "Enough for most shots", 1),
            ("HIGH", "High", "For very long streaks of small, bright things", 2),
        ],
        default="MEDIUM",
        options=set(),
    )
    sky: BoolProperty(name="Sky", description="Blur the sky when the camera turns", default=True, options=set())
    strands: BoolProperty(
        name="Strands",
        description="Estimate the motion of fur, wires and defocused edges. It can harm hair that swings",
        options=set(),
    )
    shadows: BoolProperty(
        name="Shadows",
        description="Estimate the motion of shadows. It can harm screens, and glossy things that spin",
        options=set(),
    )
    reflections: BoolProperty(
        name="Reflections",
        description="Estimate the motion of reflections in flat mirrors. It can tear labels and text",
        options=set(),
    )


def blur_options(scene: bpy.types.Scene) -> _native.Options:
    return _native.Options(
        shutter=360 * min(scene.render.motion_blur_shutter, LONGEST_SHUTTER_FRAMES),
        shutter_position=_POSITIONS[scene.render.motion_blur_position],
        samples=_SAMPLES[scene.vblur.quality],
        estimates=[name for name in ESTIMATES if getattr(scene.vblur, name)],
    )
