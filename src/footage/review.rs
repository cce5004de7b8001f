//! Reviews the frames as they are read: says what is amiss, corrects the order of depth, and refuses a shot that has
//! no vectors.

use glam::Vec2;

use super::check::depth;
use super::check::vectors::{Verdict, check, likelier_convention};
use super::frame::Frame;
use super::options::{Options, Shown};
use super::prepare::neighbours::Neighbourhood;
use super::read::channels::{Channel, quoted_list};
use super::read::others::labels;
use super::read::sources::{DEPTH, Reading, VECTORS};
use super::sequence::Sequence;
use super::vectors::Convention;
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
    /// The way in which the frames should be read again.
    pub better_reading: Option<Reading>,
    needs_motion: bool,
    corrects_depth: bool,
    has_begun: bool,
    has_mended: bool,
    has_seen_motion: bool,
    checks_made: u32,
    checks_failed: u32,
    /// Nothing more is to be learned of the depth, or the vectors are too wrong to learn it from.
    is_done_with_depth: bool,
}

impl Review {
    /// The vectors are checked on at most this many frames with motion, if none gives a clear answer.
    const MOST_CHECKS: u32 = 4;

    pub fn new(options: &Options) -> Self {
        let needs_motion = !options.allow_still && options.shown == Shown::Result;
        Self { needs_motion, corrects_depth: !options.no_estimates, ..Self::default() }
    }

    fn warn(&mut self, text: String) {
        self.findings.push(Finding { is_warning: true, text });
    }

    fn note(&mut self, text: String) {
        self.findings.push(Finding { is_warning: false, text });
    }

    pub fn look_at(&mut self, sequence: &Sequence, number: i64, is_last: bool) -> Result<()> {
        let around = sequence.around(number)?;
        let (frame, is_first) = (around.frame, !std::mem::replace(&mut self.has_begun, true));
        for error in sequence.faults_beside(number) {
            self.warn(format!("frame {number} is blurred without its neighbour {error}"));
        }
        if is_first {
            self.introduce(frame, sequence.reading());
        }
        if frame.mended_pixels > 0 && !std::mem::replace(&mut self.has_mended, true) {
            let (name, count) = (frame.name(), frame.mended_pixels);
            self.warn(format!("{name}: {count} NaN or infinite value(s) were filled in from beside them"));
        }
        self.has_seen_motion |= around.beside.iter().flatten().chain([&frame]).any(|frame| frame.moves);
        if !self.has_seen_motion && self.needs_motion && (is_first || is_last) && !around.is_held() {
            self.has_seen_motion = sequence.moves_anywhere();
            self.report_stillness(frame, is_first, is_last)?;
        }
        if frame.moves && self.checks_made < Self::MOST_CHECKS {
            self.check_vectors(&around, is_last);
        }
        self.better_reading = self.check_depth(&around, sequence.reading());
        Ok(())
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

    fn report_stillness(&mut self, frame: &Frame, is_first: bool, is_last: bool) -> Result<()> {
        if self.has_seen_motion {
            return Ok(());
        }
        let (path, earlier) =
            (frame.paths[VECTORS].clone(), ", as were those of every frame before, which are written unblurred");
        let reason = format!(
            "its vectors are all zero{}. Blender writes none while Render > Motion Blur is on: turn that off and \
             render again. If nothing does move, give --allow-still",
            if is_first { "" } else { earlier }
        );
        let problem = Error::File { path, reason };
        if is_last {
            return Err(problem);
        }
        self.warn(problem.to_string());
        Ok(())
    }

    /// Returns the way to read the frames again, if they should be.
    fn check_depth(&mut self, around: &Neighbourhood<'_>, reading: &Reading) -> Option<Reading> {
        if self.is_done_with_depth || !around.frame.has_depth {
            return None;
        }
        let (name, verdict) = (around.frame.paths[DEPTH].display(), depth::check(&around.shot()));
        self.is_done_with_depth = verdict != depth::Verdict::Unclear;
        let (problem, cure, better) = match verdict {
            depth::Verdict::Reversed if reading.inverse_depth => {
                self.warn(format!("{name}: what covers other things has the smaller depth; leave out --inverse-depth"));
                return None;
            }
            depth::Verdict::Reversed => {
                ("has the larger depth", "--inverse-depth", Reading { inverse_depth: true, ..reading.clone() })
            }
            depth::Verdict::ZeroIsNear if !reading.inverse_depth => {
                ("has a depth of 0", "--zero-depth-is-near", Reading { zero_depth_is_near: true, ..reading.clone() })
            }
            _ => return None,
        };
        let done = if self.corrects_depth { "so the frames are read as with" } else { "which would fit with" };
        self.warn(format!("{name}: what covers other things {problem}, {done} {cure}"));
        self.corrects_depth.then_some(better)
    }

    fn check_vectors(&mut self, around: &Neighbourhood<'_>, is_last: bool) {
        let (verdict, name) = (check(around), around.frame.paths[VECTORS].display());
        self.checks_made += 1;
        self.checks_failed += u32::from(verdict == Verdict::NothingFits);
        match verdict {
            Verdict::Fits => {}
            Verdict::WouldFit(better) => self.warn(format!(
                "{name}: the vectors disagree with how the picture moves between frames; they would fit with {}",
                options_for(better, around.frame.chosen.convention)
            )),
            _ if around.beside.iter().all(Option::is_none) => match likelier_convention(around.frame) {
                Some(better) => self.warn(format!(
                    "{name}: no vector is over a pixel long, so there is next to no blur. If they are in picture widths and heights, give {}",
                    options_for(better, around.frame.chosen.convention)
                )),
                None => return,
            },
            _ if self.checks_failed == self.checks_made && (is_last || self.checks_made == Self::MOST_CHECKS) => {
                self.warn(format!(
                    "{name}: the vectors disagree with how the picture moves between frames, at any scale or direction; \
                 unless the frames are cuts, check that --vectors names the right pass"
                ))
            }
            _ => return,
        }
        self.checks_made = Self::MOST_CHECKS;
        self.is_done_with_depth |= verdict != Verdict::Fits;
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
