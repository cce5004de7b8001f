"""Changes to a scene that are put back afterwards, whatever happens."""

from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

import bpy


class Changes(ExitStack):
    """Leaving the `with` block undoes them, last first."""

    def keep(self, owner: Any, *names: str) -> None:
        """These are put back in the order given. A name that this Blender lacks is passed over."""
        for name in reversed(names):
            if hasattr(owner, name):
                self.callback(_assign, owner, name, getattr(owner, name))

    def set(self, owner: Any, **values: object) -> None:
        for name, value in values.items():
            if hasattr(owner, name):
                self.keep(owner, name)
                _assign(owner, name, value)

    def add_handler(self, handlers: list[Callable[..., None]], handler: Callable[..., None]) -> None:
        handlers.append(handler)
        # Loading a file empties the list.
        self.callback(lambda: handlers.remove(handler) if handler in handlers else None)

    def keep_frame(self, scene: bpy.types.Scene) -> None:
        # A marker may change the camera with the frame.
        self.keep(scene, "camera")
        self.callback(scene.frame_set, scene.frame_current, subframe=scene.frame_subframe)


def _assign(owner: Any, name: str, value: object) -> None:
    # Even an equal value would set off the property's side effects. An enumeration that is out of use reads as "".
    if getattr(owner, name) != value and (value != "" or owner.bl_rna.properties[name].type != "ENUM"):
        setattr(owner, name, value)
