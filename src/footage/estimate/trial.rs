//! The test that an estimate must pass before it is used. Over the whole region that it would act on, it must predict
//! each neighbouring frame clearly better than the vectors do. Both may change the brightness as suits them, so light
//! that only fades or flickers counts for neither.

use glam::{IVec2, Vec3, Vec4};
use rayon::prelude::*;

use super::fields::{log_colour, mean_size, square_px};
use super::regions::{by_cell, touching};
use crate::footage::prepare::neighbours::Shot;
use crate::footage::vectors::Side;

/// An estimate may leave at most this share of the error that the vectors leave. One that is right still leaves 0.4 to
/// 0.85, because noise and changes of shape are in both. One that is wrong leaves 1 or more.
const MOST_LEFT: f32 = 0.9;
/// Colours are compared as means over squares, whose side is at least this share of a frame's motion. That is half a
/// usual streak, so finer errors would not show in the blur.
const SQUARE_SHARE: f32 = 0.25;
/// Brightness is chosen anew for each block of this many squares a side, as a lamp lights only part of a picture.
const BLOCK_SQUARES: i32 = 8;
/// A region of fewer squares than this could pass by chance.
const LEAST_SQUARES: usize = 8;
/// Pixels that are within about this many of the smallest squares belong to one region.
const GAP_SQUARES: i32 = 2;

/// The colour that is predicted at some place in a neighbour, and the colour that is there.
pub type Prediction = [Vec4; 2];

/// What an estimate claims of a pixel.
pub trait Claim: Sync {
    fn pixel(&self) -> IVec2;
    /// How far it moves in a frame, besides what its vectors say.
    fn slip_px(&self) -> f32;
}

/// A pixel, and its further motion to both neighbours.
impl Claim for (IVec2, Vec4) {
    fn pixel(&self) -> IVec2 {
        self.0
    }

    fn slip_px(&self) -> f32 {
        Side::BOTH.iter().map(|side| side.of(self.1).length() / 2.0).sum()
    }
}

/// The estimate's error as a share of the vectors', in the neighbour where that is larger. `predict` follows a pixel
/// into a neighbour, if the estimate says that it can be seen there.
pub fn share_left<T: Claim>(
    shot: &Shot<'_>,
    region: &[T],
    predict: impl Fn(Side, &T) -> Option<Prediction> + Sync,
) -> f32 {
    let slip_px = region.iter().map(T::slip_px).sum::<f32>() / region.len() as f32;
    let square_px = square_px(shot.frame).max((SQUARE_SHARE * slip_px) as i32);
    let shares = Side::BOTH.into_iter().filter_map(|side| share_left_in(shot, side, region, square_px, &predict));
    shares.reduce(f32::max).unwrap_or(f32::INFINITY)
}

pub fn is_passed(share_left: f32) -> bool {
    share_left < MOST_LEFT
}

/// Splits the claims into regions, and returns those of each region that passes.
pub fn passing<T: Claim>(
    shot: &Shot<'_>,
    claims: Vec<T>,
    predict: impl Fn(Side, &T) -> Option<Prediction> + Sync,
) -> Vec<T> {
    let regions = touching(by_cell(claims, GAP_SQUARES * square_px(shot.frame), T::pixel));
    regions.into_iter().filter(|region| is_passed(share_left(shot, region, &predict))).flatten().collect()
}

fn share_left_in<T: Claim>(
    shot: &Shot<'_>,
    side: Side,
    region: &[T],
    square_px: i32,
    predict: &(impl Fn(Side, &T) -> Option<Prediction> + Sync),
) -> Option<f32> {
    let (layer, other) = (&shot.frame.layer, shot.neighbour(side)?);
    let both = |claim: &T| {
        let pixel = claim.pixel();
        let place = pixel.as_vec2() + side.of(layer.motion[pixel]);
        Some((pixel, [predict(side, claim)?, [layer.colour[pixel], other.layer.colour.bilinear(place)]]))
    };
    let predictions: Vec<(IVec2, [Prediction; 2])> = region.par_iter().filter_map(both).collect();
    // For each square: its place, its count of pixels, and the error of the estimate and of the vectors.
    let squares = by_cell(predictions, square_px, |(pixel, _)| *pixel).into_iter().map(|(square, pixels)| {
        let count = pixels.len() as f32;
        let mean = |of: usize, part: usize| pixels.iter().map(|(_, both)| both[of][part]).sum::<Vec4>() / count;
        (IVec2::from(square), count, [0, 1].map(|of| log_colour(mean(of, 1)) - log_colour(mean(of, 0))))
    });
    let blocks = by_cell(squares, BLOCK_SQUARES, |(square, ..)| *square);
    let [estimate, vectors] = [0, 1].map(|of| {
        let error = |block: &Vec<(IVec2, f32, [Vec3; 2])>| {
            let sum = block.iter().map(|(_, count, errors)| errors[of].extend(1.0) * count).sum::<Vec4>();
            block.iter().map(|(_, count, errors)| count * mean_size(errors[of] - sum.truncate() / sum.w)).sum::<f32>()
        };
        blocks.values().map(error).sum::<f32>()
    });
    let is_large_enough = blocks.values().map(Vec::len).sum::<usize>() >= LEAST_SQUARES;
    Some(estimate / vectors).filter(|share| is_large_enough && !share.is_nan())
}
