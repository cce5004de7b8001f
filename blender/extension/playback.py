"""A render engine that blurs a shot's sharp frames. Blender treats the result as it would that of any engine."""

from dataclasses import dataclass

import bpy
import numpy as np
from vblur import _native

from .changes import Changes
from .settings import blur_options
from .sharp import Shot
from .steps import Cancelled, Failure, Render, Steps


@dataclass
class _Playing:
    shot: Shot
    frames: list[int]
    # Why the engine stopped. It runs on another thread, and cannot raise this itself.
    stop: Exception | None = None


# As a `ClassVar` of the engine, `typing` would cache it, and `bpy` 4.5 would then hang at exit.
_playing: _Playing


class _Engine(bpy.types.RenderEngine):
    bl_idname = "VBLUR_PLAYBACK"
    bl_label = "vblur"
    bl_use_postprocess = True

    def update_render_passes(self, scene: bpy.types.Scene, layer: bpy.types.ViewLayer) -> None:
        for name, letters in _playing.shot.passes.get(layer.name, {"Combined": "RGBA"}).items():
            kind = "VALUE" if len(letters) == 1 else "COLOR" if letters[0] in "Rr" else "VECTOR"
            self.register_pass(scene, layer, name, len(letters), letters, kind)

    def render(self, depsgraph: bpy.types.Depsgraph) -> None:
        try:
            for view in self.get_result().views:
                self._blur(depsgraph.scene_eval, depsgraph.view_layer.name, view.name)
        except Exception as error:  # noqa: BLE001
            # Only a reported error keeps Blender from saving a black frame.
            if _playing.stop is None:
                _playing.stop = error
                self.report({"ERROR"}, str(error))

    def _blur(self, scene: bpy.types.Scene, layer: str, view: str) -> None:
        shot, frame, whole = _playing.shot, scene.frame_current, self.get_result()
        if frame not in _playing.frames:
            raise Cancelled(f"Stopped before frame {frame}")
        self.update_stats("", "Blurring")
        files = {near: shot.path(near, view) for near in range(frame - 1, frame + 2) if near in shot.frames}
        channels, manifests = _native.blur_layer(files, frame, layer, blur_options(scene))
        result = self.begin_result(0, 0, whole.resolution_x, whole.resolution_y, layer=layer, view=view)
        for each in result.layers[0].passes:
            letters = shot.passes[layer].get(each.name)
            if letters:
                from_top = np.concatenate([channels[f"{layer}.{each.name}.{letter}"] for letter in letters], axis=2)
                each.rect.foreach_set(from_top[::-1].ravel())
        self.end_result(result)
        for name, text in manifests.items():
            whole.stamp_data_add_field(name, text)


def play(scene: bpy.types.Scene, shot: Shot, frames: list[int], render: Render) -> Steps:
    """Runs this render with the blur for its engine. It stops at any frame that is not one of `frames`."""
    global _playing
    _playing = playing = _Playing(shot, frames)
    with Changes() as changes:
        changes.keep_frame(scene)
        scene.frame_set(frames[0])
        # It is registered only for now, to keep it out of the list of engines.
        bpy.utils.register_class(_Engine)
        changes.callback(bpy.utils.unregister_class, _Engine)
        # The sharp frames have these lines already.
        changes.set(scene.render, use_freestyle=False)
        for layer in scene.view_layers:
            changes.set(layer, use_grease_pencil=False)
        changes.set(scene.render, engine=_Engine.bl_idname)
        try:
            yield render
        except (Cancelled, Failure):
            if playing.stop is None:
                raise
        if playing.stop is not None:
            raise playing.stop
