//! Finds the pixels that the next frame does not show, by following the flow there and back.

use glam::{IVec2, Vec2};

use super::renderer::Picture;

/// Two surfaces whose motions differ by less than this, in pixels a frame, are taken for one.
const SAME_MOTION_PX: f32 = 0.25;

/// `flow` leads to the next frame. `return_flow` and `next_depth` are that frame's.
pub fn occlusion(flow: &Picture<[f32; 2]>, return_flow: &Picture<[f32; 2]>, next_depth: &Picture<f32>) -> Vec<bool> {
    let size = IVec2::new(flow.width as i32, flow.height as i32);
    let index = |pixel: IVec2| {
        let inside = pixel.clamp(IVec2::ZERO, size - 1);
        (inside.y * size.x + inside.x) as usize
    };
    let back = |pixel: IVec2| Vec2::from(return_flow.pixels[index(pixel)]);
    // The smaller of the two sides' changes, as the other may cross an edge.
    let change = |pixel: IVec2, step: IVec2| {
        let sides = [pixel - step, pixel + step].into_iter().filter(|&other| index(other) != index(pixel));
        sides.map(|other| back(other).distance(back(pixel))).reduce(f32::min).unwrap_or(0.0)
    };
    let is_hidden = |pixel: IVec2| {
        let offset = Vec2::from(flow.pixels[index(pixel)]);
        let place = pixel.as_vec2() + offset;
        if !(place.cmpge(Vec2::splat(-0.5)) & place.cmplt(size.as_vec2() - 0.5)).all() {
            return true;
        }
        let leads_back = |there: &IVec2| {
            let away = (there.as_vec2() - place).abs();
            let slope_px = away.x * change(*there, IVec2::X) + away.y * change(*there, IVec2::Y);
            (back(*there) + offset).length() < SAME_MOTION_PX + 1.5 * slope_px
        };
        // A point lies between four pixels. On its own silhouette, the nearest may show what is behind it.
        let around = [IVec2::ZERO, IVec2::X, IVec2::Y, IVec2::ONE].map(|corner| place.floor().as_ivec2() + corner);
        let seen_depth = next_depth.pixels[index(place.round().as_ivec2())];
        !around.into_iter().filter(leads_back).any(|own| next_depth.pixels[index(own)] <= seen_depth)
    };
    (0..size.y).flat_map(|y| (0..size.x).map(move |x| IVec2::new(x, y))).map(is_hidden).collect()
}
