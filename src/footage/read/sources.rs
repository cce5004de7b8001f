//! Opens one frame's files, chooses channels according to the user's options, and decodes the passes as stored.

use std::path::Path;

use exr::meta::header::Header;
use glam::{IVec2, Vec2, Vec4, Vec4Swizzles};

use super::channels::Channel;
use super::choice::{Choice, VectorChannels, layers};
use super::file::InputFile;
use super::format::Format;
use super::others::{self, Other};
use super::packing::{self, KITTI_OFFSET, KITTI_SCALE};
use super::reading::{COLOUR, DEPTH, FramePaths, ROLES, Reading, Remedy, SHARP_MASK, VECTORS, VECTORS_BACK};
use super::shading;
use crate::error::Result;
use crate::footage::grid::{Grid, Window};
use crate::footage::plane::{Plane, interleave};
use crate::footage::vectors::{Convention, Direction};

/// What was chosen in a frame's files.
#[derive(Clone)]
pub struct Chosen {
    pub format: Format,
    /// For each role: the file, and its channels. Only colour and vectors always have some.
    pub uses: [(usize, Vec<Channel>); 5],
    pub convention: Convention,
    /// That of the vectors to the other frame, if there are any.
    pub back_convention: Option<Convention>,
    /// The depth was spread over three bytes.
    pub has_packed_depth: bool,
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
    reading: Reading,
}

pub struct Passes {
    /// Linear and premultiplied.
    pub colour: Grid<Vec4>,
    /// xy are the vectors, and zw those to the other frame. They are NaN where the file says that they are unknown.
    pub vectors: Grid<Vec4>,
    pub depth: Option<Grid<f32>>,
    pub sharp_mask: Option<Grid<f32>>,
    /// The shares of the light that are emitted and glossy.
    pub shading: Option<Grid<Vec2>>,
    /// The channels of each kept pass.
    pub kept: Vec<Vec<Plane>>,
}

/// What a file and its channels' names say of their vectors, in a picture of this size.
fn usual_convention(file: &InputFile, vectors: &VectorChannels<'_>, size: Vec2) -> Convention {
    let holds_flow = file.storage().is_some_and(|storage| storage.holds_flow);
    let by_kind = if holds_flow { Direction::ToNext } else { Direction::FromPrevious };
    Convention {
        direction: file.stated_direction().or(vectors.direction).unwrap_or(by_kind),
        y_up: !holds_flow && file.stated_direction().is_none(),
        scale: if vectors.are_unreals { 2.0 * size } else { size / file.display.size().as_vec2() },
        offset: if vectors.are_unreals { 0.5 } else { 0.0 },
        swaps: false,
    }
}

impl Sources {
    pub fn open(paths: &FramePaths, reading: &Reading) -> Result<Self> {
        let (mut files, mut file_of): (Vec<InputFile>, _) = (Vec::new(), [0; 5]);
        for (path, index) in paths.by_role().into_iter().zip(&mut file_of) {
            let Some(path) = path else { continue };
            *index = files.iter().position(|file| file.path == path).unwrap_or(files.len());
            files.extend((*index == files.len()).then(|| reading.open(path)).transpose()?);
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
        let (wishes, has_own_file) = (reading.names(), file_of.map(|index| index != 0));
        let (file, choice) = (|role: usize| &files[file_of[role]], |role: usize| &choices[file_of[role]]);
        let fail = |role: usize| move |reason: String| file(role).error(reason);
        let vectors_in = |role: usize| {
            choice(role).vectors(wishes[role], has_own_file[role], file(role).is_blenders()).map_err(fail(role))
        };
        let colour = choices[0].colour(wishes[COLOUR], has_own_file[VECTORS]).map_err(fail(COLOUR))?;
        let (mut vectors, back) = (vectors_in(VECTORS)?, paths.vectors_back.as_ref().map(|_| vectors_in(VECTORS_BACK)));
        let depth = choice(DEPTH).depth(wishes[DEPTH], has_own_file[DEPTH]).map_err(fail(DEPTH))?;
        let mask = paths.sharp_mask.as_ref().map(|_| choice(SHARP_MASK).mask(wishes[SHARP_MASK]));
        let (back, mask) = (back.transpose()?, mask.transpose().map_err(fail(SHARP_MASK))?);
        let (kept, left_out) =
            reading.passes.pick(others::of_layer(main, &choices[0], &colour)).map_err(fail(COLOUR))?;

        let size = main.display.size().as_vec2();
        let convention = reading.over(usual_convention(file(VECTORS), &vectors, size));
        let (side, second_pair) = (convention.direction.side(), vectors.channels.split_off(2));
        let (back_channels, back_convention) = if let Some(back) = back {
            let usual = usual_convention(file(VECTORS_BACK), &back, size);
            let stated = file(VECTORS_BACK).stated_direction().or(back.direction);
            let direction = stated.filter(|stated| stated.side() != side).unwrap_or(Direction::to(side.other()));
            (back.channels[..2].to_vec(), Convention { direction, ..reading.over(usual) })
        } else {
            file_of[VECTORS_BACK] = file_of[VECTORS];
            let direction = convention.direction.on_other_side();
            let direction = if vectors.pairs_oppose { direction.negated() } else { direction };
            (second_pair, Convention { direction, ..convention })
        };
        let back_convention = (!back_channels.is_empty()).then_some(back_convention);

        let layer = choices[0].layer.to_owned();
        let other_layers = layers(&main.channels).into_iter().filter(|other| *other != layer).map(Into::into).collect();
        let kept_headers = kept.iter().filter_map(|other| main.header(&other.channels[0]).cloned()).collect();
        let format = Format::new(main, colour[0]);
        let channels = [colour, vectors.channels, depth.into_iter().collect(), back_channels, mask.unwrap_or_default()];
        let uses = ROLES.map(|role| (file_of[role], channels[role].iter().copied().cloned().collect()));
        let chosen = Chosen {
            format,
            uses,
            convention,
            back_convention,
            has_packed_depth: false,
            layer,
            other_layers,
            kept,
            left_out,
            kept_headers,
        };
        Ok(Self { files, chosen, reading: reading.clone() })
    }

    pub fn file(&self, role: usize) -> &InputFile {
        &self.files[self.chosen.uses[role].0]
    }

    /// The further channels that would tell whether a pass in an ordinary picture is packed.
    fn channels_beside(&self, role: usize) -> Vec<Channel> {
        let (file, is_used) = (self.file(role), !self.chosen.uses[role].1.is_empty());
        let further = match (role, file.storage().map(|storage| storage.bits)) {
            (VECTORS | VECTORS_BACK, Some(16)) if is_used && self.reading.scale.is_none() => 2..3,
            (DEPTH, Some(8)) if is_used && self.reading.depth.is_none() => 1..3,
            _ => 0..0,
        };
        file.channels.get(further).unwrap_or_default().to_vec()
    }

    pub fn decode(mut self) -> Result<(Chosen, Passes)> {
        let (displays, beside) =
            (ROLES.map(|role| self.file(role).display), ROLES.map(|role| self.channels_beside(role)));
        let (chosen, reading) = (&mut self.chosen, &self.reading);
        let own = ROLES.map(|role| [&chosen.uses[role].1[..], &beside[role]].concat());
        let lights = chosen.kept.iter().chain(&chosen.left_out).filter(|_| reading.reads_shading);
        let (terms, lights): (Vec<_>, Vec<_>) = lights.filter_map(|pass| Some((shading::term_of(pass)?, pass))).unzip();
        let kept = chosen.kept.iter().chain(lights).map(|other| (0, &other.channels[..]));
        let groups: Vec<_> = ROLES.map(|role| (chosen.uses[role].0, &own[role][..])).into_iter().chain(kept).collect();
        let mut planes = decode_groups(self.files, &groups)?;
        let terms = Vec::from_iter(terms.into_iter().zip(planes.split_off(ROLES.len() + chosen.kept.len())));
        let kept = planes.split_off(ROLES.len());

        let picture = |role: usize, count: usize| {
            let extent = planes[role].iter().map(|plane| plane.window).reduce(Window::union);
            interleave(planes[role].iter().take(count), extent.unwrap_or(displays[role]))
        };
        let pair = |role: usize, convention: &mut Convention, direction: Direction| {
            let mut pair = picture(role, 2);
            if planes[role].get(2).is_some_and(|blue| packing::mark_kittis_gaps(&mut pair, blue)) {
                let (scale, offset) = (convention.scale * KITTI_SCALE, KITTI_OFFSET);
                *convention =
                    Convention { direction, ..reading.over(Convention { y_up: false, scale, offset, ..*convention }) };
            }
            if reading.remedy == Some(Remedy::TurnRowsOver) {
                let rows = displays[role].first.y + displays[role].end.y - 1;
                pair =
                    Grid::from_fn(displays[role], |pixel| pair.get(pixel.with_y(rows - pixel.y)).unwrap_or_default());
            }
            fitted(pair, displays[role], displays[COLOUR])
        };
        let mut vectors = pair(VECTORS, &mut chosen.convention, reading.direction.unwrap_or(Direction::ToNext));
        // Blender fills the alpha of a three-channel socket with 1.
        let is_filler = |fourth: &Plane| fourth.window.pixels().all(|pixel| fourth.at(pixel) == 1.0);
        let shares_pass = reading.vectors_back.is_none() && chosen.uses[VECTORS_BACK].0 == chosen.uses[VECTORS].0;
        if reading.remedy == Some(Remedy::IgnoreSecondPair)
            || (shares_pass && planes[VECTORS_BACK].get(1).is_some_and(is_filler))
        {
            chosen.back_convention = None;
        }
        if let Some(convention) = &mut chosen.back_convention {
            let back = pair(VECTORS_BACK, convention, Direction::to(chosen.convention.direction.side().other()));
            vectors.update(|pixel, stored| [stored.z, stored.w] = back.get(pixel).unwrap_or_default().xy().into());
            if reading.remedy == Some(Remedy::NegateBack) {
                convention.direction = convention.direction.negated();
            }
        }

        let packed = if let [red, green, blue] = &planes[DEPTH][..] {
            packing::unpacked_depth([red, green, blue])
        } else {
            None
        };
        chosen.has_packed_depth = packed.is_some();
        let depth =
            packed.or_else(|| planes[DEPTH].first().map(|plane| Grid::from_fn(plane.window, |pixel| plane.at(pixel))));
        let depth = depth.map(|depth| fitted(depth, displays[DEPTH], displays[COLOUR]));
        let sharp_mask =
            packing::mask(&planes[SHARP_MASK]).map(|mask| fitted(mask, displays[SHARP_MASK], displays[COLOUR]));
        let mut colour = picture(COLOUR, 4);
        let shading = shading::shares(&terms, &colour);
        chosen.format.decode(&mut colour, planes[COLOUR].len() == 4, reading.is_for_display);
        chosen.format.data = colour.window;
        Ok((self.chosen, Passes { colour, vectors, depth, sharp_mask, shading, kept }))
    }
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
