//! The drawings that make up one frame: how many there are, when each is, and where in the picture.

use ash::vk;
use glam::{DVec2, UVec2};

use super::activity::Activity;
use super::jitter::Jitter;
use super::settings::{Method, RenderSettings};
use super::shutter::Shutter;
use crate::gpu::memory::rect;
use crate::scene::animator::{Animator, Span};

/// Motion shorter than this cannot show.
const UNSEEN_PX: f64 = 0.1;
/// With fewer sub-frames than this, the noise of their anti-aliasing shows on slow edges.
const LEAST_SUB_FRAMES: u32 = 15;
/// If more of the picture than this changes, drawing all of it each time is cheaper than drawing a base first.
const MOST_AREA_WITH_BASE: f64 = 0.8;
/// The sub-frames of a rolling shutter while the window plays.
const DRAFT_SUB_FRAMES: u32 = 16;

#[derive(Clone, Copy, Debug)]
pub struct Schedule {
    pub shutter: Shutter,
    /// Whether the frame starts with one sharp drawing of the whole picture, for what the parts leave out.
    pub has_base: bool,
    /// The number of steps or sub-frames that are averaged.
    pub parts: u32,
    pub jitter: Jitter,
    /// The first pixel of the output that they cover, and the one past the last.
    low: UVec2,
    high: UVec2,
    pub rows: u32,
}

impl Schedule {
    pub fn new(animator: &Animator, span: &Span, shutter: Shutter, settings: &RenderSettings) -> Self {
        let size = UVec2::from(settings.size);
        let mut schedule = Self {
            shutter,
            has_base: false,
            parts: settings.parts(),
            jitter: Jitter::r2(settings.parts()),
            low: UVec2::ZERO,
            high: size,
            rows: size.y,
        };
        // A slanted edge shows no stairs with a sub-frame for each row, or for each pixel that anything travels.
        let mut smooth_slant = size.y;
        if settings.method == Method::Layered && settings.draws_sub_frames() {
            let Activity { travel_px, low, high } = Activity::measure(animator, span, &shutter, settings);
            if travel_px < UNSEEN_PX || !low.cmplt(high).all() {
                return Self { has_base: true, parts: 0, ..schedule };
            }
            let pixel = |place: DVec2, round: fn(DVec2) -> DVec2| round(place * size.as_dvec2()).as_uvec2().min(size);
            schedule.has_base = (high - low).element_product() < MOST_AREA_WITH_BASE;
            if schedule.has_base {
                (schedule.low, schedule.high) = (pixel(low, DVec2::floor), pixel(high, DVec2::ceil));
            }
            schedule.parts = sub_frames_for(travel_px).max(settings.steps);
            smooth_slant = smooth_slant.min(travel_px.ceil() as u32);
            schedule.jitter = Jitter::lattice(schedule.parts);
        }
        if shutter.readout > 0.0 {
            // Each row sees only some of the sub-frames. The cap matters as the exposure goes to zero.
            let for_each_row = (f64::from(schedule.parts) * shutter.duration() / shutter.length).ceil() as u32;
            schedule.parts = for_each_row.min(smooth_slant.max(4 * schedule.parts));
            // No row is right until all its sub-frames are in, so the window shows the base meanwhile.
            schedule.has_base = true;
            if settings.is_draft {
                schedule.parts = schedule.parts.min(DRAFT_SUB_FRAMES);
            }
        }
        schedule
    }

    pub fn drawings(&self) -> u32 {
        self.parts + u32::from(self.has_base)
    }

    /// Where in the output the parts are averaged.
    pub fn area(&self) -> vk::Rect2D {
        rect(self.low, self.high - self.low)
    }

    /// The shares of the whole at which a part starts and ends.
    pub fn shares(&self, part: u32) -> [f64; 2] {
        [part, part + 1].map(|nth| f64::from(nth) / f64::from(self.parts))
    }

    /// The instant that a sub-frame shows, in frames.
    pub fn time_of(&self, part: u32) -> f64 {
        let share = (f64::from(part) + 0.5) / f64::from(self.parts);
        if self.shutter.readout > 0.0 { self.shutter.time_within(share) } else { self.shutter.time_of(share) }
    }

    /// The pixels of the output that take light from a part, if any do.
    pub fn area_of(&self, part: u32) -> Option<vk::Rect2D> {
        let [top, bottom] =
            if self.shutter.readout > 0.0 { self.shutter.rows_open(self.shares(part)) } else { [0.0, 1.0] };
        let row = |place: f64| (place as u32).clamp(self.low.y, self.high.y);
        let rows = f64::from(self.rows);
        let (low, high) = (self.low.with_y(row((top * rows).floor())), self.high.with_y(row((bottom * rows).ceil())));
        (low.y < high.y).then(|| rect(low, high - low))
    }
}

/// Each sub-frame is a sharp copy, and the step from one to the next is the contrast divided by their number, however
/// far apart they are. Wider steps are easier to see, though, so the number grows with the root of the path's length.
fn sub_frames_for(travel_px: f64) -> u32 {
    const PER_ROOT_PX: f64 = 1.2;
    const MOST: u32 = 64;
    ((PER_ROOT_PX * travel_px.sqrt()).ceil() as u32).clamp(LEAST_SUB_FRAMES, MOST)
}
