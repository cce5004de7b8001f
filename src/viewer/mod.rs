//! The window: event loop, input and panel.

mod command_line;
mod controls;
mod flight;
mod input;
mod launch;
mod overlay;
mod pacing;
mod panel;
mod picture_area;
mod playback;
mod present;
pub mod shell;
mod window;

use anyhow::{Context, Result, anyhow};
use winit::application::ApplicationHandler;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop};
use winit::window::WindowId;

pub use self::launch::Launch;
use self::window::Viewer;

pub fn run(launch: Launch) -> Result<()> {
    let events = EventLoop::new().map_err(|error| {
        // winit's message starts with a location in its own source, which is no use to the user.
        let text = error.to_string();
        let cause = text.rsplit(": ").next().unwrap_or_default();
        anyhow!("no display to open a window on ({cause}); set DISPLAY or WAYLAND_DISPLAY, or use `vblur render`, which needs none")
    })?;
    let mut application = Application { launch: Some(launch), viewer: None, outcome: Ok(()) };
    let ran = events.run_app(&mut application);
    application.outcome.and(ran.context("the window's event loop failed"))
}

struct Application {
    launch: Option<Launch>,
    viewer: Option<Viewer>,
    outcome: Result<()>,
}

impl Application {
    fn stop(&mut self, events: &ActiveEventLoop, outcome: Result<()>) {
        (self.viewer, self.outcome) = (None, outcome);
        events.exit();
    }
}

impl ApplicationHandler for Application {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        match self.launch.take().map(|launch| Viewer::new(events, launch)) {
            Some(Ok(viewer)) => self.viewer = Some(viewer),
            Some(Err(error)) => self.stop(events, Err(error)),
            None => {}
        }
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        match self.viewer.as_mut().map(|viewer| viewer.handle(&event)) {
            Some(Ok(true)) | None => {}
            Some(finished) => self.stop(events, finished.map(drop)),
        }
    }

    fn about_to_wait(&mut self, events: &ActiveEventLoop) {
        let wake = self.viewer.as_ref().and_then(Viewer::request_frame_or_wake_time);
        events.set_control_flow(wake.map_or(ControlFlow::Wait, ControlFlow::WaitUntil));
    }

    /// Vulkan must let go of the window while the display is still connected.
    fn exiting(&mut self, _: &ActiveEventLoop) {
        self.viewer = None;
    }
}
