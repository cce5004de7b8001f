//! Decides, before any frame is blurred, whether the files should be read in another way. It looks at the same few
//! frames whichever are wanted, so that every part of a sequence is treated alike.

use glam::{IVec2, Vec2};

use super::depth::{self, Verdict};
use super::fit::{self, Fit, Votes};
use crate::footage::frame::Frame;
use crate::footage::grid::nearest_pixel;
use crate::footage::prepare::neighbours::Neighbourhood;
use crate::footage::read::others::Wanted;
use crate::footage::read::reading::{Reading, Remedy};
use crate::footage::sequence::Sequence;

/// Returns what is wrong. If it `corrects`, the sequence is from then on read in the way that puts that right.
pub fn survey(sequence: &mut Sequence, corrects: bool) -> Vec<String> {
    let mut warnings = Vec::new();
    for number in sequence.probes() {
        warnings.extend(remedy_vectors(sequence, number, corrects));
        if !corrects && !warnings.is_empty() {
            break;
        }
        let Ok(around) = sequence.go_to(number).and_then(|()| sequence.around(number)) else { continue };
        // Wrong vectors would give a wrong idea of what covers what.
        let verdict = match fit::of(&around) {
            Fit::Good if around.frame.has_depth => depth::check(&around.shot()),
            Fit::Good | Fit::Bad => break,
            Fit::Unclear => continue,
        };
        let (name, given) = (around.frame.paths.depth.display().to_string(), sequence.reading().clone());
        let (fault, cure, better) = match verdict {
            Verdict::Unclear => continue,
            Verdict::Reversed if given.inverse_depth => {
                warnings
                    .push(format!("{name}: what covers other things has the smaller depth; leave out --inverse-depth"));
                break;
            }
            Verdict::Reversed => ("has the larger depth", "--inverse-depth", Reading { inverse_depth: true, ..given }),
            Verdict::ZeroIsNear if !given.inverse_depth => {
                ("has a depth of 0", "--zero-depth-is-near", Reading { zero_depth_is_near: true, ..given })
            }
            Verdict::ZeroIsNear | Verdict::Fits => break,
        };
        let done = if corrects { "so the frames are read as with" } else { "which would fit with" };
        warnings.push(format!("{name}: what covers other things {fault}, {done} {cure}"));
        if corrects {
            sequence.read_with(better);
            // The wrong depth may have hidden a fault of the vectors.
            warnings.extend(remedy_vectors(sequence, number, corrects));
        }
        break;
    }
    warnings
}

/// Returns the warning, if the vectors need a remedy and have none yet.
fn remedy_vectors(sequence: &mut Sequence, number: i64, corrects: bool) -> Option<String> {
    sequence.go_to(number).ok().filter(|()| sequence.reading().remedy.is_none())?;
    let (remedy, fault) = find_remedy(sequence, number)?;
    if !corrects {
        return Some(fault);
    }
    sequence.read_with(Reading { remedy: Some(remedy), ..sequence.reading().clone() });
    Some(format!("{fault}, which is allowed for"))
}

/// The remedy that wins by most, and the fault that it is for.
fn find_remedy(sequence: &Sequence, number: i64) -> Option<(Remedy, String)> {
    let around = sequence.around(number).ok()?;
    let (frame, paths) = (around.frame, &around.frame.paths);
    let has_doubts = around.pairs().any(|(side, other)| Votes::against_no_motion(frame, side, other).has_doubts());
    let has_blank_side = around.pairs().any(|(side, _)| frame.is_blank_towards(side));
    if !has_doubts && !has_blank_side {
        return None;
    }
    let (are_apart, has_back) = (paths.vectors != paths.colour, paths.vectors_back.is_some());
    let name = paths.vectors.display();
    let back_name = paths.vectors_back.as_ref().unwrap_or(&paths.vectors).display();
    let candidates = [
        (are_apart, Remedy::Renumber(1), format!("{name}: the vectors are numbered one higher than their pictures")),
        (are_apart, Remedy::Renumber(-1), format!("{name}: the vectors are numbered one lower than their pictures")),
        (are_apart, Remedy::TurnRowsOver, format!("{name}: the picture of the vectors is upside down")),
        (
            has_back,
            Remedy::RenumberBack(1),
            format!("{back_name}: these vectors are numbered one higher than their pictures"),
        ),
        (
            has_back,
            Remedy::RenumberBack(-1),
            format!("{back_name}: these vectors are numbered one lower than their pictures"),
        ),
        (has_back, Remedy::NegateBack, format!("{back_name}: these vectors point the other way")),
        (
            frame.mirrored_side.is_none(),
            Remedy::IgnoreSecondPair,
            format!("{back_name}: the second pair of vectors does not lead to a neighbouring frame"),
        ),
    ];
    let tried = candidates.into_iter().filter(|(applies, ..)| *applies).filter_map(|(_, remedy, fault)| {
        let reading = Reading { remedy: Some(remedy), passes: Wanted::None, ..sequence.reading().clone() };
        let cured = sequence.read(number, &reading).ok().filter(|cured| cured.borrowed_from.is_none())?;
        if !around.pairs().all(|(side, other)| Votes::against_no_motion(&cured, side, other).is_won()) {
            return None;
        }
        // The depth's order has not been checked yet, so either may be the true one.
        let votes = [false, true].map(|is_reversed| votes_for(&cured, &around, is_reversed));
        // Where a side has no vectors at all, there is nothing to lose.
        let is_clear = |votes: &Votes| votes.is_won() && (votes.wins > 8 * votes.losses || has_blank_side);
        let lead = votes.into_iter().filter(is_clear).map(|votes| votes.wins - votes.losses).max()?;
        Some((lead, remedy, fault))
    });
    tried.min_by_key(|(lead, ..)| std::cmp::Reverse(*lead)).map(|(_, remedy, fault)| (remedy, fault))
}

/// The cured frame's vectors against the frame's own, over both neighbours.
fn votes_for(cured: &Frame, around: &Neighbourhood<'_>, is_reversed: bool) -> Votes {
    /// One surface seldom comes nearer by this factor in a frame.
    const NEARER: f32 = 1.25;
    let (frame, mut total) = (around.frame, Votes::default());
    for (side, other) in around.pairs() {
        let [own, rival] = [cured, frame].map(|frame| move |pixel| side.of(frame.layer.motion.clamped(pixel)));
        // Right vectors fail too where the neighbour hides the surface, so such pixels count for neither.
        let is_hidden = |pixel: IVec2, offset_px: Vec2| {
            let (near, there) = (frame.layer.nearness[pixel], nearest_pixel(pixel.as_vec2() + offset_px));
            let theirs = other.layer.nearness.clamped(there);
            frame.has_depth && if is_reversed { near > NEARER * theirs } else { theirs > NEARER * near }
        };
        let seen = |pixel| {
            if is_hidden(pixel, own(pixel)) || is_hidden(pixel, rival(pixel)) { rival(pixel) } else { own(pixel) }
        };
        let Votes { wins, losses, failures } = Votes::between(frame, other, seen, rival);
        total = Votes { wins: total.wins + wins, losses: total.losses + losses, failures: total.failures + failures };
    }
    total
}
