//! What a plan is made of. A host carries these out in its own graphics API.

use glam::{UVec2, UVec3};

use crate::block::Block;
use crate::constants::SPEC_COUNT;
use crate::given::{Area, Input};
use crate::shaders::Shader;

/// The value of each `constant_id`.
pub type Specialization = [u32; SPEC_COUNT as usize];

/// The bytes of one indirect draw. The tile buffer starts with one for each class of tile.
pub const DRAW_BYTES: u64 = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Format {
    Rg16Float,
    Rgba16Float,
    R32Float,
    Rgba32Float,
    Rg32Uint,
    Rgba32Uint,
}

/// An image that the host makes, and keeps from frame to frame. Passes draw to it and sample it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct OwnImage {
    pub name: &'static str,
    pub format: Format,
    pub size: UVec2,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Image {
    Given(Input),
    Own(OwnImage),
}

/// What is bound at `BIND_TILES`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Buffer {
    /// It has [`Plan::tile_bytes`], and also holds indirect draws.
    Tiles,
    /// It has `EVIDENCE_BYTES`, which the host reads back for the verdict.
    Evidence,
}

/// What all the shaders of one step read.
#[derive(Clone)]
pub struct Bindings {
    /// A shader may name an image that is not listed, but never reads it. The first one can fill its binding.
    pub images: Vec<(u32, Image)>,
    pub buffer: Option<Buffer>,
    /// The push constants, and their layout.
    pub constants: Vec<u8>,
    pub block: &'static Block,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ComputePipeline {
    pub shader: Shader,
    pub specialization: Specialization,
}

/// Triangles with no vertex buffer, depth or culling.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct DrawPipeline {
    pub vertex: Shader,
    pub fragment: Shader,
    pub specialization: Specialization,
    /// Whether its premultiplied colour goes over the target's, instead of replacing it.
    pub blends: bool,
}

#[derive(Clone, Copy)]
pub enum Vertices {
    /// Three, for a triangle that covers the viewport.
    Covering,
    /// As many as the tile buffer's indirect draw for this class says.
    OfClass(u32),
}

/// Zeroes the buffer, then runs each pipeline's workgroups in turn.
pub struct Compute {
    pub name: &'static str,
    pub bindings: Bindings,
    pub dispatches: Vec<(ComputePipeline, UVec3)>,
}

/// One render pass.
pub struct Render {
    pub name: &'static str,
    pub bindings: Bindings,
    pub targets: Vec<Image>,
    /// Whether the targets start as zeros. If not, the draws cover the area, or the blur is in place.
    pub clears: bool,
    /// What is drawn to. The rest of the output must be kept; the rest of an own image need not be.
    pub area: Area,
    pub viewport: Area,
    pub draws: Vec<(DrawPipeline, Vertices)>,
}

pub enum Step {
    /// The two images change names, so that what the first held is kept as the second.
    Swap(OwnImage, OwnImage),
    Compute(Compute),
    Render(Render),
}

/// One frame's work.
#[derive(Default)]
pub struct Plan {
    /// The images and the tile buffer of earlier frames are no longer needed.
    pub starts_afresh: bool,
    /// The images that have to exist before the first step.
    pub images: Vec<OwnImage>,
    /// Zero where no step uses the tile buffer.
    pub tile_bytes: u64,
    pub steps: Vec<Step>,
}

impl Plan {
    pub fn gathers_evidence(&self) -> bool {
        let gathers =
            |step: &Step| matches!(step, Step::Compute(pass) if pass.bindings.buffer == Some(Buffer::Evidence));
        self.steps.iter().any(gathers)
    }
}
