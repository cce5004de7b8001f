//! The steps that every method's frame is made of.

use ash::vk;
use glam::{DMat4, DVec2};
use vblur_plan::given::Extras;

use crate::blur::{Blur, BlurSettings, Filter, Inputs};
use crate::error::Result;
use crate::gpu::commands::Target;
use crate::gpu::descriptors::Resource;
use crate::gpu::frames::Frame;
use crate::gpu::memory::Image;
use crate::render::draws::DrawList;
use crate::render::geometry::{Meshes, PassKind};
use crate::render::gpu_scene::GpuScene;
use crate::render::light::{Drawing, Lighting};
use crate::render::settings::{Method, RenderSettings};
use crate::render::shutter::Shutter;
use crate::render::sweep::Sweep;
use crate::render::targets::Targets;
use crate::scene::animator::Span;

/// Records the passes for one frame of one viewport. Instants are offsets from the current frame, in frames.
pub struct FramePasses<'a, 'frame> {
    pub frame: &'a mut Frame<'frame>,
    pub scene: &'a mut GpuScene,
    pub targets: &'a mut Targets,
    pub blur: &'a mut Blur,
    pub settings: &'a RenderSettings,
    pub span: Span,
    pub shutter: Shutter,
    /// The lighting for the most recent draw list.
    pub lighting: Lighting,
}

impl FramePasses<'_, '_> {
    /// Poses the scene at each instant. The first is the one that is drawn, and the lights are placed for it.
    pub(super) fn list_draws(&mut self, instants: &[f64]) -> Result<DrawList> {
        self.list_draws_with(instants, DVec2::ZERO, None)
    }

    pub(super) fn list_draws_with(
        &mut self,
        instants: &[f64],
        jitter_px: DVec2,
        sweep: Option<Sweep>,
    ) -> Result<DrawList> {
        let instants: Vec<_> = instants.iter().map(|&frames| (self.span, frames)).collect();
        let GpuScene { animator, assets, geometry, lights, environments, screen } = &mut *self.scene;
        let draws =
            DrawList::new(self.frame.uploads, animator, &instants, self.targets.size, jitter_px, sweep, self.settings)?;
        self.lighting = lights.draw(
            self.frame,
            Drawing { animator, assets, geometry, screen },
            &draws,
            environments.of(self.settings.surroundings),
            self.settings,
        )?;
        Ok(draws)
    }

    /// Draws colour, and also depth if a later pass reads it.
    pub(super) fn draw_colour(&mut self, draws: &DrawList) -> Result<()> {
        self.geometry(PassKind::Colour, draws, &self.targets.colour_targets(), &[])?;
        if self.targets.multisampled.is_some() && self.targets.plan.reads_depth {
            self.geometry(PassKind::Depth, draws, &self.targets.front_targets()[1..], &[])?;
        }
        Ok(())
    }

    /// Draws colour and `motion`, which holds velocity or paths. This takes one pass with two targets, or two passes if
    /// the settings ask for that or colour is multisampled.
    pub(super) fn draw_colour_and_motion(&mut self, draws: &DrawList, motion: Target) -> Result<()> {
        let (together, apart, wants_two) = match self.settings.method {
            Method::Layered => (PassKind::ColourAndPaths, PassKind::Paths, false),
            _ => (PassKind::ColourAndVelocity, PassKind::Velocity, self.settings.two_pass),
        };
        let [colour, depth] = self.targets.front_targets();
        if wants_two || self.targets.multisampled.is_some() {
            self.geometry(PassKind::Colour, draws, &self.targets.colour_targets(), &[])?;
            self.geometry(apart, draws, &[motion, depth], &[])
        } else {
            self.geometry(together, draws, &[colour, motion, depth], &[])
        }
    }

    /// `front` binds the front layer's depth and paths, which only the hidden layer's pass reads.
    pub(super) fn geometry(
        &mut self,
        kind: PassKind,
        draws: &DrawList,
        targets: &[Target],
        front: &[(u32, Resource)],
    ) -> Result<()> {
        let (GpuScene { geometry, assets, animator, .. }, Lighting { resources, kinds }) =
            (&mut *self.scene, &self.lighting);
        let (scene, pose, instants_per_pose) = (animator.data(), &draws.pose, draws.instant_count);
        let meshes = Meshes { kind, scene, assets, pose, instants_per_pose, lights: *kinds, targets };
        geometry.draw(self.frame, &meshes, draws, self.targets.size, &[resources, front].concat())
    }

    /// The inputs that every filter gets.
    pub(super) fn colour_and_depth(&self) -> Inputs {
        let (front, none) = (&self.targets.front, vk::ImageView::null());
        Inputs { margin: self.targets.size.margin, ..Inputs::new(front.colour.view(), front.depth.view(), none, none) }
    }

    pub(super) fn previous_clip_from_clip(&self) -> [[f32; 4]; 4] {
        let (animator, aspect) = (&self.scene.animator, self.targets.size.aspect());
        let [now, previous] = [0.0, -1.0].map(|frames| animator.eye(&self.span, frames, aspect).view_from_world());
        let [lens_now, lens_before] =
            [0.0, -1.0].map(|frames| animator.lens(&self.span, frames, aspect).clip_from_view(aspect));
        let matrix = if (now, lens_now) == (previous, lens_before) {
            DMat4::IDENTITY
        } else {
            lens_before * DMat4::from(previous * now.inverse()) * lens_now.inverse()
        };
        matrix.as_mat4().to_cols_array_2d()
    }

    pub(super) fn blur_settings(&self) -> BlurSettings {
        self.settings.blur(self.shutter.length)
    }

    pub(super) fn blur(&mut self, filter: Filter, inputs: Inputs) -> Result<()> {
        let settings = (&changed!(self.blur_settings(), filter = filter), self.settings.view.extras());
        record_blur(self.frame, self.blur, inputs, settings, self.targets.blurred())
    }
}

/// Records the blur as any other renderer would, but for the extras that its views need.
pub(super) fn record_blur(
    frame: &mut Frame<'_>,
    blur: &mut Blur,
    inputs: Inputs,
    settings: (&BlurSettings, Extras),
    output: &Image,
) -> Result<()> {
    let (commands, number, inputs) = (frame.commands, frame.number, Inputs { output: output.view(), ..inputs });
    // SAFETY: the geometry passes left the inputs readable, and `Frames` has waited for the older frames.
    commands.lend(output, || unsafe {
        blur.record_with(commands.raw, number, &inputs, settings, &mut |name| frame.pass(name))
    })
}
