//! Tools that the estimates share: shrinking, filling and streaking pictures.

use glam::{IVec2, Vec2, Vec3, Vec4};

use crate::BlurSettings;
use crate::footage::frame::Frame;
use crate::footage::grid::{Grid, Window, nearest_pixel};
use crate::footage::prepare::edges::depth_gap;
use crate::footage::prepare::neighbours::Shot;
use crate::footage::prepare::paths::Path;
use crate::footage::vectors::Side;

/// It is added to colour before a ratio is taken, so that noise in the dark counts for little.
pub const DARK: f32 = 0.01;

/// When the shutter opens and closes, in frames.
#[derive(Clone, Copy)]
pub struct Exposure {
    pub open: f32,
    pub close: f32,
}

impl Exposure {
    pub fn of(settings: &BlurSettings) -> Self {
        let ends = settings.side_ends_frames();
        Self { open: ends.x.min(0.0), close: ends.y.max(0.0) }
    }

    /// The middle of one of `count` equal parts.
    pub fn instant(self, nth: f32, count: usize) -> f32 {
        self.open + (self.close - self.open) * (nth + 0.5) / count as f32
    }

    pub fn reach_frames(self) -> f32 {
        self.close.max(-self.open)
    }
}

/// Frames are compared as means over squares, so that noise counts for little, and the size of the picture for nothing.
pub fn square_px(frame: &Frame) -> i32 {
    const SQUARES_ACROSS: u32 = 160;
    (frame.layer.window().size().max_element() / SQUARES_ACROSS).max(2) as i32
}

pub fn log_colour(colour: Vec4) -> Vec3 {
    (colour.truncate().max(Vec3::ZERO) + DARK).map(f32::ln)
}

pub fn mean_size(difference: Vec3) -> f32 {
    difference.abs().element_sum() / 3.0
}

/// Where the neighbour on `side` shows a surface with this motion and nearness that is at `pixel` now, if it does.
pub fn seen_in(other: &Frame, side: Side, pixel: IVec2, motion: Vec4, nearness: f32) -> Option<Vec2> {
    let position = pixel.as_vec2() + side.of(motion);
    let there = nearest_pixel(position);
    let is_seen = other.fringe.get(there) == Some(false)
        && other.points_back(there, side.other(), side.of(motion))
        && depth_gap(other.layer.nearness[there], nearness) < 0.3;
    is_seen.then_some(position)
}

/// Where a neighbour shows the pixel's surface, unless that emits light, which no shadow or reflection changes.
pub fn shaded_in(shot: &Shot<'_>, side: Side, pixel: IVec2) -> Option<Vec2> {
    let (frame, other) = (shot.frame, shot.neighbour(side)?);
    let place = seen_in(other, side, pixel, frame.layer.motion[pixel], frame.layer.nearness[pixel])?;
    (!frame.emits(pixel) && !other.emits(nearest_pixel(place))).then_some(place)
}

/// The log of the mean colour in each square of `side` pixels. It is NaN where over a quarter of the square has none.
pub fn shrunk(window: Window, side: i32, colour: impl Fn(IVec2) -> Option<Vec4> + Sync) -> Grid<Vec3> {
    let taps = side.min(4);
    Grid::from_fn(Window::of_size(window.size() / side as u32), |square| {
        let pixel = |tap: IVec2| window.first + square * side + (2 * tap + 1) * side / (2 * taps);
        let found =
            Window { first: IVec2::ZERO, end: IVec2::splat(taps) }.pixels().filter_map(|tap| colour(pixel(tap)));
        let (sum, count) = found.fold((Vec4::ZERO, 0), |(sum, count), colour| (sum + colour, count + 1));
        if 4 * count >= 3 * taps * taps { log_colour(sum / count as f32) } else { Vec3::NAN }
    })
}

/// A weighted mean at every pixel, by push-pull. Where the weight is less than `needed`, the rest comes from wider
/// surroundings.
pub fn filled(sums: &Grid<Vec4>, weights: &Grid<f32>, needed: f32) -> Grid<Vec4> {
    let window = sums.window;
    if window.area() <= 1 {
        return Grid::from_fn(window, |pixel| sums[pixel] / weights[pixel].max(1e-9));
    }
    let four = |pixel: IVec2| {
        Window { first: pixel * 2, end: pixel * 2 + 2 }.moved(window.first).intersection(window).pixels()
    };
    let halved = Window::of_size((window.size() + 1) / 2);
    let coarse = filled(
        &Grid::from_fn(halved, |pixel| four(pixel).map(|fine| sums[fine]).sum()),
        &Grid::from_fn(halved, |pixel| four(pixel).map(|fine| weights[fine]).sum()),
        needed,
    );
    Grid::from_fn(window, |pixel| match needed - weights[pixel] {
        ..=0.0 => sums[pixel] / weights[pixel],
        lacking => (sums[pixel] + lacking * coarse.bilinear((pixel - window.first).as_vec2() / 2.0 - 0.25)) / needed,
    })
}

/// As `filled`, for values that are each given with their weight.
pub fn spread(window: Window, needed: f32, value: impl Fn(IVec2) -> (Vec4, f32) + Sync) -> Grid<Vec4> {
    let sums = Grid::from_fn(window, |pixel| {
        let (value, weight) = value(pixel);
        value * weight
    });
    filled(&sums, &Grid::from_fn(window, |pixel| value(pixel).1), needed)
}

/// Averages a picture over the exposure, as it moves by a smooth field. Two passes of few taps act as many.
pub fn streaked(picture: &Grid<Vec4>, motion: &Grid<Vec4>, exposure: Exposure) -> Grid<Vec4> {
    const TAPS: usize = 8;
    let pass = |source: &Grid<Vec4>, exposure: Exposure| {
        let instants =
            [0.0, 4.0].map(|first| Vec4::new(0.0, 1.0, 2.0, 3.0).map(|nth| exposure.instant(first + nth, TAPS)));
        Grid::from_fn(picture.window, |pixel| {
            let path = Path::through(motion[pixel]);
            let taps = instants.into_iter().flat_map(|instants| {
                let [x, y] = path.offsets_px(instants);
                (0..4).map(move |nth| source.bilinear(pixel.as_vec2() - Vec2::new(x[nth], y[nth])))
            });
            taps.sum::<Vec4>() / TAPS as f32
        })
    };
    let half_gap = 0.5 * (exposure.close - exposure.open) / TAPS as f32;
    pass(&pass(picture, Exposure { open: -half_gap, close: half_gap }), exposure)
}
