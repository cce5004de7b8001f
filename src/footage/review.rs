//! Reviews the frames as they are read: says what is amiss, and refuses a shot that has no vectors.

use glam::Vec2;

use super::check::convention::{better_convention, likelier_convention};
use super::check::fit::{self, Fit};
use super::frame::Frame;
use super::options::{Options, Shown};
use super::prepare::neighbours::Neighbourhood;
use super::read::channels::{Channel, quoted_list};
use super::read::others::labels;
use super::read::reading::Reading;
use super::sequence::Sequence;
use super::vectors::{Convention, Side};
use crate::Filter;
use crate::error::{Error, Result};

/// Something that the user should know about the files.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Finding {
    /// Whether the picture may be wrong because of it. If not, it is only a note.
    pub is_warning: bool,
    /// It names the file, and gives any cure as options of `vblur apply`.
    pub text: String,
}

#[derive(Default)]
pub struct Review {
    pub findings: Vec<Finding>,
    needs_motion: bool,
    /// The frames are arrays, whose giver knows which passes are missing, and can change the numbers.
    are_arrays: bool,
    /// The filter reads only the vectors to the previous frame.
    looks_back: bool,
    has_begun: bool,
    has_mended: bool,
    has_filled_in: bool,
    has_seen_motion: bool,
    has_doubted_vectors: bool,
    searches_made: u32,
}

impl Review {
    /// Another convention is sought on at most this many frames with motion, as the search is slow.
    const MOST_SEARCHES: u32 = 4;

    pub fn new(options: &Options) -> Self {
        let needs_motion = !options.allow_still && options.shown == Shown::Result;
        Self {
            needs_motion,
            are_arrays: options.reading.arrays.is_some(),
            looks_back: matches!(options.filter, Filter::Reconstruct | Filter::Object),
            ..Self::default()
        }
    }

    pub fn warn(&mut self, text: String) {
        self.findings.push(Finding { is_warning: true, text });
    }

    fn note(&mut self, text: String) {
        self.findings.push(Finding { is_warning: false, text });
    }

    pub fn look_at(&mut self, sequence: &Sequence, number: i64, is_last: bool) -> Result<()> {
        let around = sequence.around(number)?;
        let (frame, is_first) = (around.frame, !std::mem::replace(&mut self.has_begun, true));
        for error in sequence.faults_beside(number, frame) {
            self.warn(format!("frame {number} is blurred without its neighbour {error}"));
        }
        if is_first && !self.are_arrays {
            self.introduce(frame, sequence.reading());
        }
        self.report_gaps(&around);
        self.has_seen_motion |= around.beside.iter().flatten().chain([&frame]).any(|frame| frame.moves);
        if !self.has_seen_motion && self.needs_motion && (is_first || is_last) && !around.is_held() {
            self.has_seen_motion = sequence.moves_anywhere();
            self.report_stillness(&around, is_first, is_last)?;
        }
        if frame.moves && frame.borrowed_from.is_none() && !self.has_doubted_vectors {
            let doubt = self.doubt_about_vectors(&around);
            self.has_doubted_vectors = doubt.is_some();
            doubt.into_iter().for_each(|doubt| self.warn(format!("{}: {doubt}", frame.paths.vectors.display())));
        }
        Ok(())
    }

    fn report_gaps(&mut self, around: &Neighbourhood<'_>) {
        let (frame, name) = (around.frame, around.frame.name());
        let percent_unknown = 100 * frame.unknown_vectors / frame.layer.window().area();
        let gaps = [
            (frame.mended_colours, &frame.paths.colour),
            (frame.mended_depths, &frame.paths.depth),
            (if percent_unknown == 0 { frame.unknown_vectors } else { 0 }, &frame.paths.vectors),
        ];
        if let Some((_, file)) = gaps.iter().find(|(count, _)| *count > 0 && !self.has_mended) {
            let count: usize = gaps.iter().filter(|(_, other)| other == file).map(|(count, _)| count).sum();
            self.has_mended = true;
            self.warn(format!(
                "{}: {count} NaN or infinite value(s), or vectors marked unknown, were filled in from beside them",
                file.display()
            ));
        }
        if percent_unknown > 0 && !std::mem::replace(&mut self.has_filled_in, true) {
            self.note(format!(
                "{}: the flow is sparse; {percent_unknown}% of it is not valid, and is filled in from the same surface nearby",
                frame.paths.vectors.display()
            ));
        }
        if frame.borrowed_from.is_some() && !self.are_arrays {
            self.note(format!("{name}: this frame has no vectors of its own, so it takes its neighbour's"));
        }
        if self.looks_back && around.beside[Side::Previous as usize].is_none() && frame.is_blank_towards(Side::Previous)
        {
            self.warn(format!("{name}: its backward vectors are all zero, so it stays sharp; --method layered reads the forward ones too"));
        }
    }

    fn introduce(&mut self, frame: &Frame, reading: &Reading) {
        let (name, chosen) = (frame.name(), &frame.chosen);
        if reading.layer.is_none() && !chosen.other_layers.is_empty() {
            let others = quoted_list(chosen.other_layers.iter().map(String::as_str));
            self.note(format!("{name}: using the layer {:?}; --layer also takes {others}", chosen.layer));
        }
        if !frame.has_depth {
            self.warn(format!(
                "{name}: it has no depth pass, so what is in front is guessed from the motion, and overlaps may be \
                 wrong. In Blender, tick Z under View Layer > Passes > Data; otherwise give --depth"
            ));
        }
        if chosen.has_packed_depth {
            self.note(format!(
                "{}: the depth is not grey, so it is read as one number in three bytes. If it is in false colours, give \
                 the depth itself",
                frame.paths.depth.display()
            ));
        }
        let used = || chosen.uses.iter().flat_map(|(_, channels)| channels);
        let is_used =
            |own: &Channel| used().any(|used| used.name == own.name || (used.pass == own.pass && !own.pass.is_empty()));
        let unused = labels(chosen.left_out.iter().filter(|pass| !pass.channels.iter().any(is_used)));
        if !reading.is_for_display && !unused.is_empty() && chosen.kept.is_empty() {
            self.note(format!("{name}: only the beauty is written, not {unused}; --passes all keeps them"));
        }
        if let Some(space) = chosen.format.srgb_from_colour().err().filter(|_| reading.is_for_display) {
            self.warn(format!(
                "{name}: vblur does not know the colour space in {space}, and takes it as linear sRGB; an .exr would keep it"
            ));
        }
    }

    fn report_stillness(&mut self, around: &Neighbourhood<'_>, is_first: bool, is_last: bool) -> Result<()> {
        let frame = around.frame;
        if self.has_seen_motion {
            return Ok(());
        }
        if self.are_arrays {
            if is_first && around.pairs().next().is_some() {
                let name = frame.paths.vectors.display();
                self.warn(format!("{name}: the picture changes, but the vectors are all zero, so there is no blur"));
            }
            return Ok(());
        }
        let (path, earlier) =
            (frame.paths.vectors.clone(), ", as were those of every frame before, which are written unblurred");
        let in_blender = " Blender writes none while Render > Motion Blur is on: turn that off and render again.";
        let reason = format!(
            "its vectors are all zero{}.{} If nothing does move, give --allow-still",
            if is_first { "" } else { earlier },
            if path.extension().is_some_and(|kind| kind.eq_ignore_ascii_case("exr")) { in_blender } else { "" }
        );
        let problem = Error::File { path, reason };
        if is_last {
            return Err(problem);
        }
        self.warn(problem.to_string());
        Ok(())
    }

    fn doubt_about_vectors(&mut self, around: &Neighbourhood<'_>) -> Option<String> {
        let (frame, fit) = (around.frame, fit::of(around));
        let cure = if self.are_arrays { formula_for } else { options_for };
        let options = |better: Convention| cure(better, frame.chosen.convention);
        let searches = self.searches_made < Self::MOST_SEARCHES || fit == Fit::Bad;
        self.searches_made = if fit == Fit::Good { Self::MOST_SEARCHES } else { self.searches_made.saturating_add(1) };
        if let Some(better) = searches.then(|| better_convention(around)).flatten() {
            let fault = "the vectors disagree with how the picture moves between frames";
            return Some(format!("{fault}; they would fit with {}", options(better)));
        }
        if fit == Fit::Bad {
            return Some(
                "the vectors disagree with how the picture moves between frames, and explain it no better than no motion, \
                 at any scale or direction. Unless the frames are cuts, check that these are the right files and pass, \
                 and that they hold the vectors' values and not a colour-wheel picture of them"
                    .into(),
            );
        }
        let better = likelier_convention(frame).filter(|_| around.beside.iter().all(Option::is_none))?;
        let fault = "no vector is over a pixel long, so there is next to no blur";
        Some(format!("{fault}. If they are in picture widths and heights, give {}", options(better)))
    }
}

/// The options that give `wanted`, as far as it differs from `usual`.
fn options_for(wanted: Convention, usual: Convention) -> String {
    let Vec2 { x, y } = wanted.scale;
    let options = [
        (wanted.scale != usual.scale, if x == y { format!("scale {x}") } else { format!("scale {x},{y}") }),
        (wanted.offset != usual.offset, format!("offset {}", wanted.offset)),
        (wanted.direction != usual.direction, format!("direction {}", wanted.direction)),
        (wanted.y_up != usual.y_up, format!("y {}", if wanted.y_up { "up" } else { "down" })),
        (wanted.swaps && !usual.swaps, "swap".into()),
    ];
    let differing = options.iter().filter(|(differs, _)| *differs);
    let unswap = (usual.swaps && !wanted.swaps).then(|| "and without --vector-swap".into());
    differing.map(|(_, option)| format!("--vector-{option}")).chain(unswap).collect::<Vec<_>>().join(" ")
}

/// The same for an array, as NumPy would write it.
fn formula_for(wanted: Convention, usual: Convention) -> String {
    let name = |side: Side| if side == Side::Next { "flow" } else { "back_flow" };
    let mut values = format!("{}{}", name(usual.direction.side()), if wanted.swaps { "[..., ::-1]" } else { "" });
    if wanted.offset != 0.0 {
        values = format!("({values} - {})", wanted.offset);
    }
    let Vec2 { x, y } = wanted.px_per_unit();
    let factor = if Vec2::new(x, y) == Vec2::ONE { String::new() } else { format!(" * ({x}, {y})") };
    format!("{}={values}{factor}", name(wanted.direction.side()))
}
