//! The images that one method draws into at one size.

use std::cell::OnceCell;
use std::sync::Arc;

use ash::vk::Format;
use glam::UVec2;

use super::settings::{Method, RenderSettings, View};
use super::size::TargetSize;
use crate::blur::Quality;
use crate::error::Result;
use crate::gpu::commands::{Load, Target};
use crate::gpu::device::Device;
use crate::gpu::memory::Image;

pub const COLOUR_FORMAT: Format = Format::R16G16B16A16_SFLOAT;

/// The settings that determine which targets exist.
#[derive(Clone, Copy, PartialEq)]
pub struct Plan {
    size: UVec2,
    supersample: u32,
    velocity_images: u32,
    previous_colour: bool,
    layers: bool,
    multisamples: bool,
    blurs: bool,
    sums: u32,
    pub reads_depth: bool,
    inspects: bool,
}

impl Plan {
    pub fn new(settings: &RenderSettings) -> Self {
        let (method, sub_frames) = (settings.method, settings.draws_sub_frames());
        let may_have_base = sub_frames && (method != Method::Reference || settings.rolling_shutter > 0.0);
        // `Quality::Fast` has a history of its own, but a view may show the previous velocity.
        let is_fast = method == Method::Reconstruct && settings.quality == Quality::Fast;
        let keeps_velocity = !is_fast || !settings.view.shows_picture();
        Self {
            size: settings.size.into(),
            supersample: settings.supersample,
            velocity_images: if method.looks_back() { 1 + u32::from(keeps_velocity) } else { 0 },
            previous_colour: method == Method::Reconstruct && !is_fast,
            layers: method == Method::Layered && !sub_frames,
            multisamples: settings.antialias && (!sub_frames || may_have_base),
            blurs: !sub_frames,
            sums: if settings.parts() > 1 || may_have_base {
                2
            } else {
                u32::from(settings.supersample > 1 || sub_frames)
            },
            reads_depth: !(matches!(method, Method::Off | Method::Object) || sub_frames)
                || settings.view == View::Depth,
            inspects: !settings.view.shows_picture(),
        }
    }
}

/// What one geometry pass writes.
pub struct Layer {
    pub colour: Image,
    pub depth: Image,
    /// Only for `layered`.
    pub paths: Option<Image>,
}

impl Layer {
    fn new(device: &Arc<Device>, name: &str, size: UVec2, with_paths: bool) -> Result<Self> {
        let image = |part: &str, format: Format| Image::target(device, &format!("{name} {part}"), size, format);
        let paths = with_paths.then(|| image("paths", Format::R32G32B32A32_UINT)).transpose()?;
        Ok(Self { colour: image("colour", COLOUR_FORMAT)?, depth: image("depth", Format::D32_SFLOAT)?, paths })
    }

    fn multisampled(device: &Arc<Device>, size: UVec2) -> Result<Self> {
        Ok(Self {
            colour: Image::multisampled(device, "multisampled colour", size, COLOUR_FORMAT)?,
            depth: Image::multisampled(device, "multisampled depth", size, Format::D32_SFLOAT)?,
            paths: None,
        })
    }

    /// The hidden layer's targets. It starts empty, with depth at the near plane so that the depth test rejects
    /// everything.
    pub fn hidden_targets(&self) -> Vec<Target> {
        let colours = [&self.colour].into_iter().chain(&self.paths).map(|image| Target::new(image, Load::Clear(0.0)));
        colours.chain([Target::new(&self.depth, Load::Clear(1.0))]).collect()
    }
}

pub struct Targets {
    pub plan: Plan,
    pub size: TargetSize,
    pub front: Layer,
    pub hidden: Option<Layer>,
    /// For anti-aliased colour.
    pub multisampled: Option<Layer>,
    /// For `reconstruct`; it swaps with the front colour each frame.
    pub previous_colour: Option<Image>,
    /// This frame's, and then the last frame's if that is kept. They swap each frame.
    pub velocity: Vec<Image>,
    /// One blurred part of the exposure, before it is added to the sum.
    pub part: Option<Image>,
    /// The running sums, newest first. Empty if nothing is averaged.
    pub sums: Vec<Image>,
    spare: OnceCell<Image>,
    pub picture: Image,
    /// The output of a debug view.
    pub inspected: Option<Image>,
    /// What is shown, in eight bits. It is made when first asked for.
    pub encoded: Option<Image>,
}

impl Targets {
    pub fn new(device: &Arc<Device>, settings: &RenderSettings) -> Result<Self> {
        let (plan, size) = (Plan::new(settings), TargetSize::new(device, settings)?);
        let optional = |wanted: bool, name: &str, size: UVec2, format: Format| {
            wanted.then(|| Image::target(device, name, size, format)).transpose()
        };
        let velocity =
            (0..plan.velocity_images).map(|_| Image::target(device, "velocity", size.whole(), Format::R16G16_SFLOAT));
        let sums = (0..plan.sums).map(|_| Image::target(device, "sum", plan.size, Format::R32G32B32A32_SFLOAT));
        Ok(Self {
            plan,
            size,
            front: Layer::new(device, "front", size.whole(), plan.layers)?,
            hidden: plan.layers.then(|| Layer::new(device, "hidden", size.whole(), true)).transpose()?,
            multisampled: plan.multisamples.then(|| Layer::multisampled(device, size.whole())).transpose()?,
            previous_colour: optional(plan.previous_colour, "front colour", size.whole(), COLOUR_FORMAT)?,
            velocity: velocity.collect::<Result<_>>()?,
            part: optional(plan.sums > 0 && plan.blurs, "blurred part", size.picture, COLOUR_FORMAT)?,
            sums: sums.collect::<Result<_>>()?,
            spare: OnceCell::new(),
            encoded: None,
            picture: Image::target(device, "picture", plan.size, COLOUR_FORMAT)?,
            inspected: optional(plan.inspects, "view", plan.size, COLOUR_FORMAT)?,
        })
    }

    /// Colour and depth. Only depth needs clearing, as the sky fills what meshes leave.
    pub fn front_targets(&self) -> [Target; 2] {
        let depth = Target::new(&self.front.depth, Load::Clear(0.0)).stored_if(self.plan.reads_depth);
        [Target::new(&self.front.colour, Load::Discard), depth]
    }

    /// For a pass that writes colour alone. If it is anti-aliased, that leaves the front depth unwritten.
    pub fn colour_targets(&self) -> [Target; 2] {
        let Some(Layer { colour, depth, .. }) = &self.multisampled else { return self.front_targets() };
        [
            Target::new(colour, Load::Discard).resolved_into(&self.front.colour),
            Target::new(depth, Load::Clear(0.0)).stored_if(false),
        ]
    }

    /// What was drawn last becomes the previous frame.
    pub fn swap_history(&mut self) {
        self.velocity.reverse();
        if let Some(previous) = &mut self.previous_colour {
            std::mem::swap(previous, &mut self.front.colour);
        }
    }

    /// Where the blur of one part of the exposure goes.
    pub fn blurred(&self) -> &Image {
        self.part.as_ref().unwrap_or(&self.picture)
    }

    /// For a blur whose result another pass reads. It is allocated when a scene first needs it.
    pub fn spare(&self) -> Result<&Image> {
        if let Some(spare) = self.spare.get() {
            return Ok(spare);
        }
        let spare = Image::target(self.picture.device(), "spare", self.size.picture, COLOUR_FORMAT)?;
        Ok(self.spare.get_or_init(|| spare))
    }

    pub fn shown(&self) -> &Image {
        self.inspected.as_ref().unwrap_or(&self.picture)
    }
}
