//! Procedural textures. Colours here are sRGB; all but the sprites tile.

use std::f32::consts::TAU;
use std::sync::LazyLock;

use glam::{UVec2, Vec2, Vec3, Vec4};

use crate::scene::data::Pixels;

fn texture(side: u32, colour_at: impl Fn(Vec2) -> Vec4) -> Pixels {
    let uv = |texel: u32| (UVec2::new(texel % side, texel / side).as_vec2() + 0.5) / side as f32;
    let bytes = |texel: u32| (colour_at(uv(texel)) * 255.0).round().to_array().map(|channel| channel as u8);
    Pixels { size: UVec2::splat(side), rgba: (0..side * side).flat_map(bytes).collect() }
}

/// A fixed pseudo-random number from 0 to 1 for each pair.
pub fn random(a: u32, b: u32) -> f32 {
    let mix = |bits: u32| (bits ^ (bits >> 15)).wrapping_mul(0x85eb_ca6b);
    (mix(mix(mix(a.wrapping_add(0x9e37_79b9)) ^ b.wrapping_mul(0x27d4_eb2f))) >> 8) as f32 / (1 << 24) as f32
}

/// Rises smoothly from 0 to 1 as `x` goes from `from` to `to`.
fn ramp(from: f32, to: f32, x: f32) -> f32 {
    let t = ((x - from) / (to - from)).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}

/// Value noise around 0.5, with `cells` across in its coarsest octave.
fn noise(cells: u32, octaves: u32) -> impl Fn(Vec2) -> f32 {
    let lattice = |level: u32| {
        let cells = cells << level;
        let row = |y: u32| (0..=cells).map(move |x| random(x % cells + 977 * level, y % cells) - 0.5);
        (cells, Vec::from_iter((0..=cells).flat_map(row)))
    };
    let lattices = Vec::from_iter((0..octaves).map(lattice));
    move |uv: Vec2| {
        let mut sum = 0.0;
        for (level, (cells, corners)) in lattices.iter().enumerate() {
            let place = uv * *cells as f32;
            let (cell, across) = (place.as_uvec2(), cells + 1);
            let t = (place - cell.as_vec2()).map(|t| t * t * (3.0 - 2.0 * t));
            let [top, bottom] = [cell.y, cell.y + 1].map(|y| &corners[(y * across + cell.x) as usize..][..2]);
            let [top, bottom] = [top[0] + (top[1] - top[0]) * t.x, bottom[0] + (bottom[1] - bottom[0]) * t.x];
            sum += (top + (bottom - top) * t.y) / (1 << level) as f32;
        }
        0.5 + 0.6 * sum
    }
}

/// Cloud cover, in alpha. Every scene needs it.
pub static CLOUDS: LazyLock<Pixels> = LazyLock::new(|| {
    let noise = noise(6, 6);
    texture(512, |uv| Vec3::ONE.extend(0.9 * ramp(0.5, 0.8, noise(uv))))
});

/// A two-by-two chequer of stone tiles, with a small diamond where they meet.
pub fn tiles(light: Vec3, dark: Vec3, inlay: Vec3) -> Pixels {
    let noise = noise(8, 4);
    texture(256, |uv| {
        let to_joint = 0.5 - ((uv * 2.0).fract() - 0.5).abs();
        let stone = if (uv.x < 0.5) == (uv.y < 0.5) { light } else { dark } * (0.85 + 0.3 * noise(uv));
        let jointed = stone * (0.55 + 0.45 * ramp(0.005, 0.02, to_joint.min_element()));
        inlay.lerp(jointed, ramp(0.13, 0.145, to_joint.element_sum())).extend(1.0)
    })
}

pub fn bricks(clay: Vec3) -> Pixels {
    let noise = noise(16, 3);
    texture(256, |uv| {
        let course = (uv.y * 8.0).floor();
        let place = Vec2::new(uv.x * 4.0 + course * 0.5, uv.y * 8.0);
        let to_joint = (0.5 - (place.fract() - 0.5).abs()) * Vec2::new(2.0, 1.0);
        let brick = clay * (0.65 + 0.3 * random(place.x as u32 % 4, course as u32) + 0.3 * noise(uv));
        Vec3::splat(0.78).lerp(brick, ramp(0.04, 0.08, to_joint.min_element())).extend(1.0)
    })
}

pub fn mottled(a: Vec3, b: Vec3) -> Pixels {
    let noise = noise(8, 5);
    texture(256, |uv| a.lerp(b, ramp(0.3, 0.7, noise(uv))).extend(1.0))
}

/// Segments of colour and white, with a dark belt.
pub fn beach_ball(colour: Vec3) -> Pixels {
    texture(256, |uv| {
        let segment = Vec3::splat(0.96).lerp(colour, ramp(-0.55, -0.45, (uv.x * 5.0 * TAU).sin()));
        Vec3::splat(0.12).lerp(segment, ramp(0.025, 0.033, (uv.y - 0.5).abs())).extend(1.0)
    })
}

/// Runs along u: asphalt, a dashed centre line, and red and white kerbs.
pub fn road() -> Pixels {
    let noise = noise(32, 3);
    texture(256, |uv| {
        let (across, first_half) = ((uv.y - 0.5).abs(), (uv.x * 2.0).fract() < 0.5);
        let colour = match across {
            0.44.. if first_half => Vec3::new(0.82, 0.14, 0.12),
            0.44.. => Vec3::splat(0.93),
            ..0.012 if uv.x < 0.5 => Vec3::splat(0.93),
            _ => Vec3::splat(0.2 + 0.28 * noise(uv)),
        };
        colour.extend(1.0)
    })
}

/// For the cap of a column, where v runs from the hub to the tread.
pub fn wheel() -> Pixels {
    texture(128, |uv| {
        let on_spoke = ((uv.x * 5.0).fract() - 0.5).abs() * uv.y < 0.075;
        let colour = match uv.y {
            0.78..0.9 if (uv.x * 2.0).fract() < 0.2 => Vec3::new(0.95, 0.8, 0.2),
            0.7.. => Vec3::splat(0.14),
            0.63.. => Vec3::splat(0.9),
            _ => Vec3::splat(if on_spoke { 0.9 } else { 0.1 }),
        };
        colour.extend(1.0)
    })
}

/// A shaded, spotted ball, inside the transparent margin that sprite blur needs.
pub fn ball_sprite(colour: Vec3) -> Pixels {
    texture(256, |uv| {
        let point = (uv - 0.5) / 0.37;
        let spot = ramp(0.27, 0.24, ((point * 1.7 + 8.5).fract() - 0.5).length());
        let shade = 1.05 - 0.3 * point.distance(Vec2::splat(-0.4)).min(1.6);
        (colour.lerp(Vec3::ONE, spot) * shade).extend(ramp(1.0, 0.97, point.length()))
    })
}

pub fn pinwheel_sprite() -> Pixels {
    texture(256, |uv| {
        let point = (uv - 0.5) / 0.37;
        let wave = (6.0 * point.to_angle()).cos();
        let colour =
            Vec3::new(0.15, 0.75, 0.9).lerp(Vec3::new(1.0, 0.95, 0.8), ramp(-0.1, 0.1, (3.0 * point.to_angle()).cos()));
        colour.extend(ramp(0.02, -0.02, point.length() - 0.7 - 0.28 * wave))
    })
}
