"""Renders sharp frames with the scene's own engine, with every pass, into temporary files."""

import shutil
import tempfile
from pathlib import Path

import bpy
from vblur import _native

from .changes import Changes
from .steps import Failure, Render, Steps

# The passes that the blur needs, and the view layer's switch for each.
_NEEDED = {"Depth": "use_pass_z", "Vector": "use_pass_vector"}


class Shot:
    """The sharp frames of one scene."""

    def __init__(self, scene: bpy.types.Scene) -> None:
        render = scene.render
        self.scene_uid: int = scene.session_uid
        self.folder = Path(tempfile.mkdtemp(prefix="vblur-", dir=bpy.app.tempdir or None))
        self.frames: set[int] = set()
        self.layout = layout_of(scene)
        # For each view layer: the passes that the user has on, and the letters of their channels.
        self.passes: dict[str, dict[str, str]] = {}
        views = render.stereo_views if render.views_format == "STEREO_3D" else render.views
        used = {view.name: view.file_suffix for view in views if view.use and render.use_multiview}
        self.suffixes: dict[str, str] = used or {"": ""}

    def path(self, frame: int, view: str) -> Path:
        return self.folder / f"{frame}{self.suffixes.get(view, '')}.exr"

    def render(self, scene: bpy.types.Scene, frame: int, label: str) -> Steps:
        """Leaves the scene at that frame, so that simulations go on from there."""
        if frame in self.frames:
            return
        scene.frame_set(frame)
        with Changes() as changes:
            _set_up(changes, scene, self.folder / f"{frame}.exr")
            yield Render(label, {"write_still": True})
        files = [self.path(frame, view) for view in self.suffixes]
        if not all(file.exists() for file in files):
            raise Failure(f"Blender did not save frame {frame} in {self.folder}. Is that disk full?")
        self.passes = self.passes or _users_passes(scene, _native.channel_names(files[0]))
        self.frames.add(frame)

    def forget_before(self, first: int) -> None:
        for frame in [frame for frame in self.frames if frame < first]:
            self.frames.remove(frame)
            for view in self.suffixes:
                self.path(frame, view).unlink(missing_ok=True)

    def delete(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)


def layout_of(scene: bpy.types.Scene) -> list[object]:
    """What must stay the same for a shot's frames to fit the scene."""
    render = scene.render
    border = render.use_border and [render.border_min_x, render.border_max_x, render.border_min_y, render.border_max_y]
    size = [render.resolution_x, render.resolution_y, render.resolution_percentage, border]
    return [size, render.use_multiview, [layer.name for layer in scene.view_layers if layer.use]]


def _set_up(changes: Changes, scene: bpy.types.Scene, file: Path) -> None:
    render, image = scene.render, scene.render.image_settings
    for layer in scene.view_layers:
        changes.set(layer, **dict.fromkeys(_NEEDED.values(), True))
    # Blender writes no vectors while its own motion blur is on. All that follows the render is left for the playback.
    changes.set(render, use_motion_blur=False, use_compositing=False, use_sequencer=False, use_stamp=False)
    changes.set(render, use_crop_to_border=True, use_render_cache=False, use_file_extension=True)
    changes.set(render, filepath=str(file).replace("{", "{{").replace("}", "}}"))
    # A change of format changes these too.
    changes.keep(image.linear_colorspace_settings, "name")
    changes.keep(render.ffmpeg, "format", "codec", "audio_codec", "gopsize", "video_bitrate", "constant_rate_factor")
    changes.keep(image, "media_type", "file_format", "color_mode", "color_depth", "exr_codec", "views_format")
    if hasattr(image, "media_type"):
        image.media_type = "MULTI_LAYER_IMAGE"
    image.file_format, image.color_depth, image.exr_codec = "OPEN_EXR_MULTILAYER", "32", "ZIP"
    image.views_format = "INDIVIDUAL"
    # Blender 5.0 cannot save non-square pixels in a file of several parts.
    changes.set(image, use_exr_interleave=True, use_preview=False)
    # As data, colour is saved unconverted. Turning the override off and on would lose its settings.
    if image.color_management == "OVERRIDE":
        image.linear_colorspace_settings.is_data = True


def _users_passes(scene: bpy.types.Scene, channels: list[str]) -> dict[str, dict[str, str]]:
    """Channels are named `layer.pass.letter`, and the first two may hold dots of their own."""
    layers = sorted(scene.view_layers.keys(), key=len, reverse=True)
    found: dict[str, dict[str, str]] = {}
    for channel in channels:
        layer = next((layer for layer in layers if channel.startswith(f"{layer}.")), None)
        if layer is not None:
            name, _, letter = channel[len(layer) + 1 :].rpartition(".")
            passes = found.setdefault(layer, {})
            passes[name] = "".join(sorted(passes.get(name, "") + letter, key="UVRGBAXYZWrgba".find))
    for layer, passes in found.items():
        for name, switch in _NEEDED.items():
            if name not in passes:
                raise Failure(f"This render engine gives no {name} pass, which vblur needs. Use Cycles or EEVEE")
            if not getattr(scene.view_layers[layer], switch):
                del passes[name]
    return found
