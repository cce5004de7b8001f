//! Notes and warnings about the frames that `vblur apply` is given.

use anyhow::{Result, bail};

use super::footage::options_for;
use crate::footage::channels::quoted_list;
use crate::footage::check::{Verdict, check};
use crate::footage::sequence::Neighbourhood;
use crate::footage::sources::VECTORS;

/// What the user should know about the frames, each thing said once.
#[derive(Default)]
pub struct Advice {
    /// The user named no layer, so a note may list the others.
    may_offer_layers: bool,
    needs_motion: bool,
    has_begun: bool,
    has_mended: bool,
    has_seen_motion: bool,
    pub refused_as_still: bool,
    checks_made: u32,
    checks_failed: u32,
}

impl Advice {
    /// The vectors are checked on at most this many frames with motion, if none gives a clear answer.
    const MOST_CHECKS: u32 = 4;

    pub fn new(may_offer_layers: bool, needs_motion: bool) -> Self {
        Self { may_offer_layers, needs_motion, ..Self::default() }
    }

    pub fn give(&mut self, around: &Neighbourhood<'_>, is_last: bool) -> Result<()> {
        let (frame, name) = (around.frame, around.frame.name());
        let is_first = !std::mem::replace(&mut self.has_begun, true);
        if is_first && self.may_offer_layers && !frame.other_layers.is_empty() {
            let others = quoted_list(frame.other_layers.iter().map(String::as_str));
            log::info!("note: {name}: using the layer {:?}; --layer also takes {others}", frame.layer_name);
        }
        if is_first && !frame.has_depth {
            log::warn!(
                "{name}: it has no depth pass, so what is in front is guessed from the motion, and overlaps may be \
                 wrong. In Blender, tick Z under View Layer > Passes > Data; otherwise give --depth"
            );
        }
        if frame.mended_pixels > 0 && !std::mem::replace(&mut self.has_mended, true) {
            log::warn!("{name}: {} NaN or infinite value(s) were filled in from beside them", frame.mended_pixels);
        }
        self.has_seen_motion |= around.beside.iter().flatten().chain([&frame]).any(|frame| frame.moves);
        if !self.has_seen_motion && self.needs_motion && (is_first || is_last) {
            let problem = format!(
                "{}: its vectors are all zero{}. Blender writes none while Render > Motion Blur is on: turn that off \
                 and render again. If nothing does move, give --allow-still",
                frame.paths[VECTORS].display(),
                if is_first { "" } else { ", as were those of every frame before, which are written unblurred" }
            );
            self.refused_as_still = is_last;
            if is_last { bail!(problem) } else { log::warn!("{problem}") }
        }
        if frame.moves && self.checks_made < Self::MOST_CHECKS {
            self.check_vectors(around, is_last);
        }
        Ok(())
    }

    fn check_vectors(&mut self, around: &Neighbourhood<'_>, is_last: bool) {
        let (verdict, name) = (check(around), around.frame.paths[VECTORS].display());
        self.checks_made += 1;
        self.checks_failed += u32::from(verdict == Verdict::NothingFits);
        match verdict {
            Verdict::Fits => {}
            Verdict::WouldFit(better) => log::warn!(
                "{name}: the vectors disagree with how the picture moves between frames; they would fit with {}",
                options_for(better, around.frame.convention)
            ),
            _ if self.checks_failed == self.checks_made && (is_last || self.checks_made == Self::MOST_CHECKS) => {
                log::warn!(
                    "{name}: the vectors disagree with how the picture moves between frames, at any scale or direction; \
                 unless the frames are cuts, check that --vectors names the right pass"
                )
            }
            _ => return,
        }
        self.checks_made = Self::MOST_CHECKS;
    }
}
