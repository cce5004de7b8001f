"""Runs a job: at once from a script, and render by render from the interface, which must stay alive."""

# Blender declares a property by a call in its annotation.
# mypy: disable-error-code="valid-type"

import signal
import threading
import traceback
from typing import ClassVar

import bpy

from . import jobs
from .changes import Changes
from .steps import Cancelled, Failure, Render, Steps

_POLL_SECONDS = 0.05


class Run:
    """A job under way. There is at most one."""

    current: ClassVar["Run | None"] = None

    def __init__(self, steps: Steps, scene: bpy.types.Scene) -> None:
        self.steps, self.scene, self.label = steps, scene, ""
        # What became of the last render, which the job has yet to learn.
        self.stop: Exception | None = None
        self.changes = Changes()
        self.changes.callback(setattr, Run, "current", None)
        self.changes.add_handler(bpy.app.handlers.render_cancel, self.cancel)
        # While the settings are not the user's own, the file must not be saved or edited.
        self.lock = self.changes.enter_context(Changes())
        self.lock.set(scene.render, use_lock_interface=True)
        self.changes.callback(steps.close)
        Run.current = self

    def cancel(self, *_: object) -> None:
        self.stop = self.stop or Cancelled()

    def end_before_saving(self, *_: object) -> None:
        """Between two renders, another window or the question on quitting can still save the file."""
        if not bpy.app.is_job_running("RENDER"):
            self.cancel()
            self.steps.close()
            self.lock.close()

    def advance(self, how: str) -> bool:
        """Starts the next render, if there is one."""
        stop, self.stop = self.stop, None
        try:
            render: Render = self.steps.throw(stop) if stop else next(self.steps)
        except StopIteration:
            return False
        is_first, self.label = not self.label, f"vblur: {render.label}"
        if bpy.app.background:
            print(self.label, flush=True)
        try:
            with Changes() as changes:
                if not is_first:
                    # Otherwise the render window would take the focus at every frame.
                    changes.keep(bpy.context.preferences, "is_dirty")
                    changes.set(bpy.context.preferences.view, render_display_type="NONE")
                if "CANCELLED" in bpy.ops.render.render(how, scene=self.scene.name, **render.arguments):
                    self.stop = self.stop or Failure("Blender could not start the render")
        except RuntimeError as error:
            self.stop = Failure(str(error).removeprefix("Error: ").strip())
        return True


class _Job(bpy.types.Operator):
    def steps(self, scene: bpy.types.Scene) -> Steps:
        raise NotImplementedError

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        # A key whose operator cannot run goes on to Blender's own.
        if not context.scene.vblur.use:
            cls.poll_message_set("Tick vblur in Render Properties")
            return False
        return Run.current is None and not bpy.app.is_job_running("RENDER")

    def execute(self, context: bpy.types.Context) -> set[str]:
        run = Run(self.steps(context.scene), context.scene)
        try:
            with run.changes:
                # In Python's `bpy`, Ctrl-C would be raised inside the playback, where Blender ignores it.
                if bpy.app.module and threading.current_thread() is threading.main_thread():
                    earlier = signal.signal(signal.SIGINT, run.cancel)
                    run.changes.callback(signal.signal, signal.SIGINT, earlier or signal.SIG_DFL)
                while run.advance("EXEC_DEFAULT"):
                    pass
        except Exception as error:  # noqa: BLE001
            return self._stopped_by(error)
        return {"FINISHED"}

    def invoke(self, context: bpy.types.Context, _: bpy.types.Event) -> set[str]:
        self._run = run = Run(self.steps(context.scene), context.scene)
        # The key may have been pressed in the render window, which the user is free to close.
        manager = context.window_manager
        window = manager.windows[0]
        run.changes.callback(_show_progress, window.workspace, None)
        run.changes.callback(manager.event_timer_remove, manager.event_timer_add(_POLL_SECONDS, window=window))
        run.changes.add_handler(bpy.app.handlers.save_pre, run.end_before_saving)
        with context.temp_override(window=window):
            manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        run = self._run
        if bpy.app.is_job_running("RENDER"):
            return {"PASS_THROUGH"}
        if event.type == "ESC" and event.value == "PRESS":
            run.cancel()
        if event.type != "TIMER":
            return {"RUNNING_MODAL"}
        try:
            if run.advance("INVOKE_DEFAULT"):
                _show_progress(context.workspace, f"{run.label}. Esc cancels")
                return {"RUNNING_MODAL"}
        except Exception as error:  # noqa: BLE001
            run.changes.close()
            return self._stopped_by(error)
        run.changes.close()
        return {"FINISHED"}

    def cancel(self, _: bpy.types.Context) -> None:
        """Blender calls this when the window or the file is closed."""
        self._run.changes.close()

    def _stopped_by(self, error: Exception) -> set[str]:
        if isinstance(error, Cancelled):
            self.report({"INFO"}, "vblur: cancelled")
        else:
            if not isinstance(error, (Failure, OSError, RuntimeError, ValueError)):
                traceback.print_exception(error)
            self.report({"ERROR"}, f"vblur: {error}")
        return {"CANCELLED"}


def _show_progress(workspace: bpy.types.WorkSpace, text: str | None) -> None:
    workspace.status_text_set(text)
    for window in bpy.context.window_manager.windows:
        for area in window.screen.areas:
            if area.type == "PROPERTIES":
                area.tag_redraw()


class _Still:
    write_still: bpy.props.BoolProperty(
        name="Write Image", description="Also save the image to the output path", options={"SKIP_SAVE"}
    )


class RenderImage(_Still, _Job):
    bl_idname = "vblur.render_image"
    bl_label = "Render Image with vblur"
    bl_description = "Render the current frame and the two beside it, and blur it"

    def steps(self, scene: bpy.types.Scene) -> Steps:
        return jobs.render_image(scene, self.write_still)


class RenderAnimation(_Job):
    bl_idname = "vblur.render_animation"
    bl_label = "Render Animation with vblur"
    bl_description = "Render the frame range, blur it, and save it to the output path"

    def steps(self, scene: bpy.types.Scene) -> Steps:
        return jobs.render_animation(scene)


class BlurAgain(_Still, _Job):
    bl_idname = "vblur.blur_again"
    bl_label = "Blur Again"
    bl_description = "Blur the last image or movie with the present shutter and settings, with no new render"

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        if not jobs.can_blur_again(context.scene):
            cls.poll_message_set("Render an image or a movie with vblur first")
            return False
        return super().poll(context)

    def steps(self, scene: bpy.types.Scene) -> Steps:
        return jobs.blur_again(scene, self.write_still)


CLASSES = [RenderImage, RenderAnimation, BlurAgain]
