pub mod balls;
pub mod footage;
mod lab;
mod model;
pub mod passing_card;
mod program;
mod published;
mod references;
pub mod scenes;
mod system;

use glam::{Vec2, Vec3};
use vblur::{Method, Picture};

pub use self::lab::*;
pub use self::model::*;
pub use self::program::*;
pub use self::published::*;
pub use self::references::*;
pub use self::system::*;

/// The size that `Model::flat` maps one unit to one pixel at.
pub const SIZE: [u32; 2] = [256, 144];
pub const FRAME: u32 = 15;
pub const TILED: [Method; 2] = [Method::Reconstruct, Method::Layered];
/// Those that see objects move.
pub const OBJECT_METHODS: [Method; 4] = [Method::Object, Method::Reconstruct, Method::Layered, Method::Reference];
pub const BLURS: [Method; 5] =
    [Method::Camera, Method::Object, Method::Reconstruct, Method::Layered, Method::Reference];

pub type Linear = Picture<[f32; 3]>;

/// Each pixel with its centre, from the middle of the picture, x right and y down.
pub fn placed<T: Copy>(picture: &Picture<T>) -> impl Iterator<Item = (Vec2, T)> {
    let middle = Vec2::new(picture.width as f32, picture.height as f32) / 2.0;
    (0..).zip(&picture.pixels).map(move |(i, &pixel)| {
        (Vec2::new((i % picture.width) as f32, (i / picture.width) as f32) + 0.5 - middle, pixel)
    })
}

/// The pixel at a place measured as `placed` does, or the nearest on the border.
pub fn at<T: Copy>(picture: &Picture<T>, x: f32, y: f32) -> T {
    let index = |place: f32, side: u32| ((place + side as f32 / 2.0) as u32).min(side - 1);
    picture.pixels[(index(y, picture.height) * picture.width + index(x, picture.width)) as usize]
}

pub fn largest_difference(a: &Linear, b: &Linear, within: impl Fn(Vec2) -> bool) -> f32 {
    assert!(a.pixels.as_flattened().iter().all(|channel| channel.is_finite()));
    let pairs = placed(a).zip(&b.pixels).filter(|((place, _), _)| within(*place));
    pairs
        .map(|((_, a), b)| (Vec3::from(a) - Vec3::from(*b)).abs().max_element())
        .reduce(f32::max)
        .expect("no pixel was compared")
}

#[track_caller]
pub fn assert_colour(picture: &Linear, [x, y]: [f32; 2], expected: [f32; 3]) {
    let got = at(picture, x, y);
    assert!(Vec3::from(got).abs_diff_eq(expected.into(), 0.015), "{got:?} at {x}, {y} is not {expected:?}");
}

/// The box around the pixels in which a channel shows, measured as `placed` does: least x and y, then most.
pub fn extent(picture: &Linear, channel: usize) -> [f32; 4] {
    let shown = placed(picture).filter(|(_, pixel)| pixel[channel] > 0.02).map(|(place, _)| place);
    let (low, high) =
        shown.fold((Vec2::MAX, Vec2::MIN), |(low, high), place| (low.min(place - 0.5), high.max(place + 0.5)));
    [low.x, low.y, high.x, high.y]
}

pub fn psnr(a: &[[u8; 3]], b: &[[u8; 3]]) -> f64 {
    assert_eq!(a.len(), b.len());
    let squares: f64 =
        a.as_flattened().iter().zip(b.as_flattened()).map(|(&a, &b)| f64::from(a.abs_diff(b)).powi(2)).sum();
    -10.0 * (squares / (3 * a.len()) as f64 / 255f64.powi(2) + 1e-10).log10()
}

pub fn read_png(path: impl AsRef<std::path::Path>) -> Vec<[u8; 3]> {
    image::open(path).unwrap().to_rgb8().into_raw().as_chunks().0.to_vec()
}

/// Seeded numbers from 0 to 1.
pub fn random(seed: u64) -> impl FnMut() -> f32 {
    let mut state = seed.wrapping_mul(0x9e37_79b9_7f4a_7c15);
    move || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 40) as f32 / (1 << 24) as f32
    }
}
