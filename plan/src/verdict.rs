//! Says in words what the evidence of `check/trials.comp` shows.

use std::collections::VecDeque;

use glam::{BVec2, Vec2, Vec4, Vec4Swizzles};

use crate::constants::{
    CHECK_CHANGE, CHECK_DEPTH, CHECK_DRIFT, CHECK_FIRST_FACTOR, CHECK_FIRST_SHIFT, CHECK_GRID, CHECK_TRIALS,
};

pub const EVIDENCE_BYTES: u64 = (CHECK_TRIALS * CHECK_GRID) as u64 * size_of::<Vec4>() as u64;

/// Enough frames to see jitter change its direction, and few enough to follow a fix as it is tried.
const FRAMES_KEPT: usize = 16;
const GRID_PIXELS: f32 = (CHECK_GRID * CHECK_GRID) as f32;

/// The sum of the pixels' mismatches, and the sum of their squares.
type Mismatch = Vec2;

/// By more than chance and rounding would make it. The plain sum decides, as what is uncovered weighs less in it. But
/// it favours whole pixels where edges are aliased, so the squares, which do not, have to agree.
fn is_clearly_less(mismatch: Mismatch, other: Mismatch) -> bool {
    mismatch.x + 0.25 < 0.7 * other.x && mismatch.y < other.y
}

/// One frame's sums for each trial.
struct Frame(Vec<Vec4>);

impl Frame {
    /// The mean velocity of what moves no more than jitter would, if that is much of the picture.
    fn drift_px(&self) -> Vec2 {
        let sums = self.0[CHECK_DRIFT as usize];
        if sums.x > 0.25 * GRID_PIXELS { sums.yz() / sums.x } else { Vec2::ZERO }
    }

    fn mismatch_after_best_shift(&self) -> Mismatch {
        let shifts = self.0[CHECK_FIRST_SHIFT as usize..].iter().map(|trial| trial.xy());
        shifts.min_by(|a, b| a.x.total_cmp(&b.x)).unwrap_or(Vec2::INFINITY)
    }
}

/// What the last few frames of the check view found.
#[derive(Default)]
pub struct Evidence {
    frames: VecDeque<Frame>,
}

impl Evidence {
    /// Adds one frame's evidence buffer, unless that is still zero because the frame was never submitted.
    pub fn add(&mut self, bytes: &[u8]) {
        if bytes.iter().all(|&byte| byte == 0) {
            return;
        }
        let total = |trial: &[u8]| -> Vec4 {
            trial.chunks_exact(size_of::<Vec4>()).map(bytemuck::pod_read_unaligned::<Vec4>).sum()
        };
        let trials = bytes.chunks_exact(CHECK_GRID as usize * size_of::<Vec4>()).take(CHECK_TRIALS as usize);
        if self.frames.len() == FRAMES_KEPT {
            self.frames.pop_front();
        }
        self.frames.push_back(Frame(trials.map(total).collect()));
    }

    fn total(&self, trial: u32) -> Vec4 {
        self.frames.iter().map(|frame| frame.0[trial as usize]).sum()
    }

    /// Each factor that was tried, with the mismatch that it left.
    fn factors(&self, last: &Frame) -> Vec<(Vec2, Mismatch)> {
        let factor = |trial: u32| (last.0[trial as usize].zw() / CHECK_GRID as f32, self.total(trial).xy());
        (CHECK_FIRST_FACTOR..CHECK_FIRST_SHIFT).map(factor).collect()
    }

    /// Jitter turns back far more often than any real motion does.
    fn trembles(&self) -> bool {
        let drifts: Vec<Vec2> = self.frames.iter().map(Frame::drift_px).collect();
        let turns = drifts.windows(2).filter(|pair| pair[0].dot(pair[1]) < -0.01).count();
        turns >= 2 && 3 * turns >= drifts.len()
    }

    /// It names one fault at a time, as one hides the next.
    pub fn verdict(&self) -> String {
        let Some(last) = self.frames.back() else {
            return "No verdict yet: record more frames with show_check on.".into();
        };
        let change = self.total(CHECK_CHANGE);
        let (unexplained, moving, change_at_rest) = (change.xy(), change.z, change.w);
        if moving == 0.0 {
            return if change_at_rest > 0.0005 * GRID_PIXELS * self.frames.len() as f32 {
                "Wrong: the picture changes, but velocity is zero everywhere. Check that it is written, and its unit."
            } else {
                "No verdict yet: nothing moves. Move the camera or an object."
            }
            .into();
        }

        let factors = self.factors(last);
        let least_of = |accepts: &dyn Fn(Vec2) -> bool| {
            let accepted = factors.iter().filter(|(factor, _)| accepts(*factor));
            accepted.copied().min_by(|a, b| a.1.x.total_cmp(&b.1.x)).unwrap_or((Vec2::ONE, Vec2::INFINITY))
        };
        let mismatch_with = |wanted: Vec2| least_of(&|factor| (factor / wanted).abs_diff_eq(Vec2::ONE, 1e-3)).1;
        let (as_given, (best, least)) = (mismatch_with(Vec2::ONE), least_of(&|_| true));
        let shifted: Mismatch = self.frames.iter().map(Frame::mismatch_after_best_shift).sum();
        if self.trembles() || (is_clearly_less(shifted, as_given) && is_clearly_less(shifted, 1.2 * least)) {
            return "Wrong: jitter. Velocity is off by a fraction of a pixel everywhere. If it includes the projection's \
                    jitter, set jitter_px and previous_jitter_px. If it is the colour that is jittered, blur after TAA."
                .into();
        }

        let (factor, least) = if is_clearly_less(least, as_given) { (best, least) } else { (Vec2::ONE, as_given) };
        if !is_clearly_less(least, unexplained) {
            return if is_clearly_less(unexplained, as_given) {
                "Wrong: velocity does not lead back to the previous frame, at any sign or scale. Check that it is this \
                 frame's, and that the previous matrices are the previous frame's."
            } else {
                "No verdict yet: what moves is too slow, too small or too plain to follow."
            }
            .into();
        }
        let [x_matters, y_matters] = [Vec2::new(-1.0, 1.0), Vec2::new(1.0, -1.0)]
            .map(|flip| is_clearly_less(least, mismatch_with(factor * flip)));
        let tested = BVec2::new(x_matters, y_matters);
        let faults = faults_of(factor, tested);
        let finding =
            if faults.is_empty() { self.verdict_on_depth() } else { format!("Wrong: {}.", faults.join(". Also ")) };
        let untested = match (x_matters, y_matters) {
            (true, true) => "",
            (true, false) => " Too little moved up or down to test y.",
            (false, _) => " Too little moved sideways to test x.",
        };
        finding + untested
    }

    fn verdict_on_depth(&self) -> String {
        const LEAST_VOTES: f32 = 8.0;
        let [agree, disagree] = self.total(CHECK_DEPTH).xy().to_array();
        if disagree > LEAST_VOTES + 2.0 * agree {
            "Wrong: depth order. What is in front counts as further away; change reversed_depth."
        } else if agree > LEAST_VOTES + 2.0 * disagree {
            "Right: velocity and depth agree with the picture."
        } else {
            "Right: velocity agrees with the picture. Too little passed in front of anything else to test depth."
        }
        .into()
    }
}

/// What is wrong with a velocity that has to be multiplied by this factor. The sign of an axis that was not tested is
/// taken to be the other's.
fn faults_of(factor: Vec2, tested: BVec2) -> Vec<String> {
    let is_reversed = tested.x && factor.x < 0.0;
    let flips_y = tested.y && (factor.y < 0.0) != is_reversed;
    let scale = factor.abs().max_element();
    let (times, wrongly) = if scale > 1.0 { (scale, "small") } else { (1.0 / factor.abs().min_element(), "large") };
    let times = if times < 10.0 { format!("{times:.1}") } else { format!("{times:.0}") };
    let faults = [
        (is_reversed, "sign. Velocity points the other way; change velocity_points_back".into()),
        (flips_y, "flipped y. Change velocity_y_up, or clip_y_up for motion that comes from the matrix".into()),
        (
            (scale - 1.0).abs() > 0.01,
            format!("scale. Velocity is about {times} times too {wrongly}; change velocity_unit or velocity_scale"),
        ),
    ];
    faults.into_iter().filter_map(|(is_found, words)| is_found.then_some(words)).collect()
}
