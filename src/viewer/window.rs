//! The open window, and one frame of it.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context as _, Result};
use ash::vk;
use glam::{UVec2, Vec2};
use winit::event::{KeyEvent, WindowEvent};
use winit::event_loop::ActiveEventLoop;
use winit::keyboard::KeyCode;
use winit::raw_window_handle::{HasDisplayHandle, HasWindowHandle};
use winit::window::Window;

use super::controls::{Controls, Request, Selection};
use super::flight::Steering;
use super::input::Keyboard;
use super::launch::Launch;
use super::overlay::Overlay;
use super::pacing::Pacing;
use super::panel::{self, Readings};
use super::picture_area;
use super::present::{self, Area, SIDES};
use crate::error::During;
use crate::gpu::commands::{Load, Target};
use crate::gpu::context::Context;
use crate::gpu::encode::{EncodedAlpha, Encoding};
use crate::gpu::instance::Instance;
use crate::gpu::memory::{all_levels, rect};
use crate::gpu::swapchain::{Surface, Swapchain, encodes_srgb};
use crate::gpu::sync::Use;
use crate::gpu::timer::PassTimes;
use crate::render::environment::{Environment, PanoramaFile};
use crate::render::settings::View;
use crate::render::time::FrameTime;
use crate::render::viewports::ViewportId;
use crate::scene::animator::{Animator, default_camera};
use crate::{Method, RenderSettings, Renderer, Scene, Validation};

/// The longest animation step per frame; a slower device plays in slow motion. Over a longer step, velocity would no
/// longer show which way things move.
const LONGEST_STEP_SECONDS: f64 = 1.0 / 30.0;
/// While paused, the picture refines to full resolution once the camera has rested this long.
const SETTLING: Duration = Duration::from_millis(250);
/// Sub-frames of the reference in each frame shown.
const PARTS_PER_FRAME: u32 = 8;

/// Fields are dropped in order: the renderer waits for the GPU, and the window outlives its surface.
pub struct Viewer {
    renderer: Renderer,
    overlay: Overlay,
    swapchain: Swapchain,
    window: Arc<Window>,
    controls: Controls,
    keyboard: Keyboard,
    pacing: Pacing,
    validation: Option<Validation>,
    /// Pass times from the last frame that drew the scene. A paused frame only presents.
    times: PassTimes,
    /// The settings of each side when it was last drawn.
    drawn_sides: Vec<RenderSettings>,
    /// Whether the next frame draws the same picture again, to time it.
    retimes: bool,
    /// The time and size of the picture drawn last.
    drawn_frame: Option<(FrameTime, [u32; 2])>,
    /// The time spent so far on a picture that is not finished.
    unfinished_ms: Option<f64>,
    /// How far ahead a flown camera is looking.
    focus: f64,
    last_steered: Option<Instant>,
    title: String,
    last_frame: Instant,
    /// `None` while there is nothing new to show.
    next_frame: Option<Instant>,
    frames_left: Option<u64>,
}

impl Viewer {
    pub fn new(events: &ActiveEventLoop, launch: Launch) -> Result<Self> {
        // A wrong name should fail before any window opens.
        let animator = launch.options.animator(&launch.scene)?;
        let size = winit::dpi::LogicalSize::<u32>::from(launch.settings.size);
        let attributes = Window::default_attributes().with_title("vblur").with_inner_size(size);
        let window = Arc::new(events.create_window(attributes).context("could not open a window")?);
        let (display, handle) = (window.display_handle()?.as_raw(), window.window_handle()?.as_raw());
        let extensions =
            ash_window::enumerate_required_extensions(display).during("find this display's Vulkan extensions")?;
        let instance = Instance::new(extensions, launch.options.validation.as_ref())?;
        // SAFETY: the instance has the display's extensions, and the window is dropped after the swapchain.
        let surface = unsafe { Surface::new(&instance, display, handle) }?;
        let context = Context::new(
            &instance,
            launch.options.device.as_deref(),
            Some(&|physical, family| surface.can_present(physical, family)),
        )?;
        let is_cpu = context.adapter.kind == vk::PhysicalDeviceType::CPU;
        if is_cpu {
            log::info!("{} is a CPU device: while playing, the render scale may drop to 50%", context.adapter.name);
        }
        let (named_camera, launch) = (launch.options.camera.clone(), launch.on_device(is_cpu));
        let animator =
            if launch.options.camera == named_camera { animator } else { launch.options.animator(&launch.scene)? };
        let notes = [
            animator.choice_note().filter(|_| launch.options.animation.is_none()),
            animator.late_note(launch.paused_at.unwrap_or(0), launch.settings.fps),
        ];
        notes.into_iter().flatten().for_each(|note| log::info!("note: {note}"));
        let swapchain = Swapchain::new(&context.device, surface)?;
        let mut renderer = Renderer::on(context, animator)?;
        let environment = |file: &PanoramaFile| Environment::new(&mut renderer.frames, &file.panorama);
        renderer.scene.environments.file = launch.panorama.as_ref().map(environment).transpose()?;
        renderer.viewports.prepare(&mut renderer.frames, &mut renderer.scene, ViewportId::Main, &launch.settings)?;
        Ok(Self {
            overlay: Overlay::new(&window, &renderer.frames, swapchain.format.format)?,
            renderer,
            swapchain,
            window,
            controls: Controls::new(&launch),
            keyboard: Keyboard::default(),
            pacing: Pacing::new(is_cpu),
            validation: launch.options.validation,
            times: PassTimes::default(),
            drawn_sides: Vec::new(),
            retimes: false,
            drawn_frame: None,
            unfinished_ms: None,
            focus: 0.0,
            last_steered: None,
            title: String::new(),
            last_frame: Instant::now(),
            next_frame: Some(Instant::now()),
            frames_left: launch.exit_after,
        })
    }

    /// False when the window should close.
    pub fn handle(&mut self, event: &WindowEvent) -> Result<bool> {
        match event {
            WindowEvent::CloseRequested | WindowEvent::Destroyed => return Ok(false),
            WindowEvent::RedrawRequested => return self.redraw().map(|()| self.frames_left != Some(0)),
            WindowEvent::DroppedFile(path) => self.controls.requests.push(Request::Open(path.clone())),
            // Keys that were already down when focus arrived, as in Alt-Tab, are not commands.
            WindowEvent::KeyboardInput { event, is_synthetic, .. }
                if !self.overlay.is_typing() && !self.closes_list(event) =>
            {
                if !is_synthetic {
                    self.keyboard.handle(event, &mut self.controls);
                }
            }
            WindowEvent::Focused(false) | WindowEvent::KeyboardInput { .. } => {
                self.keyboard.release_all();
                self.overlay.handle(&self.window, event);
            }
            _ => self.overlay.handle(&self.window, event),
        }
        self.next_frame = Some(self.earliest_frame());
        Ok(!self.keyboard.wants_to_quit)
    }

    /// Esc closes an open list, and only otherwise the window.
    fn closes_list(&self, event: &KeyEvent) -> bool {
        event.physical_key == KeyCode::Escape && self.overlay.has_open_list()
    }

    pub fn request_frame_or_wake_time(&self) -> Option<Instant> {
        let due = self.next_frame?;
        if due > Instant::now() {
            return Some(due);
        }
        self.window.request_redraw();
        None
    }

    fn earliest_frame(&self) -> Instant {
        self.last_frame + self.controls.frame_rate_cap.map_or(Duration::ZERO, |cap| Duration::from_secs_f64(1.0 / cap))
    }

    fn redraw(&mut self) -> Result<()> {
        let window_size = UVec2::from(<[u32; 2]>::from(self.window.inner_size()));
        if self.window.is_minimized() == Some(true) || !self.swapchain.fit(window_size)? {
            self.next_frame = Some(Instant::now() + Duration::from_millis(200));
            return Ok(());
        }
        let (start, was_paused) = (Instant::now(), self.controls.playback.paused);
        let seconds = start.duration_since(std::mem::replace(&mut self.last_frame, start)).as_secs_f64();
        self.last_steered = self.last_steered.filter(|when| when.elapsed() < SETTLING);
        let area = self.lay_out()?;
        self.advance(if was_paused { seconds.min(0.1) } else { seconds }, area.size);
        let had_requests = self.change_scene();
        let drawn = self.draw(area)?;
        if drawn.is_some() && self.controls.requests.drain(..).count() > 0 {
            let saved = present::screenshot(&mut self.renderer, area);
            self.controls.report(saved.map(|path| Some(format!("saved {}", path.display()))));
        }

        let paused = self.controls.playback.paused;
        if paused && self.unfinished_ms.is_some() {
            self.renderer.frames.finish()?;
        }
        let ms = start.elapsed().as_secs_f64() * 1e3;
        self.unfinished_ms = self.unfinished_ms.map(|so_far| so_far + ms);
        if !paused {
            self.pacing.record(ms, !self.controls.full_resolution);
        } else if let Some(whole_ms) = self.unfinished_ms.take_if(|_| drawn == Some(true)) {
            self.pacing.frame_ms = whole_ms;
        }
        self.update_title();
        let busy = !paused
            || drawn != Some(true)
            || had_requests
            || self.last_steered.is_some()
            || self.frames_left.is_some()
            || self.keyboard.direction() != glam::DVec3::ZERO;
        let rest = if busy { Duration::ZERO } else { self.overlay.repaint_after.min(Duration::from_millis(500)) };
        self.next_frame = Some(self.earliest_frame().max(start + rest));
        Ok(())
    }

    fn scale(&self) -> f64 {
        let is_at_rest = self.controls.playback.paused && self.last_steered.is_none();
        if self.controls.full_resolution || is_at_rest { 1.0 } else { self.pacing.scale }
    }

    fn rendered_size(&self) -> UVec2 {
        (UVec2::from(self.controls.settings.size).as_dvec2() * self.scale()).round().as_uvec2().max(UVec2::ONE)
    }

    /// Runs the interface, and finds what it leaves of the window for the picture.
    fn lay_out(&mut self) -> Result<Area> {
        let rendered_size = self.rendered_size();
        let Renderer { frames, viewports, scene, .. } = &mut self.renderer;
        if frames.times.0.iter().any(|(name, _)| *name == "geometry") {
            self.times = frames.times.clone();
        }
        let device = frames.context.adapter.name.clone();
        let readings = Readings {
            animator: &scene.animator,
            device: &device,
            times: &self.times,
            pacing: &self.pacing,
            validation: self.validation.as_ref(),
            drawings: viewports.drawings(ViewportId::Main),
        };
        let mut left = 0.0;
        self.overlay.update(&self.window, frames, |ui| {
            if self.controls.panel_shown {
                panel::show(ui, &mut self.controls, &readings);
            }
            left = picture_area::show(ui, &mut self.controls, readings.animator.data(), rendered_size).left();
        })?;
        let whole = self.swapchain.size;
        let origin = (Vec2::new(left, 0.0) * self.overlay.pixels_per_point).as_uvec2().min(whole - 1);
        self.controls.settings.size = (whole - origin).into();
        let split = self.controls.split_shown.then_some(self.controls.split_at);
        Ok(Area { origin, size: whole - origin, split })
    }

    /// Moves the clock and the camera on.
    fn advance(&mut self, seconds: f64, size: UVec2) {
        let (controls, animator) = (&mut self.controls, &self.renderer.scene.animator);
        let steering = Steering { direction: self.keyboard.direction(), ..std::mem::take(&mut controls.steering) };
        let mut eye = controls.playback.now().eye;
        if steering != Steering::default() {
            let from = animator.eye(
                &controls.playback.time.span(0, &controls.settings),
                0.0,
                f64::from(size.x) / f64::from(size.y),
            );
            let focus = if eye.is_none() || self.focus == 0.0 { animator.focus_distance(from) } else { self.focus };
            let (steered, focus) = steering.apply(from, focus, seconds);
            (eye, self.focus, self.last_steered) = (Some(steered), focus, Some(Instant::now()));
        }
        // With a frame-rate cap the user wants to see real slow frames, so the step is not limited.
        let longest = if controls.frame_rate_cap.is_some() {
            f64::INFINITY
        } else {
            LONGEST_STEP_SECONDS.max(1.0 / controls.settings.fps)
        };
        controls.playback.advance(seconds.min(longest), eye);
    }

    /// Carries out the requests for another scene, clip or camera, and leaves those for a screenshot.
    fn change_scene(&mut self) -> bool {
        let requests = std::mem::take(&mut self.controls.requests);
        let any = !requests.is_empty();
        for request in requests {
            let outcome = match request {
                Request::Open(path) => Scene::named(&path).map_err(Into::into).and_then(|scene| {
                    let camera = default_camera(&scene, self.controls.frames_closely, false);
                    self.select(&scene, Selection { scene: path, animation: None, camera, turntable: None })
                        .inspect(|_| self.pacing.start_again())
                }),
                Request::Select(selection) => self.select(&self.renderer.scene.animator.scene.clone(), selection),
                Request::Screenshot => {
                    self.controls.requests.push(request);
                    continue;
                }
            };
            self.controls.report(outcome);
        }
        any
    }

    /// Returns the scene's warnings, if it has any.
    fn select(&mut self, scene: &Scene, selection: Selection) -> Result<Option<String>> {
        let animator = Animator::new(
            scene,
            selection.animation.as_deref(),
            selection.camera.as_deref(),
            self.controls.guesses_cuts,
        )?
        .with_turntable(selection.turntable);
        self.renderer.set_animator(animator).with_context(|| selection.scene.display().to_string())?;
        let (playback, fps) = (&mut self.controls.playback, self.controls.settings.fps);
        playback.hold_camera(None);
        if !playback.paused {
            playback.seek(0, fps);
        }
        self.controls.selection = selection;
        (self.last_frame, self.drawn_frame) = (Instant::now(), None);
        Ok((!scene.warnings().is_empty()).then(|| scene.warnings().join("\n")))
    }

    /// Draws and presents. Says whether the pictures are finished; `None` if the window had no image to give.
    fn draw(&mut self, area: Area) -> Result<Option<bool>> {
        let size = self.rendered_size().into();
        let Renderer { frames, viewports, scene, .. } = &mut self.renderer;
        let mut sides = self.controls.sides();
        for (id, side) in SIDES.into_iter().zip(&mut sides) {
            side.size = size;
            // Fall back to no blur. `picture_area::show` tells the user why.
            if side.check_for(scene.animator.data()).is_err() {
                *side = RenderSettings { view: View::Result, ..side.with_method(Method::Off) };
            }
            viewports.prepare(frames, scene, id, side)?;
        }
        let Some(image) = self.swapchain.acquire(frames)? else { return Ok(None) };
        let (format, whole) = (self.swapchain.format.format, self.swapchain.size);
        let finished = frames.submit(Some(image.presentation), |frame| {
            let mut finished = true;
            for (id, side) in SIDES.into_iter().zip(&sides) {
                finished &= viewports.draw(frame, scene, id, &self.controls.playback.time, side, PARTS_PER_FRAME)?;
                let alpha = if side.transparent { EncodedAlpha::Chequered } else { EncodedAlpha::Dropped };
                viewports.encode(frame, scene, id, &Encoding { alpha, ..side.encoding() })?;
            }
            frame.start_presenting();
            frame.pass("present");
            // Clearing is far cheaper for a CPU driver than drawing the panel's backdrop.
            let grey = if encodes_srgb(format) { crate::gpu::srgb::decode(panel::GREY) } else { panel::GREY };
            let (commands, target) = (frame.commands, Target::foreign(image.view, format, Load::Clear(grey)));
            commands.transition(image.image, all_levels(format), Use::PRESENTED.discarded(), Use::COLOUR_TARGET);
            commands.render(&[target], rect(UVec2::ZERO, whole), || {
                present::draw_pictures(frame, viewports, &mut scene.screen, target, area)?;
                self.overlay.draw(commands, whole)
            })?;
            commands.transition(image.image, all_levels(format), Use::COLOUR_TARGET, Use::PRESENTED);
            Ok(finished)
        })?;
        self.window.pre_present_notify();
        self.swapchain.present(frames.context.queue, image)?;
        self.frames_left = self.frames_left.map(|left| left.saturating_sub(1));
        let before = std::mem::replace(&mut self.drawn_sides, self.controls.sides());
        let frame = Some((self.controls.playback.time, size));
        if before != self.drawn_sides {
            self.pacing.work_changed();
        }
        if std::mem::replace(&mut self.drawn_frame, frame) != frame || before != self.drawn_sides || self.retimes {
            self.unfinished_ms = Some(0.0);
        }
        // A method's first frame includes building its pipelines, so a paused one is drawn again for true times.
        self.retimes = !before.iter().map(|side| side.method).eq(sides.iter().map(|side| side.method));
        if self.retimes {
            viewports.forget_pictures(scene);
        }
        Ok(Some(finished && !self.retimes))
    }

    fn update_title(&mut self) {
        let methods: Vec<String> = self.controls.sides().iter().map(|side| side.method.to_string()).collect();
        let mut title = format!(
            "vblur - {} - {} - {:.0} ms",
            self.controls.selection.short_name(),
            methods.join(" | "),
            self.pacing.frame_ms
        );
        if self.scale() < 1.0 {
            title += &format!(" - render scale {:.0}%", self.scale() * 100.0);
        }
        if self.controls.playback.paused {
            title += " - paused";
        }
        if title != self.title {
            self.window.set_title(&title);
            self.title = title;
        }
    }
}
