//! What a filter writes its passes through.

use glam::{IVec2, UVec2, Vec2, Vec4};

use crate::block::{Constants, block};
use crate::constants::{
    SPEC_BLURS_ALPHA, SPEC_HAS_HIDDEN_LAYER, SPEC_OWN, SPEC_REDUCTION, SPEC_REVERSED_DEPTH, SPEC_SHARES_TILES,
    SPEC_SHOWN_PASS,
};
use crate::given::{Area, Given, Input};
use crate::request::{Request, Setup};
use crate::settings::{BlurSettings, Filter};
use crate::shaders::Shader;
use crate::steps::{Bindings, DrawPipeline, Format, Image, OwnImage, Plan, Render, Specialization, Step, Vertices};
use crate::tiling::reduced;

block! {
    struct BlurConstants in CameraFrag {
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
        /// The factor by which the adapting pass has multiplied the objects' own motion.
        object_amount: f32,
        padding: f32,
    }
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
    pub shader: Shader,
    pub images: &'a [(u32, Image)],
    /// The value of `SPEC_OWN`.
    pub own: u32,
}

pub struct Passes<'a> {
    pub setup: &'a Setup,
    pub given: &'a Given,
    pub settings: &'a BlurSettings,
    pub reduction: u32,
    /// The size of the images that the filter works on, without their margin, and where the picture lies in them.
    pub size: UVec2,
    pub picture: Area,
    pub constants: BlurConstants,
    /// The specialization constants that all of this frame's shaders share.
    switches: Specialization,
    pub plan: Plan,
}

impl<'a> Passes<'a> {
    /// `settings` are the request's, with this frame's own shutter angle.
    pub fn new(Request { setup, given, tiling, .. }: &'a Request, settings: &'a BlurSettings) -> Self {
        let reduction = tiling.reduction;
        let [whole, picture] = [Area::whole(setup.size), given.picture(setup.size)].map(|it| reduced(it, reduction));
        let constants = BlurConstants {
            corner_px: picture.corner.as_ivec2(),
            end_px: picture.end().as_ivec2(),
            px_from_velocity: setup.conventions.px_from_velocity(picture.size) * Vec2::from(given.velocity_scale),
            margin_px: if reduction == 1 { given.margin } else { 0 },
            samples: settings.samples(),
            side_ends_frames: settings.side_ends_frames(),
            tile_px: tiling.tile_px,
            tile_count: tiling.tile_count,
            guard_px: tiling.guard_px,
            guard_tiles: tiling.guard_tiles,
            reach_px: tiling.reach_px,
            tap_spacing: tiling.tap_spacing,
            object_amount: settings.object_amount,
            ..BlurConstants::default()
        };
        let mut switches = Specialization::default();
        switches[SPEC_HAS_HIDDEN_LAYER as usize] =
            (settings.filter == Filter::Layered && given.has(Input::HiddenPaths)).into();
        switches[SPEC_BLURS_ALPHA as usize] = settings.blurs_alpha.into();
        switches[SPEC_SHOWN_PASS as usize] = given.extras.shown_pass;
        switches[SPEC_SHARES_TILES as usize] = setup.shares_tiles.into();
        switches[SPEC_REVERSED_DEPTH as usize] = setup.conventions.reversed_depth.into();
        switches[SPEC_REDUCTION as usize] = reduction;
        let plan = Plan { tile_bytes: tiling.buffer_bytes, ..Plan::default() };
        Self { setup, given, settings, reduction, size: whole.size, picture, constants, switches, plan }
    }

    pub fn is_on(&self, switch: u32) -> bool {
        self.switches[switch as usize] != 0
    }

    pub fn specialization(&self, own: u32) -> Specialization {
        let mut values = self.switches;
        values[SPEC_OWN as usize] = own;
        values
    }

    /// An image as large as the colour that the filter works on.
    pub fn own_image(&mut self, name: &'static str, format: Format) -> OwnImage {
        self.own_image_of_size(name, format, self.size + 2 * self.constants.margin_px)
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
        let kept = self.own_image_of_size(name, image.format, image.size);
        self.plan.steps.push(Step::Swap(image, kept));
        Image::Own(kept)
    }

    pub fn bindings(&self, images: &[(u32, Image)]) -> Bindings {
        bindings_with(images, &self.constants)
    }

    /// The pass over the picture in the output, for a filter to change before it adds it.
    pub fn onto_output(&self, pass: &Pass<'_>) -> Render {
        let (fragment, specialization) = (pass.shader, self.specialization(pass.own));
        let pipeline = DrawPipeline { vertex: Shader::FullscreenVert, fragment, specialization, blends: false };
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
    pub fn draw_own(&mut self, pass: &Pass<'_>, constants: &impl Constants, targets: &[OwnImage]) {
        let area = Area { size: self.picture.size + 2 * self.constants.margin_px, ..self.picture };
        self.draw_area(pass, constants, targets, area);
    }

    pub fn draw_whole(&mut self, pass: &Pass<'_>, constants: &impl Constants, target: OwnImage) {
        self.draw_area(pass, constants, &[target], Area::whole(target.size));
    }

    fn draw_area(&mut self, pass: &Pass<'_>, constants: &impl Constants, targets: &[OwnImage], area: Area) {
        let targets = targets.iter().copied().map(Image::Own).collect();
        let bindings = bindings_with(pass.images, constants);
        self.plan.steps.push(Step::Render(Render {
            bindings,
            targets,
            area,
            viewport: area,
            ..self.onto_output(pass)
        }));
    }
}

pub fn bindings_with<C: Constants>(images: &[(u32, Image)], constants: &C) -> Bindings {
    Bindings {
        images: images.to_vec(),
        buffer: None,
        constants: bytemuck::bytes_of(constants).to_vec(),
        block: C::BLOCK,
    }
}
