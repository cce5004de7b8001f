//! Lenses and camera poses.

use glam::{DAffine3, DMat3, DMat4, DQuat, DVec3, DVec4};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Lens {
    Perspective { vertical_fov: f64, near: f64, far: Option<f64> },
    Orthographic { half_height: f64, near: f64, far: f64 },
}

impl Lens {
    /// To Vulkan's clip space, y down, with depth reversed for precision. The height is as the lens says and the
    /// width follows the picture.
    pub fn clip_from_view(self, aspect: f64) -> DMat4 {
        let (scale, depth, w) = match self {
            Self::Perspective { vertical_fov, near, far } => {
                let slope = far.map_or(0.0, |far| near / (far - near));
                (1.0 / (vertical_fov / 2.0).tan(), [slope, near * (1.0 + slope)], [-1.0, 0.0])
            }
            Self::Orthographic { half_height, near, far } => {
                (1.0 / half_height, [1.0 / (far - near), far / (far - near)], [0.0, 1.0])
            }
        };
        let (z_column, w_column) = (DVec4::new(0.0, 0.0, depth[0], w[0]), DVec4::new(0.0, 0.0, depth[1], w[1]));
        DMat4::from_cols(DVec4::X * scale / aspect, DVec4::Y * -scale, z_column, w_column)
    }

    /// Widens the view so that it covers `times` the height.
    fn opened(self, times: f64) -> Self {
        match self {
            Self::Perspective { vertical_fov, near, far } => {
                Self::Perspective { vertical_fov: 2.0 * ((vertical_fov / 2.0).tan() * times).atan(), near, far }
            }
            Self::Orthographic { half_height, near, far } => {
                Self::Orthographic { half_height: half_height * times, near, far }
            }
        }
    }

    pub fn is_sound(self) -> bool {
        match self {
            Self::Perspective { vertical_fov, near, far } => {
                vertical_fov > 0.0
                    && vertical_fov < std::f64::consts::PI
                    && near > 0.0
                    && near < far.unwrap_or(f64::INFINITY)
            }
            Self::Orthographic { half_height, near, far } => {
                half_height > 0.0 && near < far && (half_height + near + far).is_finite()
            }
        }
    }

    /// Widens the view, if needed, so that a picture of `aspect` shows the full width of the camera's own aspect ratio.
    pub fn fitted(self, own_aspect: Option<f64>, aspect: f64) -> Self {
        // Ignore tiny differences, because exporters round ratios such as 16:9.
        let times = own_aspect.map(|own| own / aspect).filter(|times| (1.002..1e6).contains(times));
        times.map_or(self, |times| self.opened(times))
    }

    /// The height of the view at this distance, in world units.
    pub fn height_at(self, distance: f64) -> f64 {
        match self {
            Self::Perspective { vertical_fov, .. } => 2.0 * distance * (vertical_fov / 2.0).tan(),
            Self::Orthographic { half_height, .. } => 2.0 * half_height,
        }
    }

    /// The lens through which the sky is seen.
    pub fn for_sky(self) -> Self {
        match self {
            Self::Perspective { .. } => self,
            Self::Orthographic { .. } => Self::Perspective { vertical_fov: 0.8, near: 1.0, far: None },
        }
    }
}

pub struct Camera {
    pub name: String,
    /// The name that a modelling program shows.
    pub node_name: String,
    pub node: usize,
    pub lens: Lens,
    /// Width over height, if the file says.
    pub aspect: Option<f64>,
    /// Its index in the file, by which animation channels refer to it.
    pub source: usize,
}

/// Where a camera is and which way it faces; it looks down its own -z.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Eye {
    pub position: DVec3,
    pub rotation: DQuat,
}

impl Eye {
    /// A camera ignores the scale of its node.
    pub fn from_node(world_from_node: DAffine3) -> Self {
        let back = world_from_node.z_axis.normalize_or(DVec3::Z);
        let right = world_from_node.y_axis.cross(back).try_normalize().unwrap_or_else(|| back.any_orthonormal_vector());
        let rotation = DQuat::from_mat3(&DMat3::from_cols(right, back.cross(right), back)).normalize();
        Self { position: world_from_node.translation, rotation }
    }

    pub fn from_angles(position: DVec3, yaw: f64, pitch: f64) -> Self {
        Self { position, rotation: DQuat::from_rotation_y(yaw) * DQuat::from_rotation_x(pitch) }
    }

    pub fn looking_at(position: DVec3, target: DVec3) -> Self {
        let (yaw, pitch) = angles_of(target - position);
        Self::from_angles(position, yaw, pitch)
    }

    pub fn forward(self) -> DVec3 {
        self.rotation * DVec3::NEG_Z
    }

    /// Yaw and pitch in radians.
    pub fn angles(self) -> (f64, f64) {
        angles_of(self.forward())
    }

    pub fn view_from_world(self) -> DAffine3 {
        DAffine3::from_quat(self.rotation.inverse()) * DAffine3::from_translation(-self.position)
    }

    /// Where it will be after `frames` more of the motion that brought it from `previous`.
    pub fn extrapolated(self, previous: Self, frames: f64) -> Self {
        if self == previous || frames == 0.0 {
            return self;
        }
        let turn = self.rotation * previous.rotation.inverse();
        let turn = if turn.w < 0.0 { -turn } else { turn };
        Self {
            position: self.position + (self.position - previous.position) * frames,
            rotation: DQuat::from_scaled_axis(turn.to_scaled_axis() * frames) * self.rotation,
        }
    }
}

fn angles_of(direction: DVec3) -> (f64, f64) {
    ((-direction.x).atan2(-direction.z), direction.y.atan2(direction.x.hypot(direction.z)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn depth_runs_from_one_at_the_near_plane_to_zero_at_the_far() {
        let depth = |lens: Lens, distance: f64| lens.clip_from_view(1.0).project_point3(DVec3::NEG_Z * distance).z;
        for (lens, far) in [
            (Lens::Perspective { vertical_fov: 1.0, near: 0.5, far: Some(40.0) }, 40.0),
            (Lens::Perspective { vertical_fov: 1.0, near: 0.5, far: None }, 1e15),
            (Lens::Orthographic { half_height: 2.0, near: 0.5, far: 40.0 }, 40.0),
        ] {
            assert!((depth(lens, 0.5) - 1.0).abs() < 1e-12 && depth(lens, far).abs() < 1e-12, "{lens:?}");
        }
    }

    #[test]
    fn a_flown_camera_carries_on_as_it_was_going() {
        let (previous, now) = (Eye::from_angles(DVec3::ZERO, 3.0, 0.0), Eye::from_angles(DVec3::X, -3.0, 0.0));
        let next = now.extrapolated(previous, 0.5);
        assert_eq!(next.position, DVec3::X * 1.5);
        assert!((next.angles().0 - (-3.0 + (std::f64::consts::TAU - 6.0) / 2.0)).abs() < 1e-9);
    }
}
