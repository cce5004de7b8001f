//! What a filter records its passes through. A rehearsal goes the same way, and only notes what they would need.

use std::sync::Arc;

use ash::vk;
use glam::{IVec2, UVec2, Vec2, Vec4};

use super::desc::Conventions;
use super::inputs::{Area, Inputs};
use super::settings::{BlurSettings, Filter};
use crate::error::Result;
use crate::gpu::commands::{Commands, Load, Target};
use crate::gpu::descriptors::{Descriptors, Resource};
use crate::gpu::device::Device;
use crate::gpu::memory::Image;
use crate::gpu::pipeline::{Recipe, Specialization};
use crate::gpu::screen::{ScreenDraw, ScreenPasses, covering_pipeline};
use crate::gpu::shaders::{Shader, shader_struct};
use crate::shared::{
    SPEC_BLURS_ALPHA, SPEC_HAS_HIDDEN_LAYER, SPEC_OWN, SPEC_REVERSED_DEPTH, SPEC_SHARES_TILES, SPEC_SHOWN_PASS,
};

shader_struct! {
    struct BlurConstants in CAMERA_FRAG {
        /// Its rows for x, y and w.
        previous_clip_from_clip: [Vec4; 3],
        side_ends_frames: Vec2,
        uv_from_px: Vec2,
        /// Where in the output the picture starts and ends.
        corner_px: IVec2,
        end_px: IVec2,
        tile_count: UVec2,
        px_from_velocity: Vec2,
        margin_px: u32,
        /// How much of the margin has been drawn and may be read.
        guard_px: u32,
        tile_px: u32,
        samples: u32,
        /// In frames of motion for `camera`. For the tiled filters, a multiple of their own default spacing.
        tap_spacing: f32,
        /// The longest streak; for the tiled filters, the longest side of one.
        reach_px: f32,
        has_history: u32,
        guard_tiles: u32,
    }
}

/// What stays the same from frame to frame.
pub struct Setup {
    pub device: Arc<Device>,
    pub size: UVec2,
    pub output_format: vk::Format,
    pub conventions: Conventions,
    /// Whether a whole workgroup searches each tile, as suits a GPU.
    pub shares_tiles: bool,
}

pub struct Recording<'a> {
    pub commands: Commands<'a>,
    pub descriptors: &'a mut Descriptors,
    pub mark: &'a mut dyn FnMut(&'static str),
}

impl Recording<'_> {
    /// The caller's own images are described in the caller's layouts.
    pub fn set(
        &mut self,
        screen: &ScreenPasses,
        given: &Inputs,
        resources: &[(u32, Resource)],
    ) -> Result<vk::DescriptorSet> {
        let mut resources = resources.to_vec();
        for (_, resource) in &mut resources {
            if let Resource::Image(image) = resource {
                image.image_layout = given.layout_of(image.image_view).unwrap_or(image.image_layout);
            }
        }
        screen.set(self.descriptors, &resources)
    }
}

#[derive(Default)]
pub struct Needs {
    pub pipelines: Vec<Recipe>,
    pub image_bytes: u64,
    pub tile_bytes: u64,
}

pub enum Work<'a> {
    Record(Recording<'a>),
    Rehearse(&'a mut Needs),
}

/// One of the blur's own images. In a rehearsal it has been counted, but not made.
pub struct OwnImage {
    pub target: Target,
    _image: Option<Image>,
}

/// Which shader a pass runs, and on what.
pub struct Pass<'a> {
    pub name: &'static str,
    pub shader: &'static Shader,
    pub resources: &'a [(u32, Resource)],
}

pub struct Passes<'a> {
    pub setup: &'a Setup,
    pub screen: &'a mut ScreenPasses,
    pub work: Work<'a>,
    /// The inputs as the caller gave them.
    pub given: &'a Inputs,
    pub picture: Area,
    pub constants: BlurConstants,
    /// The specialization constants that all of this frame's shaders share.
    switches: Specialization,
}

impl<'a> Passes<'a> {
    pub fn new(
        setup: &'a Setup,
        screen: &'a mut ScreenPasses,
        work: Work<'a>,
        given: &'a Inputs,
        settings: &BlurSettings,
    ) -> Self {
        let picture = given.picture(setup.size);
        let constants = BlurConstants {
            corner_px: picture.corner.as_ivec2(),
            end_px: picture.end().as_ivec2(),
            px_from_velocity: setup.conventions.px_from_velocity(picture.size) * Vec2::from(given.velocity_scale),
            margin_px: given.margin,
            samples: settings.samples(),
            side_ends_frames: settings.side_ends_frames(),
            uv_from_px: (setup.size + 2 * given.margin).as_vec2().recip(),
            reach_px: settings.longest_streak_px(),
            ..BlurConstants::default()
        };
        let mut switches = Specialization::default();
        switches[SPEC_HAS_HIDDEN_LAYER as usize] =
            (settings.filter == Filter::Layered && given.hidden.is_some()).into();
        switches[SPEC_BLURS_ALPHA as usize] = settings.blurs_alpha.into();
        switches[SPEC_SHOWN_PASS as usize] = settings.shown_pass;
        switches[SPEC_SHARES_TILES as usize] = setup.shares_tiles.into();
        switches[SPEC_REVERSED_DEPTH as usize] = setup.conventions.reversed_depth.into();
        Self { setup, screen, work, given, picture, constants, switches }
    }

    pub fn output_target(&self) -> Target {
        Target::foreign(self.given.output, self.setup.output_format, Load::Discard).left_in(self.given.layouts.output)
    }

    pub fn is_on(&self, switch: u32) -> bool {
        self.switches[switch as usize] != 0
    }

    pub fn specialization(&self, own: u32) -> Specialization {
        let mut values = self.switches;
        values[SPEC_OWN as usize] = own;
        values
    }

    /// An image as large as the colour input, made the first time that it is needed.
    pub fn own_image(&mut self, stored: &mut Option<OwnImage>, name: &str, format: vk::Format) -> Result<Target> {
        self.own_image_of_size(stored, name, format, self.setup.size + 2 * self.given.margin)
    }

    pub fn own_image_of_size(
        &mut self,
        stored: &mut Option<OwnImage>,
        name: &str,
        format: vk::Format,
        size: UVec2,
    ) -> Result<Target> {
        if let Some(made) = stored {
            return Ok(made.target);
        }
        let device = &self.setup.device;
        let made = if let Work::Rehearse(needs) = &mut self.work {
            needs.image_bytes += Image::target_bytes(device, name, size, format)?;
            OwnImage { target: Target::foreign(vk::ImageView::null(), format, Load::Discard), _image: None }
        } else {
            let image = Image::target(device, name, size, format)?;
            OwnImage { target: Target::new(&image, Load::Discard), _image: Some(image) }
        };
        Ok(stored.insert(made).target)
    }

    pub fn draw_output(&mut self, pass: &Pass<'_>, own_switch: bool) -> Result<()> {
        let (constants, specialization) = (self.constants, self.specialization(own_switch.into()));
        self.draw(pass, specialization, &constants, &[self.output_target()], self.picture)
    }

    /// Over the picture and its margin.
    pub fn draw_own(&mut self, pass: &Pass<'_>, constants: &impl bytemuck::Pod, targets: &[Target]) -> Result<()> {
        let area = Area { size: self.picture.size + 2 * self.given.margin, ..self.picture };
        self.draw(pass, self.switches, constants, targets, area)
    }

    fn draw(
        &mut self,
        pass: &Pass<'_>,
        specialization: Specialization,
        constants: &impl bytemuck::Pod,
        targets: &[Target],
        area: Area,
    ) -> Result<()> {
        let (shader, area) = (pass.shader, area.rect());
        match &mut self.work {
            Work::Rehearse(needs) => {
                needs.pipelines.push(Recipe::Graphics(covering_pipeline(shader, specialization, targets)));
                Ok(())
            }
            Work::Record(recording) => {
                (recording.mark)(pass.name);
                let inputs = recording.set(self.screen, self.given, pass.resources)?;
                let draw = ScreenDraw { shader, specialization, inputs, constants, targets, area };
                self.screen.draw(recording.commands, &draw)
            }
        }
    }
}
