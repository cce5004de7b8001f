//! Notes and warnings about the frames that `vblur apply` is given.

use anyhow::{Result, bail};

use super::footage::options_for;
use crate::footage::check::depth;
use crate::footage::check::vectors::{Verdict, check, likelier_convention};
use crate::footage::frame::Frame;
use crate::footage::prepare::neighbours::Neighbourhood;
use crate::footage::read::channels::{Channel, quoted_list};
use crate::footage::read::others::labels;
use crate::footage::read::sources::{DEPTH, VECTORS, Wishes};
use crate::footage::sequence::Sequence;

/// What the user should know about the frames, each thing said once.
#[derive(Default)]
pub struct Advice {
    needs_motion: bool,
    writes_exr: bool,
    corrects_depth: bool,
    has_begun: bool,
    has_mended: bool,
    has_seen_motion: bool,
    pub refused_as_still: bool,
    checks_made: u32,
    checks_failed: u32,
    /// Nothing more is to be learned of the depth, or the vectors are too wrong to learn it from.
    is_done_with_depth: bool,
}

impl Advice {
    /// The vectors are checked on at most this many frames with motion, if none gives a clear answer.
    const MOST_CHECKS: u32 = 4;

    pub fn new(needs_motion: bool, writes_exr: bool, corrects_depth: bool) -> Self {
        Self { needs_motion, writes_exr, corrects_depth, ..Self::default() }
    }

    /// If the depth is the wrong way round, this has the sequence read the frame again.
    pub fn give(&mut self, sequence: &mut Sequence, number: i64, is_last: bool) -> Result<()> {
        let Some(around) = sequence.around(number) else { return Ok(()) };
        let (frame, is_first) = (around.frame, !std::mem::replace(&mut self.has_begun, true));
        sequence
            .faults_beside(number)
            .for_each(|error| log::warn!("frame {number} is blurred without its neighbour {error}"));
        if is_first {
            self.introduce(frame, sequence.wishes());
        }
        if frame.mended_pixels > 0 && !std::mem::replace(&mut self.has_mended, true) {
            log::warn!(
                "{}: {} NaN or infinite value(s) were filled in from beside them",
                frame.name(),
                frame.mended_pixels
            );
        }
        self.has_seen_motion |= around.beside.iter().flatten().chain([&frame]).any(|frame| frame.moves);
        if !self.has_seen_motion && self.needs_motion && (is_first || is_last) && !around.is_held() {
            self.has_seen_motion = sequence.moves_anywhere();
            self.report_stillness(frame, is_first, is_last)?;
        }
        if frame.moves && self.checks_made < Self::MOST_CHECKS {
            self.check_vectors(&around, is_last);
        }
        if let Some(wishes) = self.check_depth(&around, sequence.wishes()) {
            sequence.read_with(wishes);
            sequence.go_to(number)?;
        }
        Ok(())
    }

    fn introduce(&self, frame: &Frame, wishes: &Wishes) {
        let (name, chosen) = (frame.name(), &frame.chosen);
        if wishes.layer.is_none() && !chosen.other_layers.is_empty() {
            let others = quoted_list(chosen.other_layers.iter().map(String::as_str));
            log::info!("note: {name}: using the layer {:?}; --layer also takes {others}", chosen.layer);
        }
        if !frame.has_depth {
            log::warn!(
                "{name}: it has no depth pass, so what is in front is guessed from the motion, and overlaps may be \
                 wrong. In Blender, tick Z under View Layer > Passes > Data; otherwise give --depth"
            );
        }
        let used = || chosen.uses.iter().flat_map(|(_, channels)| channels);
        let is_used =
            |own: &Channel| used().any(|used| used.name == own.name || (used.pass == own.pass && !own.pass.is_empty()));
        let unused = labels(chosen.left_out.iter().filter(|pass| !pass.channels.iter().any(is_used)));
        if self.writes_exr && !unused.is_empty() && chosen.kept.is_empty() {
            log::info!("note: {name}: only the beauty is written, not {unused}; --passes all keeps them");
        }
        if let Some(space) = chosen.format.srgb_from_colour().err().filter(|_| !self.writes_exr) {
            log::warn!(
                "{name}: vblur does not know the colour space in {space}, and takes it as linear sRGB; an .exr would keep it"
            );
        }
    }

    fn report_stillness(&mut self, frame: &Frame, is_first: bool, is_last: bool) -> Result<()> {
        if self.has_seen_motion {
            return Ok(());
        }
        let problem = format!(
            "{}: its vectors are all zero{}. Blender writes none while Render > Motion Blur is on: turn that off and \
             render again. If nothing does move, give --allow-still",
            frame.paths[VECTORS].display(),
            if is_first { "" } else { ", as were those of every frame before, which are written unblurred" }
        );
        self.refused_as_still = is_last;
        if is_last {
            bail!(problem);
        }
        log::warn!("{problem}");
        Ok(())
    }

    /// Returns the way to read the frames again, if they should be.
    fn check_depth(&mut self, around: &Neighbourhood<'_>, wishes: &Wishes) -> Option<Wishes> {
        if self.is_done_with_depth || !around.frame.has_depth {
            return None;
        }
        let (name, verdict) = (around.frame.paths[DEPTH].display(), depth::check(&around.shot()));
        self.is_done_with_depth = verdict != depth::Verdict::Unclear;
        let (problem, cure, better) = match verdict {
            depth::Verdict::Reversed if wishes.inverse_depth => {
                log::warn!("{name}: what covers other things has the smaller depth; leave out --inverse-depth");
                return None;
            }
            depth::Verdict::Reversed => {
                ("has the larger depth", "--inverse-depth", Wishes { inverse_depth: true, ..wishes.clone() })
            }
            depth::Verdict::ZeroIsNear if !wishes.inverse_depth => {
                ("has a depth of 0", "--zero-depth-is-near", Wishes { zero_depth_is_near: true, ..wishes.clone() })
            }
            _ => return None,
        };
        let done = if self.corrects_depth { "so the frames are read as with" } else { "which would fit with" };
        log::warn!("{name}: what covers other things {problem}, {done} {cure}");
        self.corrects_depth.then_some(better)
    }

    fn check_vectors(&mut self, around: &Neighbourhood<'_>, is_last: bool) {
        let (verdict, name) = (check(around), around.frame.paths[VECTORS].display());
        self.checks_made += 1;
        self.checks_failed += u32::from(verdict == Verdict::NothingFits);
        match verdict {
            Verdict::Fits => {}
            Verdict::WouldFit(better) => log::warn!(
                "{name}: the vectors disagree with how the picture moves between frames; they would fit with {}",
                options_for(better, around.frame.chosen.convention)
            ),
            _ if around.beside.iter().all(Option::is_none) => match likelier_convention(around.frame) {
                Some(better) => log::warn!(
                    "{name}: no vector is over a pixel long, so there is next to no blur. If they are in picture widths and heights, give {}",
                    options_for(better, around.frame.chosen.convention)
                ),
                None => return,
            },
            _ if self.checks_failed == self.checks_made && (is_last || self.checks_made == Self::MOST_CHECKS) => {
                log::warn!(
                    "{name}: the vectors disagree with how the picture moves between frames, at any scale or direction; \
                 unless the frames are cuts, check that --vectors names the right pass"
                )
            }
            _ => return,
        }
        self.checks_made = Self::MOST_CHECKS;
        self.is_done_with_depth |= verdict != Verdict::Fits;
    }
}
