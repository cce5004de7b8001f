//! What a filter writes its passes through.

use glam::{IVec2, UVec2, Vec2, Vec4};

use super::conventions::Conventions;
use super::given::{Area, Given, Input};
use super::settings::{BlurSettings, Filter};
use super::steps::{Bindings, DrawPipeline, Format, Image, OwnImage, Plan, Render, Specialization, Step, Vertices};
use crate::host::shaders::{FULLSCREEN_VERT, Shader, shader_struct};
use crate::shared::{
    SPEC_BLURS_ALPHA, SPEC_HAS_HIDDEN_LAYER, SPEC_OWN, SPEC_REVERSED_DEPTH, SPEC_SHARES_TILES, SPEC_SHOWN_PASS,
};

shader_struct! {
    struct BlurConstants in CAMERA_FRAG {
        /// Its rows for x, y and w.
        previous_clip_from_clip: [Vec4; 3],
        side_ends_frames: Vec2,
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
        padding: Vec2,
    }
}

/// What stays the same from frame to frame.
#[derive(Clone, Copy, Debug)]
pub struct Setup {
    pub size: UVec2,
    pub conventions: Conventions,
    /// The longest side that the device allows an image.
    pub max_side: u32,
    /// Whether a whole workgroup searches each tile, as suits a GPU.
    pub shares_tiles: bool,
}

/// The images that a filter reads: the caller's, or those that the adapting pass has made of them.
#[derive(Clone, Copy)]
pub struct Sources {
    pub colour: Image,
    pub depth: Image,
    pub velocity: Image,
    pub paths: Image,
    pub previous_colour: Option<Image>,
    pub previous_velocity: Option<Image>,
    /// Its colour, depth and paths.
    pub hidden: Option<[Image; 3]>,
}

impl Sources {
    pub fn of(given: &Given) -> Self {
        let optional = |input: Input| given.has(input).then_some(Image::Given(input));
        let hidden = [Input::HiddenColour, Input::HiddenDepth, Input::HiddenPaths].map(Image::Given);
        Self {
            colour: Image::Given(Input::Colour),
            depth: Image::Given(Input::Depth),
            velocity: Image::Given(Input::Velocity),
            paths: Image::Given(Input::Paths),
            previous_colour: optional(Input::PreviousColour),
            previous_velocity: optional(Input::PreviousVelocity),
            hidden: given.has(Input::HiddenPaths).then_some(hidden),
        }
    }
}

/// A fragment shader that covers the picture, and what it reads.
pub struct Pass<'a> {
    pub name: &'static str,
    pub shader: &'static Shader,
    pub images: &'a [(u32, Image)],
    /// The value of `SPEC_OWN`.
    pub own: u32,
}

pub struct Passes<'a> {
    pub setup: &'a Setup,
    pub given: &'a Given,
    pub settings: &'a BlurSettings,
    pub picture: Area,
    pub constants: BlurConstants,
    /// The specialization constants that all of this frame's shaders share.
    switches: Specialization,
    pub plan: Plan,
}

impl<'a> Passes<'a> {
    pub fn new(setup: &'a Setup, given: &'a Given, settings: &'a BlurSettings) -> Self {
        let picture = given.picture(setup.size);
        let constants = BlurConstants {
            corner_px: picture.corner.as_ivec2(),
            end_px: picture.end().as_ivec2(),
            px_from_velocity: setup.conventions.px_from_velocity(picture.size) * Vec2::from(given.velocity_scale),
            margin_px: given.margin,
            samples: settings.samples(),
            side_ends_frames: settings.side_ends_frames(),
            reach_px: settings.longest_streak_px(),
            ..BlurConstants::default()
        };
        let mut switches = Specialization::default();
        switches[SPEC_HAS_HIDDEN_LAYER as usize] =
            (settings.filter == Filter::Layered && given.has(Input::HiddenPaths)).into();
        switches[SPEC_BLURS_ALPHA as usize] = settings.blurs_alpha.into();
        switches[SPEC_SHOWN_PASS as usize] = settings.shown_pass;
        switches[SPEC_SHARES_TILES as usize] = setup.shares_tiles.into();
        switches[SPEC_REVERSED_DEPTH as usize] = setup.conventions.reversed_depth.into();
        Self { setup, given, settings, picture, constants, switches, plan: Plan::default() }
    }

    pub fn is_on(&self, switch: u32) -> bool {
        self.switches[switch as usize] != 0
    }

    pub fn specialization(&self, own: u32) -> Specialization {
        let mut values = self.switches;
        values[SPEC_OWN as usize] = own;
        values
    }

    /// An image as large as the colour input.
    pub fn own_image(&mut self, name: &'static str, format: Format) -> OwnImage {
        self.own_image_of_size(name, format, self.setup.size + 2 * self.given.margin)
    }

    pub fn own_image_of_size(&mut self, name: &'static str, format: Format, size: UVec2) -> OwnImage {
        let image = OwnImage { name, format, size };
        if !self.plan.images.contains(&image) {
            self.plan.images.push(image);
        }
        image
    }

    /// Keeps what an image holds under another name, so that it can be drawn to again.
    pub fn set_aside(&mut self, image: OwnImage, name: &'static str) -> Image {
        let kept = self.own_image(name, image.format);
        self.plan.steps.push(Step::Swap(image, kept));
        Image::Own(kept)
    }

    pub fn bindings(&self, images: &[(u32, Image)]) -> Bindings {
        Bindings { images: images.to_vec(), buffer: None, constants: bytemuck::bytes_of(&self.constants).to_vec() }
    }

    /// The pass over the picture in the output, for a filter to change before it adds it.
    pub fn onto_output(&self, pass: &Pass<'_>) -> Render {
        let (fragment, specialization) = (pass.shader, self.specialization(pass.own));
        let pipeline = DrawPipeline { vertex: &FULLSCREEN_VERT, fragment, specialization, blends: false };
        Render {
            name: pass.name,
            bindings: self.bindings(pass.images),
            targets: vec![Image::Given(Input::Output)],
            clears: false,
            area: self.picture,
            viewport: self.picture,
            draws: vec![(pipeline, Vertices::Covering)],
        }
    }

    pub fn draw_output(&mut self, pass: &Pass<'_>) {
        self.plan.steps.push(Step::Render(self.onto_output(pass)));
    }

    /// Over the picture and its margin.
    pub fn draw_own(&mut self, pass: &Pass<'_>, constants: &impl bytemuck::Pod, targets: &[OwnImage]) {
        let area = Area { size: self.picture.size + 2 * self.given.margin, ..self.picture };
        let targets = targets.iter().copied().map(Image::Own).collect();
        let mut render = Render { targets, area, viewport: area, ..self.onto_output(pass) };
        render.bindings.constants = bytemuck::bytes_of(constants).to_vec();
        self.plan.steps.push(Step::Render(render));
    }
}
