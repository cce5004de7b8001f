//! Opens one frame's files, chooses channels according to the user's options, and decodes the passes as stored.

use std::path::{Path, PathBuf};

use exr::meta::header::Header;
use glam::{IVec2, Vec2, Vec4};

use super::channels::Channel;
use super::choice::{Choice, layers};
use super::file::InputFile;
use super::format::Format;
use super::others::{self, Other, Wanted};
use crate::error::Result;
use crate::footage::grid::{Grid, Window};
use crate::footage::plane::{Plane, interleave};
use crate::footage::vectors::{Convention, Direction};

/// How to read the files, as the options of `vblur apply` say it. What is left unset is inferred from the files and
/// their channels' names.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Reading {
    /// The view layer or stereo view.
    pub layer: Option<String>,
    /// For colour, vectors and depth: a pass, or channels with commas between.
    pub names: [Option<String>; 3],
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
    pub(crate) passes: Wanted,
    /// The colour is to be displayed, and so needs sRGB's primaries.
    pub(crate) is_for_display: bool,
}

/// The files that hold one frame's colour, vectors and depth; often all the same.
pub type FramePaths = [PathBuf; 3];
pub const COLOUR: usize = 0;
pub const VECTORS: usize = 1;
pub const DEPTH: usize = 2;

/// What was chosen in a frame's files.
#[derive(Clone)]
pub struct Chosen {
    pub format: Format,
    /// For colour, vectors and depth: the file, and its channels. Depth may have none.
    pub uses: [(usize, Vec<Channel>); 3],
    pub convention: Convention,
    pub pairs_oppose: bool,
    pub layer: String,
    pub other_layers: Vec<String>,
    /// The other passes that are wanted, and those that are not.
    pub kept: Vec<Other>,
    pub left_out: Vec<Other>,
    /// The headers of the parts that hold the kept passes.
    pub kept_headers: Vec<Header>,
}

/// One frame's files, open, with their channels chosen.
pub struct Sources {
    files: Vec<InputFile>,
    pub chosen: Chosen,
    /// The vectors are 16-bit integers, and the user has not said how to scale them.
    may_be_kittis: bool,
    reading: Reading,
}

pub struct Passes {
    /// Linear and premultiplied.
    pub colour: Grid<Vec4>,
    pub vectors: Grid<Vec4>,
    pub depth: Option<Grid<f32>>,
    /// The channels of each kept pass.
    pub kept: Vec<Vec<Plane>>,
}

impl Reading {
    fn over(&self, usual: Convention) -> Convention {
        Convention {
            direction: self.direction.unwrap_or(usual.direction),
            y_up: self.y_up.unwrap_or(usual.y_up),
            scale: self.scale.map_or(usual.scale, Vec2::from),
            offset: self.offset.unwrap_or(usual.offset),
            swaps: self.swaps,
        }
    }
}

impl Sources {
    pub fn open(paths: &FramePaths, reading: &Reading) -> Result<Self> {
        let (mut files, mut file_of): (Vec<InputFile>, _) = (Vec::new(), [0; 3]);
        for (path, index) in paths.iter().zip(&mut file_of) {
            *index = files.iter().position(|file| file.path == *path).unwrap_or(files.len());
            files.extend((*index == files.len()).then(|| InputFile::open(path)).transpose()?);
        }
        let main = &files[0];
        if let Some(other) = files.iter().find(|file| !has_same_shape(file.display, main.display)) {
            return Err(other.error(sizes_differ(other.display, &main.path, main.display)));
        }
        // `--layer` does not apply to a separate pass file that has only one layer.
        let choice = |file: &'_ InputFile| -> Option<String> {
            reading.layer.clone().filter(|_| file.path == main.path || layers(&file.channels).len() > 1)
        };
        let choices = files
            .iter()
            .map(|file| Choice::new(&file.channels, choice(file).as_deref()).map_err(|reason| file.error(reason)));
        let choices = choices.collect::<Result<Vec<_>>>()?;
        let wish = |role: usize| reading.names[role].as_deref();
        let fail = |role: usize| {
            let file = &files[file_of[role]];
            move |reason: String| file.error(reason)
        };
        let (vector_file, has_own_file) = (&files[file_of[VECTORS]], file_of.map(|index| index != 0));
        let colour = choices[0].colour(wish(COLOUR), has_own_file[VECTORS]).map_err(fail(COLOUR))?;
        let vectors =
            choices[file_of[VECTORS]].vectors(wish(VECTORS), has_own_file[VECTORS], vector_file.is_blenders());
        let vectors = vectors.map_err(fail(VECTORS))?;
        let depth = choices[file_of[DEPTH]].depth(wish(DEPTH), has_own_file[DEPTH]).map_err(fail(DEPTH))?;
        let (kept, left_out) =
            reading.passes.pick(others::of_layer(main, &choices[0], &colour)).map_err(fail(COLOUR))?;

        let (size, storage) = (main.display.size().as_vec2(), vector_file.storage());
        let holds_flow = storage.is_some_and(|storage| storage.holds_flow);
        let usual = Convention {
            direction: vectors.direction.unwrap_or(if holds_flow {
                Direction::ToNext
            } else {
                Direction::FromPrevious
            }),
            y_up: !holds_flow,
            scale: if vectors.are_unreals { 2.0 * size } else { size / vector_file.display.size().as_vec2() },
            offset: if vectors.are_unreals { 0.5 } else { 0.0 },
            swaps: false,
        };
        let (layer, pairs_oppose) = (choices[0].layer.to_owned(), vectors.pairs_oppose);
        let other_layers = layers(&main.channels).into_iter().filter(|other| *other != layer).map(Into::into).collect();
        let kept_headers = kept.iter().filter_map(|other| main.header(&other.channels[0]).cloned()).collect();
        let (format, channels) =
            (Format::new(main, colour[0]), [colour, vectors.channels, depth.into_iter().collect()]);
        let uses =
            [COLOUR, VECTORS, DEPTH].map(|role| (file_of[role], channels[role].iter().copied().cloned().collect()));
        let convention = reading.over(usual);
        let chosen =
            Chosen { format, uses, convention, pairs_oppose, layer, other_layers, kept, left_out, kept_headers };
        let may_be_kittis = storage.is_some_and(|storage| storage.bits == 16) && reading.scale.is_none();
        Ok(Self { files, chosen, may_be_kittis, reading: reading.clone() })
    }

    pub fn file(&self, role: usize) -> &InputFile {
        &self.files[self.chosen.uses[role].0]
    }

    pub fn decode(self) -> Result<(Chosen, Passes)> {
        let displays = [COLOUR, VECTORS, DEPTH].map(|role| self.file(role).display);
        let blue = self.file(VECTORS).channels.get(2).filter(|_| self.may_be_kittis).cloned();
        let Self { files, mut chosen, reading, .. } = self;
        let own = chosen.uses.iter().map(|(file, channels)| (*file, &channels[..]));
        let kept = chosen.kept.iter().map(|other| (0, &other.channels[..]));
        let groups: Vec<_> = own.chain([(chosen.uses[VECTORS].0, blue.as_slice())]).chain(kept).collect();
        let mut planes = decode_groups(files, &groups)?;
        let kept = planes.split_off(4);

        let extent = |role: usize| planes[role].iter().map(|plane| plane.window).reduce(Window::union);
        let picture = |role: usize| interleave(&planes[role], extent(role).unwrap_or(displays[role]));
        let (mut colour, mut vectors) = (picture(COLOUR), picture(VECTORS));
        if let Some(valid) = planes[3].first().filter(|blue| marks_kittis_flow(blue, &vectors)) {
            chosen.convention = reading.over(Convention { scale: chosen.convention.scale * KITTI.scale, ..KITTI });
            vectors.update(|pixel, stored| {
                *stored = if valid.at(pixel) == 0.0 { Vec4::splat(KITTI.offset) } else { *stored }
            });
        }
        let depth = planes[DEPTH].first().map(|plane| Grid::from_fn(plane.window, |pixel| plane.at(pixel)));
        chosen.format.decode(&mut colour, planes[COLOUR].len() == 4, reading.is_for_display);
        chosen.format.data = colour.window;
        let vectors = fitted(vectors, displays[VECTORS], displays[COLOUR]);
        let depth = depth.map(|depth| fitted(depth, displays[DEPTH], displays[COLOUR]));
        Ok((chosen, Passes { colour, vectors, depth, kept }))
    }
}

/// KITTI's flow is 64ths of a pixel, counted from 2^15.
const KITTI: Convention = Convention {
    direction: Direction::ToNext,
    y_up: false,
    scale: Vec2::splat(65535.0 / 64.0),
    offset: 32768.0 / 65535.0,
    swaps: false,
};

/// KITTI's blue is the integer 1 where the flow is known, and 0 elsewhere.
fn marks_kittis_flow(blue: &Plane, vectors: &Grid<Vec4>) -> bool {
    let levels = || vectors.window.scatter(2000).map(|pixel| (blue.at(pixel) * 65535.0).round());
    levels().all(|level| level <= 1.0) && levels().any(|level| level == 1.0)
}

/// Decodes each file once. A group is the index of a file, and some of its channels.
fn decode_groups(files: Vec<InputFile>, groups: &[(usize, &[Channel])]) -> Result<Vec<Vec<Plane>>> {
    let decode = |(index, file): (usize, InputFile)| {
        let own = groups.iter().filter(|group| group.0 == index).flat_map(|group| group.1);
        file.decode(&own.collect::<Vec<_>>()).map(Vec::into_iter)
    };
    let mut decoded = files.into_iter().enumerate().map(decode).collect::<Result<Vec<_>>>()?;
    Ok(groups.iter().map(|(file, channels)| decoded[*file].by_ref().take(channels.len()).collect()).collect())
}

/// Allows for each side to have been rounded to a whole pixel.
fn has_same_shape(a: Window, b: Window) -> bool {
    let (a, b) = (a.size().as_i64vec2(), b.size().as_i64vec2());
    (a.x * b.y - a.y * b.x).abs() <= a.max(b).max_element()
}

/// Moves and scales a pass from its own display window to the colour's. It takes the nearest pixel, because a mean of
/// vectors or depths would belong to no surface.
fn fitted<T: bytemuck::Pod + Send + Sync>(mut pass: Grid<T>, own: Window, wanted: Window) -> Grid<T> {
    if own.size() == wanted.size() {
        pass.window = pass.window.moved(wanted.first - own.first);
        return pass;
    }
    let scale = own.size().as_vec2() / wanted.size().as_vec2();
    let source = |pixel: IVec2| own.first + (((pixel - wanted.first).as_vec2() + 0.5) * scale).as_ivec2();
    Grid::from_fn(wanted, |pixel| pass.get(source(pixel)).unwrap_or_else(T::zeroed))
}

pub fn sizes_differ(own: Window, other_path: &Path, other: Window) -> String {
    format!("it is {own}, but {} is {other}; render every frame and pass at one size", other_path.display())
}
