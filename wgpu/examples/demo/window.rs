//! The demo in a window. The keys 1 to 5 pick the method, and Up and Down set the shutter.

use std::sync::Arc;
use std::time::{Duration, Instant};

use winit::application::ApplicationHandler;
use winit::dpi::LogicalSize;
use winit::event::{KeyEvent, WindowEvent};
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop};
use winit::keyboard::{Key, NamedKey};
use winit::window::{Window, WindowId};

use crate::{Demo, FRAME_SECONDS, Outcome};

const METHODS: [&str; 5] = ["off", "camera", "object", "reconstruct", "check"];

struct App {
    open: Option<(Arc<Window>, Demo)>,
    frame: u32,
    method: &'static str,
    shutter_degrees: f32,
    outcome: Outcome<()>,
}

impl App {
    fn open(&mut self, events: &ActiveEventLoop) -> Outcome<()> {
        let window =
            Arc::new(events.create_window(Window::default_attributes().with_inner_size(LogicalSize::new(960, 540)))?);
        let display = Box::new(events.owned_display_handle());
        let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_with_display_handle_from_env(display));
        let surface = instance.create_surface(window.clone())?;
        let demo = pollster::block_on(Demo::new(&instance, surface, window.inner_size().into()))?;
        self.open = Some((window, demo));
        Ok(())
    }

    fn redraw(&mut self, events: &ActiveEventLoop) -> Outcome<()> {
        let Some((window, demo)) = &mut self.open else { return Ok(()) };
        events.set_control_flow(ControlFlow::wait_duration(Duration::from_secs_f32(FRAME_SECONDS)));
        self.frame += 1;
        demo.draw(window.inner_size().into(), self.frame, self.method, self.shutter_degrees)?;
        let verdict = if self.method == "check" { demo.blur.verdict() } else { String::new() };
        window.set_title(&format!("{} (keys 1 to 5), {}° (Up, Down) {verdict}", self.method, self.shutter_degrees));
        Ok(())
    }

    fn press(&mut self, key: &Key) {
        match key {
            Key::Named(NamedKey::ArrowUp) => self.shutter_degrees = (self.shutter_degrees + 45.0).min(720.0),
            Key::Named(NamedKey::ArrowDown) => self.shutter_degrees = (self.shutter_degrees - 45.0).max(0.0),
            Key::Character(text) => {
                let picked = text.parse::<usize>().ok().and_then(|number| METHODS.get(number.checked_sub(1)?));
                self.method = picked.unwrap_or(&self.method);
            }
            _ => {}
        }
    }

    fn stop_if_failed(&mut self, events: &ActiveEventLoop, outcome: Outcome<()>) {
        if outcome.is_err() {
            self.outcome = outcome;
            events.exit();
        }
    }
}

impl ApplicationHandler for App {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        let outcome = self.open(events);
        self.stop_if_failed(events, outcome);
    }

    fn about_to_wait(&mut self, events: &ActiveEventLoop) {
        let is_due = !matches!(events.control_flow(), ControlFlow::WaitUntil(time) if Instant::now() < time);
        if let Some((window, _)) = self.open.as_ref().filter(|_| is_due) {
            window.request_redraw();
        }
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        match event {
            WindowEvent::CloseRequested
            | WindowEvent::KeyboardInput {
                event: KeyEvent { logical_key: Key::Named(NamedKey::Escape), .. }, ..
            } => events.exit(),
            WindowEvent::KeyboardInput { event, .. } if event.state.is_pressed() => self.press(&event.logical_key),
            WindowEvent::RedrawRequested => {
                let outcome = self.redraw(events);
                self.stop_if_failed(events, outcome);
            }
            _ => {}
        }
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        self.open = None;
    }
}

pub fn run() -> Outcome<()> {
    let mut app = App { open: None, frame: 0, method: "reconstruct", shutter_degrees: 180.0, outcome: Ok(()) };
    EventLoop::new()?.run_app(&mut app)?;
    app.outcome
}
