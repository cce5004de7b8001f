//! Lights, in the units of `KHR_lights_punctual`.

use std::f32::consts::{FRAC_PI_2, PI};

use glam::{DAffine3, DVec3, Vec3};

use super::animation::LightField;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LightKind {
    Directional,
    Point,
    Spot,
}

#[derive(Clone, Copy)]
pub struct Light {
    pub kind: LightKind,
    pub node: usize,
    /// Its index in the file, by which animation channels refer to it.
    pub source: usize,
    pub colour: Vec3,
    /// Lux if it is directional, and otherwise candela.
    pub intensity: f32,
    /// The distance at which it fades to zero, or 0 for unlimited range.
    pub range: f32,
    /// In radians from a spot's axis: where it starts to fade, and where it ends.
    pub cone: [f32; 2],
}

impl Light {
    pub fn set(&mut self, field: LightField, value: Vec3) {
        match field {
            LightField::Colour => self.colour = value,
            LightField::Intensity => self.intensity = value.x,
            LightField::Range => self.range = value.x,
            LightField::InnerCone => self.cone[0] = value.x,
            LightField::OuterCone => self.cone[1] = value.x,
        }
    }

    /// Places the light in the world, ignoring its node's scale. Values are clamped, because a spline may overshoot.
    pub fn placed(&self, world_from_node: DAffine3, is_hidden: bool) -> PlacedLight {
        let (outer, position) = (self.cone[1].clamp(1e-3, FRAC_PI_2), world_from_node.translation);
        let is_on = !is_hidden && position.is_finite();
        PlacedLight {
            position: (self.kind != LightKind::Directional).then_some(if is_on { position } else { DVec3::ZERO }),
            direction: -world_from_node.z_axis.normalize_or(DVec3::Z),
            power: (self.colour.max(Vec3::ZERO) * self.intensity.max(0.0) * f32::from(is_on)).min(Vec3::splat(1e20)),
            range: Some(f64::from(self.range)).filter(|&range| range > 0.0),
            cone: (self.kind == LightKind::Spot).then(|| [self.cone[0].clamp(0.0, outer), outer].map(f64::from)),
        }
    }
}

/// A light in the world, at one instant.
#[derive(Clone, Copy, PartialEq)]
pub struct PlacedLight {
    /// `None` if it is directional.
    pub position: Option<DVec3>,
    /// The way it shines.
    pub direction: DVec3,
    /// Colour times intensity.
    pub power: Vec3,
    pub range: Option<f64>,
    pub cone: Option<[f64; 2]>,
}

impl PlacedLight {
    /// The built-in sun's illuminance, in lux.
    pub const SUNLIGHT: f32 = 0.72 * PI;

    /// For a scene with no lights of its own.
    pub fn sun() -> Self {
        Self {
            position: None,
            direction: -DVec3::new(0.3, 0.8, 0.62).normalize(),
            power: Vec3::new(1.0, 0.93, 0.8) * Self::SUNLIGHT,
            range: None,
            cone: None,
        }
    }

    /// Returns `[scale, offset]` for a spot light's fall-off, which is `saturate(cos(angle) * scale + offset)` squared.
    pub fn cone_terms(&self) -> [f64; 2] {
        self.cone.map_or([0.0, 1.0], |[inner, outer]| {
            let scale = 1.0 / (inner.cos() - outer.cos()).max(1e-3);
            [scale, -outer.cos() * scale]
        })
    }

    /// The illuminance of its strongest channel in lux, on an unshadowed surface that faces it.
    pub fn illuminance(&self, point: DVec3) -> f64 {
        let share = self.position.map_or(1.0, |position| {
            let ([scale, offset], way) = (self.cone_terms(), point - position);
            let in_cone = (way.normalize_or_zero().dot(self.direction) * scale + offset).clamp(0.0, 1.0);
            let in_range = self.range.map_or(1.0, |range| (1.0 - (way.length() / range).powi(4)).max(0.0));
            in_cone * in_cone * in_range / way.length_squared().max(1e-12)
        });
        share * f64::from(self.power.max_element())
    }
}
