//! Opens one frame's files, chooses channels according to the user's options, and decodes the passes as stored.

use std::path::{Path, PathBuf};

use exr::meta::attribute::SampleType;
use exr::meta::header::Header;
use glam::{Vec2, Vec4};

use super::channels::{Channel, Choice, layers};
use super::decoding::Group;
use super::file::InputFile;
use super::grid::{Grid, Window};
use super::vectors::{Convention, Direction};
use crate::error::Result;

/// The user's options for reading the files. Anything left unset is inferred from the files and their channel names.
#[derive(Clone, Default)]
pub struct Wishes {
    pub layer: Option<String>,
    /// For colour, vectors and depth: a pass, or channels with commas between.
    pub names: [Option<String>; 3],
    pub direction: Option<Direction>,
    pub y_up: Option<bool>,
    pub scale: Option<Vec2>,
    pub offset: f32,
    pub inverse_depth: bool,
}

/// The files that hold one frame's colour, vectors and depth; often all the same.
pub type FramePaths = [PathBuf; 3];
pub const COLOUR: usize = 0;
pub const VECTORS: usize = 1;
pub const DEPTH: usize = 2;

/// The properties that the output inherits from the input's colour pass.
#[derive(Clone)]
pub struct Format {
    pub display: Window,
    pub data: Window,
    /// The header of the EXR part that held the colour.
    pub header: Option<Header>,
    pub is_float: bool,
}

impl Format {
    pub fn fps(&self) -> Option<f64> {
        let (frames, seconds) = self.header.as_ref()?.own_attributes.frames_per_second?;
        Some(f64::from(frames) / f64::from(seconds)).filter(|fps| (0.01..=100_000.0).contains(fps))
    }
}

/// One frame's files, open, with their channels chosen.
pub struct Sources {
    files: Vec<InputFile>,
    /// For colour, vectors and depth: the file, and its channels. Depth may have none.
    pub uses: [(usize, Vec<Channel>); 3],
    pub convention: Convention,
    pub pairs_oppose: bool,
    pub layer: String,
    pub other_layers: Vec<String>,
}

/// The decoded colour, vectors and depth, with the colour's format.
pub struct Passes {
    pub format: Format,
    /// Linear and premultiplied.
    pub colour: Grid<Vec4>,
    pub vectors: Grid<Vec4>,
    pub depth: Option<Grid<f32>>,
}

impl Sources {
    pub fn open(paths: &FramePaths, wishes: &Wishes) -> Result<Self> {
        let (mut files, mut file_of): (Vec<InputFile>, _) = (Vec::new(), [0; 3]);
        for (path, index) in paths.iter().zip(&mut file_of) {
            *index = files.iter().position(|file| file.path == *path).unwrap_or(files.len());
            files.extend((*index == files.len()).then(|| InputFile::open(path)).transpose()?);
        }
        let main = &files[0];
        if let Some(other) = files.iter().find(|file| file.display.size() != main.display.size()) {
            return Err(other.error(sizes_differ(other.display, &main.path, main.display)));
        }
        // `--layer` does not apply to a separate pass file that has only one layer.
        let choice = |file: &'_ InputFile| -> Option<String> {
            wishes.layer.clone().filter(|_| file.path == main.path || layers(&file.channels).len() > 1)
        };
        let choices = files
            .iter()
            .map(|file| Choice::new(&file.channels, choice(file).as_deref()).map_err(|reason| file.error(reason)));
        let choices = choices.collect::<Result<Vec<_>>>()?;
        let wish = |role: usize| wishes.names[role].as_deref();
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

        let convention = Convention {
            direction: wishes.direction.or(vectors.direction).unwrap_or(Direction::FromPrevious),
            y_up: wishes.y_up.unwrap_or(!vector_file.is_flo()),
            scale: wishes.scale.unwrap_or(Vec2::ONE),
            offset: wishes.offset,
        };
        let (layer, pairs_oppose) = (choices[0].layer.to_owned(), vectors.pairs_oppose);
        let other_layers = layers(&main.channels).into_iter().filter(|other| *other != layer).map(Into::into).collect();
        let channels = [colour, vectors.channels, depth.into_iter().collect()];
        let uses =
            [COLOUR, VECTORS, DEPTH].map(|role| (file_of[role], channels[role].iter().copied().cloned().collect()));
        Ok(Self { files, uses, convention, pairs_oppose, layer, other_layers })
    }

    pub fn file(&self, role: usize) -> &InputFile {
        &self.files[self.uses[role].0]
    }

    pub fn decode(self) -> Result<Passes> {
        let (main, colour_channels) = (self.file(COLOUR), &self.uses[COLOUR].1);
        let (display, is_png, has_alpha) = (main.display, main.is_png(), colour_channels.len() == 4);
        let header = main.header(&colour_channels[0]).cloned();
        let is_float = header
            .as_ref()
            .is_some_and(|header| header.channels.list[colour_channels[0].address.1].sample_type != SampleType::F16);
        let extent = |role: usize| self.file(role).extent(&self.uses[role].1);
        let (mut colour, mut vectors) = (Grid::<Vec4>::zeroed(extent(COLOUR)?), Grid::<Vec4>::zeroed(extent(VECTORS)?));
        let mut depth = (!self.uses[DEPTH].1.is_empty()).then(|| extent(DEPTH).map(Grid::zeroed)).transpose()?;
        // Separate files need only match in size, so align their origins.
        let [vectors_shift, depth_shift] = [VECTORS, DEPTH].map(|role| display.first - self.file(role).display.first);
        let mut groups = vec![group(&self.uses[COLOUR], &mut colour), group(&self.uses[VECTORS], &mut vectors)];
        groups.extend(depth.as_mut().map(|depth| group(&self.uses[DEPTH], depth)));
        for (index, file) in self.files.into_iter().enumerate() {
            let own = groups.extract_if(.., |(in_file, _)| *in_file == index);
            file.decode(&mut own.map(|(_, group)| group).collect::<Vec<_>>())?;
        }
        vectors.window = vectors.window.moved(vectors_shift);
        depth.iter_mut().for_each(|depth| depth.window = depth.window.moved(depth_shift));
        if is_png || !has_alpha {
            colour.update(|_, pixel| {
                let alpha = if has_alpha { pixel.w } else { 1.0 };
                let linear = if is_png { pixel.truncate().map(crate::srgb::decode) * alpha } else { pixel.truncate() };
                *pixel = linear.extend(alpha);
            });
        }
        Ok(Passes { format: Format { display, data: colour.window, header, is_float }, colour, vectors, depth })
    }
}

fn group<'a, T: bytemuck::Pod>(
    (file, channels): &'a (usize, Vec<Channel>),
    grid: &'a mut Grid<T>,
) -> (usize, Group<'a>) {
    (*file, Group { channels, window: grid.window, values: bytemuck::cast_slice_mut(&mut grid.values) })
}

pub fn sizes_differ(own: Window, other_path: &Path, other: Window) -> String {
    format!("it is {own}, but {} is {other}; render every frame and pass at one size", other_path.display())
}
