//! Passes that are packed into the channels of an ordinary picture.

use glam::{IVec2, Vec2, Vec4};

use crate::footage::grid::Grid;
use crate::footage::plane::Plane;

/// KITTI's flow is 64ths of a pixel, counted from 2^15.
pub const KITTI_SCALE: Vec2 = Vec2::splat(65535.0 / 64.0);
pub const KITTI_OFFSET: f32 = 32768.0 / 65535.0;

/// KITTI's blue is the integer 1 where the flow is known, and 0 elsewhere. If `blue` is like that, this makes the
/// unknown vectors NaN, and returns true.
pub fn mark_kittis_gaps(vectors: &mut Grid<Vec4>, blue: &Plane) -> bool {
    let window = vectors.window;
    let levels = || window.scatter(20_000).map(|pixel| (blue.at(pixel) * 65535.0).round());
    let is_kittis = levels().all(|level| level <= 1.0) && levels().any(|level| level == 1.0);
    if is_kittis {
        vectors.update(|pixel, stored| *stored = if blue.at(pixel) == 0.0 { Vec4::NAN } else { *stored });
    }
    is_kittis
}

/// Simulators and WebGL programs spread one depth over three bytes. Returns that depth, unless the picture is grey or
/// has only red. The lowest byte is the one that changes most from pixel to pixel.
pub fn unpacked_depth([red, green, blue]: [&Plane; 3]) -> Option<Grid<f32>> {
    /// In 8-bit levels. JPEG tints a grey by less.
    const MOST_TINT: f32 = 8.0;
    let (pixels, level) = (red.window.scatter(20_000), |plane: &Plane, pixel: IVec2| (255.0 * plane.at(pixel)).round());
    let roughness = |plane: &Plane| -> f32 {
        let step = |pixel: IVec2| (level(plane, pixel) - level(plane, red.window.nearest(pixel + 1))).abs();
        pixels.clone().map(step).sum()
    };
    let is_tinted =
        |pixel: IVec2| [red, blue].iter().any(|own| (level(own, pixel) - level(green, pixel)).abs() > MOST_TINT);
    if !pixels.clone().any(is_tinted) || roughness(green) + roughness(blue) == 0.0 {
        return None;
    }
    let [high, low] = if roughness(red) > roughness(blue) { [blue, red] } else { [red, blue] };
    Some(Grid::from_fn(red.window, |pixel| {
        256.0 * level(high, pixel) + level(green, pixel) + level(low, pixel) / 256.0
    }))
}

/// A mask is its first channel, or its alpha if the first is the same everywhere.
pub fn mask(planes: &[Plane]) -> Option<Grid<f32>> {
    let first = planes.first()?;
    let is_uniform = || first.window.pixels().all(|pixel| first.at(pixel) == first.at(first.window.first));
    let plane = planes.get(1).filter(|_| is_uniform());
    let share = |value: f32| if value > 0.0 { value.min(1.0) } else { 0.0 };
    let alpha = plane.filter(|alpha| alpha.window.pixels().any(|pixel| alpha.at(pixel) < 1.0));
    Some(Grid::from_fn(first.window, |pixel| share(alpha.unwrap_or(first).at(pixel))))
}
