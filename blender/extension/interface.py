"""The panel, the entries in the Render menu, and the keys."""

import bpy

from .operators import BlurAgain, RenderAnimation, RenderImage, Run
from .settings import ESTIMATES

_keys: list[tuple[bpy.types.KeyMap, bpy.types.KeyMapItem]] = []


class Panel(bpy.types.Panel):
    bl_idname = "RENDER_PT_vblur"
    bl_label = "vblur Motion Blur"
    bl_space_type = "PROPERTIES"
    bl_region_type = "WINDOW"
    bl_context = "render"

    def draw_header(self, context: bpy.types.Context) -> None:
        self.layout.prop(context.scene.vblur, "use", text="")

    def draw(self, context: bpy.types.Context) -> None:
        layout, scene = self.layout, context.scene
        layout.use_property_split, layout.active = True, scene.vblur.use
        layout.prop(scene.render, "motion_blur_position", text="Position")
        layout.prop(scene.render, "motion_blur_shutter")
        layout.prop(scene.vblur, "quality")
        estimates = layout.column(heading="Estimate", align=True)
        for name in ESTIMATES:
            estimates.prop(scene.vblur, name)
        buttons = layout.column(align=True)
        _draw_renders(buttons)
        buttons.operator(BlurAgain.bl_idname, icon="FILE_REFRESH")
        if Run.current:
            layout.label(text=Run.current.label, icon="TIME")


def _draw_renders(layout: bpy.types.UILayout) -> None:
    layout.operator(RenderImage.bl_idname, icon="RENDER_STILL")
    layout.operator(RenderAnimation.bl_idname, icon="RENDER_ANIMATION")


def _draw_menu(menu: bpy.types.Menu, context: bpy.types.Context) -> None:
    if context.scene.vblur.use:
        _draw_renders(menu.layout)
        menu.layout.separator()


def add_to_menu_and_keys() -> None:
    bpy.types.TOPBAR_MT_render.prepend(_draw_menu)
    if keys := bpy.context.window_manager.keyconfigs.addon:
        keymap = keys.keymaps.new(name="Screen")
        for operator, ctrl in [(RenderImage, False), (RenderAnimation, True)]:
            _keys.append((keymap, keymap.keymap_items.new(operator.bl_idname, "F12", "PRESS", ctrl=ctrl)))


def remove_from_menu_and_keys() -> None:
    bpy.types.TOPBAR_MT_render.remove(_draw_menu)
    while _keys:
        keymap, item = _keys.pop()
        keymap.keymap_items.remove(item)
