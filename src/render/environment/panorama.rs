//! An equirectangular picture, and its convolutions.

use std::f32::consts::{PI, TAU};

use glam::{UVec2, Vec2, Vec3, Vec4};

/// Linear light, row by row. The top row is +y, the middle column is -z, and +x lies to the right of that. Alpha
/// holds the light of its `Sun`.
#[derive(Clone)]
pub struct Panorama {
    pub size: UVec2,
    pub texels: Vec<Vec4>,
}

pub(super) fn direction(texel: UVec2, size: UVec2) -> Vec3 {
    let uv = (texel.as_vec2() + 0.5) / size.as_vec2();
    let (around, down) = (Vec2::from_angle((uv.x - 0.5) * TAU), Vec2::from_angle(uv.y * PI));
    Vec3::new(down.y * around.y, down.x, -down.y * around.x)
}

/// The texels that one of `to` texels takes from `from` of them, with their weights: a box to shrink, a tent to grow.
fn sources(index: u32, from: u32, to: u32) -> impl Iterator<Item = (i64, f32)> {
    let width = (f64::from(from) / f64::from(to)).max(1.0);
    let start = (f64::from(index) + 0.5) * f64::from(from) / f64::from(to) - width / 2.0;
    let overlap = move |texel: i64| ((start + width).min(texel as f64 + 1.0) - start.max(texel as f64)) / width;
    (start.floor() as i64..(start + width).ceil() as i64).map(move |texel| (texel, overlap(texel) as f32))
}

impl Panorama {
    fn from_texels(size: UVec2, texel: impl Fn(UVec2) -> Vec4) -> Self {
        Self {
            size,
            texels: (0..size.element_product())
                .map(|index| texel(UVec2::new(index % size.x, index / size.x)))
                .collect(),
        }
    }

    pub(super) fn from_directions(size: UVec2, radiance: impl Fn(Vec3) -> Vec3) -> Self {
        Self::from_texels(size, |texel| radiance(direction(texel, size)).extend(0.0))
    }

    fn at(&self, x: i64, y: i64) -> Vec4 {
        let size = self.size.as_i64vec2();
        self.texels[(y.clamp(0, size.y - 1) * size.x + x.rem_euclid(size.x)) as usize]
    }

    /// Anticlockwise, as seen from above.
    pub fn turned(self, degrees: f64) -> Self {
        let shift = degrees.rem_euclid(360.0) / 360.0 * f64::from(self.size.x);
        if shift == 0.0 {
            return self;
        }
        Self::from_texels(self.size, |texel| {
            let (x, y) = (i64::from(texel.x) + shift as i64, texel.y.into());
            self.at(x, y).lerp(self.at(x + 1, y), shift.fract() as f32)
        })
    }

    pub fn resized(&self, size: UVec2) -> Self {
        if size == self.size {
            return self.clone();
        }
        let across = Self::from_texels(self.size.with_x(size.x), |texel| {
            sources(texel.x, self.size.x, size.x).map(|(x, weight)| self.at(x, texel.y.into()) * weight).sum()
        });
        Self::from_texels(size, |texel| {
            sources(texel.y, self.size.y, size.y).map(|(y, weight)| across.at(texel.x.into(), y) * weight).sum()
        })
    }

    /// The split sum's first half: the GGX lobe around each direction, as seen head on.
    pub(super) fn reflected(&self, roughness: f32) -> Self {
        /// The lobe is cut off at this share of its peak.
        const TAIL: f32 = 1e-3;
        let alpha_squared = roughness.powi(4);
        // A wider lobe needs fewer texels.
        let width = ((6.0 / (roughness * roughness)) as u32).next_power_of_two().clamp(32, self.size.x);
        self.convolved(width, |cosine| {
            let spread = (1.0 + cosine) / 2.0 * (alpha_squared - 1.0) + 1.0;
            ((alpha_squared / spread).powi(2) - TAIL).max(0.0) * cosine
        })
    }

    /// Divided by pi.
    pub(super) fn irradiance(&self) -> Self {
        self.convolved(64, |cosine| cosine)
    }

    /// The weighted mean around each direction. Every texel of a row has the same weights, moved along.
    fn convolved(&self, width: u32, lobe: impl Fn(f32) -> f32) -> Self {
        let (source, size) = (self.resized(UVec2::new(width, width / 2)), UVec2::new(width, width / 2));
        let directions = Self::from_directions(size, |direction| direction).texels;
        let (width, mut texels) = (width as usize, vec![Vec4::ZERO; directions.len()]);
        for (row, axis) in texels.chunks_mut(width).zip(directions.iter().step_by(width)) {
            let weight = |way: &Vec4| lobe(way.truncate().dot(axis.truncate()).max(0.0)) * (1.0 - way.y * way.y).sqrt();
            let weights: Vec<f32> = directions.iter().map(weight).collect();
            let total: f32 = weights.iter().sum();
            for (index, weight) in weights.into_iter().enumerate().filter(|(_, weight)| *weight > 0.0) {
                let (before, after) = source.texels[index / width * width..][..width].split_at(index % width);
                row.iter_mut()
                    .zip(after.iter().chain(before))
                    .for_each(|(sum, texel)| *sum += texel * (weight / total));
            }
        }
        Self { size, texels }
    }
}
