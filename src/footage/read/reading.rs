//! Which files a frame has, and how the user wants them read.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::Vec2;

use super::arrays::Arrays;
use super::file::InputFile;
use super::others::Wanted;
use crate::error::Result;
use crate::footage::vectors::{Convention, Direction};

/// The places of a frame's passes in the arrays that have an item for each.
pub const COLOUR: usize = 0;
pub const VECTORS: usize = 1;
pub const DEPTH: usize = 2;
pub const VECTORS_BACK: usize = 3;
pub const SHARP_MASK: usize = 4;
pub const ROLES: [usize; 5] = [COLOUR, VECTORS, DEPTH, VECTORS_BACK, SHARP_MASK];

/// The files that hold one frame's passes; often all the same.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FramePaths {
    /// The sharp picture.
    pub colour: PathBuf,
    /// The motion vectors.
    pub vectors: PathBuf,
    /// If this is the colour's file, it need not hold any depth.
    pub depth: PathBuf,
    /// Vectors to the other neighbouring frame.
    pub vectors_back: Option<PathBuf>,
    /// A matte that is 1 where the frame is to stay sharp.
    pub sharp_mask: Option<PathBuf>,
}

impl FramePaths {
    /// One file with colour, vectors and depth.
    pub fn all_in(file: impl Into<PathBuf>) -> Self {
        let colour = file.into();
        Self { vectors: colour.clone(), depth: colour.clone(), colour, vectors_back: None, sharp_mask: None }
    }

    pub(crate) fn by_role(&self) -> [Option<&Path>; 5] {
        let Self { colour, vectors, depth, vectors_back, sharp_mask } = self;
        [Some(colour), Some(vectors), Some(depth), vectors_back.as_deref(), sharp_mask.as_deref()]
    }
}

/// How to read the files, as the options of `vblur apply` say it. What is left unset is inferred from the files and
/// their channels' names.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Reading {
    /// The view layer or stereo view.
    pub layer: Option<String>,
    /// The colour in its file: a pass, or channels with commas between.
    pub colour: Option<String>,
    /// The same for the vectors.
    pub vectors: Option<String>,
    /// The same for depth.
    pub depth: Option<String>,
    /// The same for the vectors to the other frame.
    pub vectors_back: Option<String>,
    /// The same for the mask.
    pub sharp_mask: Option<String>,
    /// Which frame the vectors point to or from.
    pub direction: Option<Direction>,
    /// Whether a positive y goes up.
    pub y_up: Option<bool>,
    /// What a vector's x and y are multiplied by to give pixels a frame.
    pub scale: Option<[f32; 2]>,
    /// The stored value that means no motion.
    pub offset: Option<f32>,
    /// The vectors have y before x.
    pub swaps: bool,
    /// Depth is larger when nearer.
    pub inverse_depth: bool,
    /// A depth of 0 is as near as can be, and not the sky.
    pub zero_depth_is_near: bool,
    pub(crate) remedy: Option<Remedy>,
    pub(crate) passes: Wanted,
    /// The emission and glossy passes are wanted, to guide the estimates.
    pub(crate) reads_shading: bool,
    /// The colour is to be displayed, and so needs sRGB's primaries.
    pub(crate) is_for_display: bool,
    /// The paths are the names of these, and no file is read.
    pub(crate) arrays: Option<Arc<Arrays>>,
}

/// A way to read vectors that were stored wrongly, which no option can say.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Remedy {
    /// Each frame takes them from the file with a number that is higher by this.
    Renumber(i64),
    /// The same, for the vectors to the other frame.
    RenumberBack(i64),
    NegateBack,
    TurnRowsOver,
    IgnoreSecondPair,
}

impl Reading {
    pub(crate) fn open(&self, path: &Path) -> Result<InputFile> {
        self.arrays.as_ref().map_or_else(|| InputFile::open(path), |arrays| InputFile::among(arrays, path))
    }

    pub(crate) fn exists(&self, path: &Path) -> bool {
        self.arrays.as_ref().map_or_else(|| path.exists(), |arrays| arrays.has(path))
    }

    pub(super) fn names(&self) -> [Option<&str>; 5] {
        [&self.colour, &self.vectors, &self.depth, &self.vectors_back, &self.sharp_mask].map(Option::as_deref)
    }

    pub(super) fn over(&self, usual: Convention) -> Convention {
        Convention {
            direction: self.direction.unwrap_or(usual.direction),
            y_up: self.y_up.unwrap_or(usual.y_up),
            scale: self.scale.map_or(usual.scale, Vec2::from),
            offset: self.offset.unwrap_or(usual.offset),
            swaps: self.swaps,
        }
    }
}
