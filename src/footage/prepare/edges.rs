//! Repairs vectors at edges. Cycles averages the vectors of two surfaces where they meet, which gives a motion that
//! neither has.

use glam::{IVec2, Vec4};
use rayon::prelude::*;

use crate::footage::grid::{AROUND, Grid, Window};
use crate::footage::layer::Layer;
use crate::gpu::statistics::median;

/// How far a pixel filter spreads a surface's colour.
pub const FRINGE_PX: i32 = 2;
/// The largest change in motion between adjacent pixels of one surface. Half a turn per frame gives 2.
const STEEPEST_PX: f32 = 2.5;
const SAME_DEPTH: f32 = 0.03;

pub fn length(motion: Vec4) -> f32 {
    motion.abs().max_element()
}

pub fn moves_differently(a: Vec4, b: Vec4) -> bool {
    length(a - b) > 0.5 + 0.12 * length(a)
}

/// The relative difference of two depths: 0 if they are equal, and 1 if one is the sky.
pub fn depth_gap(a: f32, b: f32) -> f32 {
    (a - b).abs() / a.max(b).max(f32::MIN_POSITIVE)
}

/// Whether motion and depth continue smoothly from this pixel through the pixels one and two steps away.
pub fn is_smooth_along(layer: &Layer, pixel: IVec2, step: IVec2) -> bool {
    let (second, third) = (pixel + step, pixel + 2 * step);
    if !layer.window().contains(third) {
        return false;
    }
    let (a, b, c) = (layer.motion[pixel], layer.motion[second], layer.motion[third]);
    let (slope, bend) = (length(b - c), length(a - 2.0 * b + c));
    let (x, y, z) = (layer.nearness[pixel], layer.nearness[second], layer.nearness[third]);
    // The term proportional to the length allows for half-float rounding.
    slope < STEEPEST_PX * step.abs().max_element() as f32
        && bend < 0.05 + 0.003 * length(a) + 0.3 * slope
        && (x - 2.0 * y + z).abs() <= 0.02 * x.max(y) + 0.5 * (y - z).abs()
}

/// A quick test that the pixel's motion and depth lie midway between its neighbours', as they do for nearly all pixels.
fn is_flat(layer: &Layer, pixel: IVec2) -> bool {
    if !layer.window().grown(-1).contains(pixel) {
        return false;
    }
    let (motion, nearness, at) = (&layer.motion.values, &layer.nearness.values, layer.window().offset(pixel));
    let leeway = motion[at].abs() * 0.003 + 0.05;
    [1, layer.window().size().x as usize].into_iter().all(|step| {
        let (before, after) = (motion[at] - motion[at - step], motion[at + step] - motion[at]);
        ((after - before).abs().cmplt(leeway) & after.abs().cmplt(Vec4::splat(STEEPEST_PX))).all()
            && (nearness[at - step] - 2.0 * nearness[at] + nearness[at + step]).abs() <= 0.01 * nearness[at]
    })
}

/// The pixels near any edge.
pub fn uneven(layer: &Layer) -> Vec<IVec2> {
    layer.window().search(|pixel| (!is_flat(layer, pixel)).then_some(pixel))
}

/// Gives each mixed pixel the vectors of the surface that its depth belongs to. Returns those pixels, with the vectors
/// that they had.
pub fn snap_vectors(layer: &mut Layer, uneven: &[IVec2]) -> Vec<(IVec2, Vec4)> {
    let is_pure = |pixel: IVec2| {
        [IVec2::X, IVec2::Y]
            .into_iter()
            .all(|step| is_smooth_along(layer, pixel, step) || is_smooth_along(layer, pixel, -step))
    };
    let mixed: Vec<IVec2> = uneven.par_iter().copied().filter(|&pixel| !is_pure(pixel)).collect();
    let mut pure = Grid::from_fn(layer.window(), |_| true);
    mixed.iter().for_each(|&pixel| pure.set(pixel, false));
    let snapped: Vec<Vec4> = mixed.par_iter().map(|&pixel| own_motion(layer, &pure, pixel)).collect();
    let stored = mixed.iter().map(|&pixel| (pixel, layer.motion[pixel])).collect();
    mixed.into_iter().zip(snapped).for_each(|(pixel, motion)| layer.motion.set(pixel, motion));
    stored
}

fn own_motion(layer: &Layer, pure: &Grid<bool>, pixel: IVec2) -> Vec4 {
    let mixed = layer.motion[pixel];
    let near = |radius: i32| Window::around(pixel, radius).intersection(layer.window()).pixels();
    let gap = |other: IVec2| depth_gap(layer.nearness[pixel], layer.nearness[other]);
    let longest = near(FRINGE_PX).map(|other| length(layer.motion[other] - mixed)).fold(1e-6, f32::max);
    // Match mainly by depth. Where surfaces touch, depth cannot decide, so the one that dominates the mixed vector
    // wins.
    let unlikeness = |other: IVec2| {
        30.0 * gap(other)
            + length(layer.motion[other] - mixed) / longest
            + 0.05 * (other - pixel).length_squared() as f32
    };
    let likest = near(FRINGE_PX).filter(|&other| pure[other]).map(|other| (unlikeness(other), other));
    let Some((_, likest)) = likest.min_by(|a, b| a.0.total_cmp(&b.0)) else { return mixed };
    if gap(likest) < SAME_DEPTH {
        // Extrapolate along the gradient, because the rim of a spinning body moves faster than its interior.
        let step = likest - pixel;
        let slope = if is_smooth_along(layer, likest, step) {
            layer.motion[likest] - layer.motion[likest + step]
        } else {
            Vec4::ZERO
        };
        let motion = layer.motion[likest] + slope;
        return if motion.abs_diff_eq(Vec4::ZERO, 0.02) { Vec4::ZERO } else { motion };
    }
    // Beside a nearer object, this may be a sliver of a larger surface, so look further out for that surface.
    let is_sliver = near(1).any(|other| gap(other) > SAME_DEPTH && layer.nearness[other] > layer.nearness[pixel]);
    let further = (FRINGE_PX + 1..=12).flat_map(|reach| AROUND.map(|step| pixel + step * reach));
    let mut further = further.filter(|&other| pure.get(other) == Some(true) && gap(other) < 0.3 * SAME_DEPTH);
    if let Some(other) = further.next().filter(|_| is_sliver) {
        return layer.motion[other];
    }
    // The surface is too thin to have an unmixed pixel. Mixed vectors all differ, so one that several pixels share is
    // the true one. Failing that, the vector least like the surroundings is the least mixed.
    let own_surface =
        |radius: i32| near(radius).filter(|&other| gap(other) < 0.5 * gap(likest)).map(|other| layer.motion[other]);
    let sharers = |motion: &Vec4| {
        own_surface(FRINGE_PX).filter(|other| length(*other - *motion) < 0.02 * length(*motion)).count()
    };
    let shared = own_surface(FRINGE_PX).max_by_key(sharers).filter(|motion| sharers(motion) >= 4);
    let distance = |motion: &Vec4| length(*motion - layer.motion[likest]);
    shared.or_else(|| own_surface(1).max_by(|a, b| distance(a).total_cmp(&distance(b)))).unwrap_or(mixed)
}

/// Whether the surface at `front` is nearer than one with this motion and nearness, and moves differently from it.
pub fn slides_over(layer: &Layer, front: IVec2, motion: Vec4, nearness: f32) -> bool {
    layer.nearness[front] > 1.002 * nearness && moves_differently(layer.motion[front], motion)
}

/// Whether the colour makes its whole change in the one step across a silhouette, as it does with no anti-aliasing.
/// The fringe is then not tinted.
pub fn are_hard(layer: &Layer, uneven: &[IVec2]) -> bool {
    /// With the narrowest pixel filter, a box, the median is 0.75.
    const LEAST_SHARE: f32 = 0.92;
    const LEAST_VOTES: usize = 32;
    let inner = layer.window().grown(-2);
    let share = |front: IVec2, step: IVec2| {
        let change = |reach: i32| layer.colour[front - step * reach].distance(layer.colour[front + step * (reach + 1)]);
        (ends_at(layer, front, step) && change(1) > 0.02).then(|| change(0) / change(1))
    };
    let shares_at = |&front: &IVec2| AROUND[..4].iter().filter_map(move |&step| share(front, step));
    let shares: Vec<f32> = uneven.par_iter().filter(|&&pixel| inner.contains(pixel)).flat_map_iter(shares_at).collect();
    shares.len() >= LEAST_VOTES && median(shares).is_some_and(|share| share > LEAST_SHARE)
}

/// Whether the pixel is its surface's last in this direction, in front of one that moves differently.
fn ends_at(layer: &Layer, pixel: IVec2, step: IVec2) -> bool {
    let back = pixel + step;
    layer.window().contains(back)
        && slides_over(layer, pixel, layer.motion[back], layer.nearness[back])
        && !is_smooth_along(layer, back, -step)
}

/// The pixels beside a silhouette, on its far side. Only `uneven` pixels can be on one.
pub fn fringe(layer: &Layer, uneven: &[IVec2]) -> Grid<bool> {
    let window = layer.window();
    let is_behind = |front: IVec2, back: IVec2| slides_over(layer, front, layer.motion[back], layer.nearness[back]);
    let is_on_it = |&pixel: &IVec2| AROUND[..4].iter().any(|&step| ends_at(layer, pixel, step));
    let silhouette: Vec<IVec2> = uneven.par_iter().copied().filter(is_on_it).collect();
    let mut fringe = Grid::zeroed(window);
    for front in silhouette {
        let near = Window::around(front, FRINGE_PX).intersection(window).pixels();
        let is_across_edge = |back: IVec2| {
            let reach = (back - front).abs().max_element() as f32;
            is_behind(front, back)
                && (depth_gap(layer.nearness[front], layer.nearness[back]) > 0.02
                    || length(layer.motion[front] - layer.motion[back]) > STEEPEST_PX * reach)
        };
        near.filter(|&back| is_across_edge(back)).for_each(|back| fringe.set(back, true));
    }
    fringe
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_surface_two_pixels_wide_gets_the_vector_that_its_pixels_share() {
        let window = Window::of_size(glam::UVec2::splat(16));
        // The pole's second column is mixed with the faster surface on its right, by a different share in each row.
        let (speed, nearness) = (
            |at: IVec2| [0.0, 20.0, 26.0 + (at.y * 7 % 11) as f32, 40.0][(at.x - 6).clamp(0, 3) as usize],
            |at: IVec2| [0.1, 0.5, 0.5, 0.05][(at.x - 6).clamp(0, 3) as usize],
        );
        let motion = Grid::from_fn(window, |at| Vec4::new(-1.0, 0.0, 1.0, 0.0) * speed(at));
        let mut layer = Layer { colour: Grid::zeroed(window), motion, nearness: Grid::from_fn(window, nearness) };
        let near_edges = uneven(&layer);
        snap_vectors(&mut layer, &near_edges);
        let row: Vec<f32> = (6..10).map(|x| layer.motion[IVec2::new(x, 8)].z).collect();
        assert_eq!(row, [0.0, 20.0, 20.0, 40.0]);
    }
}
