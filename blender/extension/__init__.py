"""vblur in Blender.

`sharp` renders frames with the scene's own engine, into temporary files. `playback` is a render engine that blurs those
and hands them to Blender, which then composites and saves them as it would any render. `jobs` puts the two in order,
and `operators` runs a job, with or without a window.
"""

import bpy

from . import interface, jobs, operators, settings

_CLASSES = [settings.Settings, *operators.CLASSES, interface.Panel]


def register() -> None:
    for each in _CLASSES:
        bpy.utils.register_class(each)
    bpy.types.Scene.vblur = bpy.props.PointerProperty(type=settings.Settings)
    bpy.app.handlers.load_pre.append(jobs.forget_kept_shot)
    interface.add_to_menu_and_keys()


def unregister() -> None:
    interface.remove_from_menu_and_keys()
    bpy.app.handlers.load_pre.remove(jobs.forget_kept_shot)
    jobs.forget_kept_shot()
    del bpy.types.Scene.vblur
    for each in reversed(_CLASSES):
        bpy.utils.unregister_class(each)
