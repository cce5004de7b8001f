"""The order in which frames are rendered, blurred and saved."""

import os
from dataclasses import dataclass
from pathlib import Path

import bpy
import numpy as np
import vblur

from .changes import Changes
from .playback import play
from .sharp import Shot, layout_of
from .steps import Failure, Render, Steps

# A change of engine drops Persistent Data, so with that on, pictures are saved this many at a time.
_PERSISTENT_BATCH = 16


@dataclass
class _Kept:
    """The last image or movie, which can be blurred again."""

    shot: Shot
    frames: list[int]
    is_movie: bool


_kept: _Kept | None = None


@bpy.app.handlers.persistent
def forget_kept_shot(*_: object) -> None:
    global _kept
    if _kept:
        _kept.shot.delete()
    _kept = None


def can_blur_again(scene: bpy.types.Scene) -> bool:
    return _kept is not None and bool(_kept.frames) and _kept.shot.scene_uid == scene.session_uid


def blur_again(scene: bpy.types.Scene, write_still: bool = False) -> Steps:
    assert _kept
    # Blender empties a movie's file before its first frame, so these cannot wait for the playback to find them.
    if layout_of(scene) != _kept.shot.layout:
        raise Failure("The picture's size or its view layers have changed since it was rendered. Render again")
    if _kept.is_movie and not set(_frame_range(scene)) <= set(_kept.frames):
        raise Failure(
            f"Only frames {_kept.frames[0]} to {_kept.frames[-1]} were rendered. Set that range, or render again"
        )
    yield from _play_kept(scene, _kept, write_still)


def _play_kept(scene: bpy.types.Scene, kept: _Kept, write_still: bool = False) -> Steps:
    arguments: dict[str, bool | int] = {"animation": kept.is_movie, "write_still": write_still and not kept.is_movie}
    yield from play(scene, kept.shot, kept.frames, Render("Blurring", arguments))


def _frame_range(scene: bpy.types.Scene) -> range:
    return range(scene.frame_start, scene.frame_end + 1, scene.frame_step)


def render_image(scene: bpy.types.Scene, write_still: bool) -> Steps:
    kept, frame = _begin(scene, is_movie=False), scene.frame_current
    with Changes() as changes:
        changes.keep_frame(scene)
        for count, near in enumerate([frame - 1, frame, frame + 1], 1):
            yield from kept.shot.render(scene, near, f"Rendering {count} of 3 frames")
    kept.frames.append(frame)
    yield from _play_kept(scene, kept, write_still)


def render_animation(scene: bpy.types.Scene) -> Steps:
    render = scene.render
    _check_output(scene)
    kept = _begin(scene, render.is_movie_format)
    frames = _frame_range(scene)
    # With a step, the frames between would cost more than those that are wanted.
    reach = 1 if scene.frame_step == 1 else 0
    batch = len(frames) if kept.is_movie else _PERSISTENT_BATCH if render.use_persistent_data else 1
    with Changes() as changes:
        changes.keep_frame(scene)
        if not kept.is_movie:
            changes.callback(forget_kept_shot)
        for count, frame in enumerate(frames, 1):
            if not kept.is_movie and not render.use_overwrite and _is_written(scene, kept.shot, frame):
                yield from _save(scene, kept)
                continue
            try:
                for near in range(frame - reach, frame + reach + 1):
                    yield from kept.shot.render(scene, near, f"Frame {frame}, {count} of {len(frames)}")
            except Exception:
                # As in Blender's own render, the frames that are done are not lost.
                yield from _save(scene, kept)
                raise
            kept.frames.append(frame)
            if len(kept.frames) == batch or count == len(frames):
                yield from _save(scene, kept)


def _save(scene: bpy.types.Scene, kept: _Kept) -> Steps:
    """Blurs the frames that are waiting, and has Blender save them."""
    if not kept.frames:
        return
    if kept.is_movie:
        # The range stays whole even if some frames are missing, as it is part of the file's name.
        yield from _play_kept(scene, kept)
        return
    first, last = kept.frames[0], kept.frames[-1]
    arguments: dict[str, bool | int] = {"animation": True}
    with Changes() as changes:
        # Blender 4.5 takes no range of its own, and takes 0 for none.
        if first > 0 and "frame_start" in bpy.ops.render.render.get_rna_type().properties:
            arguments |= {"frame_start": first, "frame_end": last}
        else:
            changes.set(scene, frame_start=first, frame_end=last)
        yield from play(scene, kept.shot, kept.frames, Render(f"Blurring frame {last}", arguments))
    kept.frames.clear()
    kept.shot.forget_before(last)


def _begin(scene: bpy.types.Scene, is_movie: bool) -> _Kept:
    """Fails now on what would otherwise fail after a long render."""
    global _kept
    editor = scene.sequence_editor
    if scene.render.use_sequencer and editor and any(strip.type != "SOUND" for strip in editor.strips):
        raise Failure("Blender would render this scene's strips instead. Untick Output > Post Processing > Sequencer")
    vblur.blur(np.zeros((8, 8, 3), np.float32), np.zeros((8, 8, 2)))
    forget_kept_shot()
    _kept = _Kept(Shot(scene), [], is_movie)
    return _kept


def _check_output(scene: bpy.types.Scene) -> None:
    file = Path(scene.render.frame_path(frame=scene.frame_start)).absolute()
    existing = next((folder for folder in file.parents if folder.exists()), None)
    if existing is None or not existing.is_dir() or not os.access(existing, os.W_OK):
        raise Failure(f"Cannot save in {file.parent}. Choose another folder under Output")


def _is_written(scene: bpy.types.Scene, shot: Shot, frame: int) -> bool:
    """Blender passes over a frame if any of its views has a file."""
    render = scene.render
    views = shot.suffixes if render.image_settings.views_format == "INDIVIDUAL" else [""]
    return any(os.path.exists(render.frame_path(frame=frame, view=view)) for view in views)
