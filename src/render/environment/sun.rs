//! Finds a panorama's sun, so that it can cast a shadow.

use glam::{UVec2, Vec3, Vec4};

use super::panorama::{Panorama, direction};

/// A source counts as far as this from its brightest point. A wider one would cast no shadow with an edge.
const RADIUS_DEGREES: f32 = 8.0;
/// Its shadow would hardly show with less than this share of all the light.
const LEAST_SHARE: f32 = 0.08;
/// It must be this many times as bright as the sky beside it, or it is only the middle of a wide lamp.
const LEAST_CONTRAST: f32 = 8.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sun {
    pub towards: Vec3,
    /// Its colour, with 1 in the strongest channel.
    pub tint: Vec3,
}

/// Each texel's direction and solid angle, up to a factor.
fn ways(size: UVec2) -> impl Iterator<Item = (Vec3, f32)> {
    (0..size.element_product()).map(move |index| {
        let way = direction(UVec2::new(index % size.x, index / size.x), size);
        (way, way.x.hypot(way.z))
    })
}

impl Sun {
    /// Moves the sun's light, if there is one, from the panorama's colour to its alpha, in units of `tint`.
    pub fn lift_from(panorama: &mut Panorama) -> Option<Self> {
        let small = panorama.resized(UVec2::new(256, 128));
        let texels: Vec<(Vec3, (Vec3, f32))> =
            small.texels.iter().map(|texel| texel.truncate()).zip(ways(small.size)).collect();
        let &(peak, (middle, _)) = texels.iter().max_by(|a, b| a.0.element_sum().total_cmp(&b.0.element_sum()))?;
        let [inner, outer] = [1.0, 1.5].map(|radii: f32| (radii * RADIUS_DEGREES).to_radians().cos());
        let ring = texels.iter().filter(|(_, (way, _))| (outer..inner).contains(&way.dot(middle)));
        let sky = ring.map(|&(light, (_, area))| light.extend(1.0) * area).sum::<Vec4>();
        let sky = sky.truncate() / sky.w;
        let excess = |light: Vec3, way: Vec3| (light - sky).max(Vec3::ZERO) * f32::from(way.dot(middle) > inner);

        let (mut all, mut own, mut towards) = (0.0, Vec3::ZERO, Vec3::ZERO);
        for &(light, (way, area)) in &texels {
            all += light.element_sum() * area;
            own += excess(light, way) * area;
            towards += excess(light, way).element_sum() * area * way;
        }
        if own.element_sum() <= LEAST_SHARE * all || peak.element_sum() < LEAST_CONTRAST * sky.element_sum() {
            return None;
        }
        let tint = own / own.max_element();
        for (texel, (way, _)) in panorama.texels.iter_mut().zip(ways(panorama.size)) {
            let fits = Vec3::select(tint.cmpgt(Vec3::splat(1e-3)), excess(texel.truncate(), way) / tint, Vec3::MAX);
            *texel = (texel.truncate() - fits.min_element() * tint).max(Vec3::ZERO).extend(fits.min_element());
        }
        Some(Self { towards: towards.try_normalize().unwrap_or(middle), tint })
    }
}
