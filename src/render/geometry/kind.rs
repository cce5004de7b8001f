//! The kinds of geometry pass: what each writes, and which surfaces it draws.

use crate::gpu::constants::{
    COVER_ALL, COVER_CUTOUT, COVER_DENSE_MOVING, COVER_SOLID_PART, COVER_TINT, COVER_TRANSLUCENT_PART, COVER_VISIBLE,
};
use crate::gpu::shaders::{self, Shader};
use crate::render::draws::Batch;
use crate::scene::data::{Alpha, Material};

#[derive(Clone, Copy, PartialEq)]
pub enum PassKind {
    Colour,
    Depth,
    /// The depth of what casts shadows, from a light.
    Shadow,
    /// How much of the time moving casters cover each texel, from a light.
    SweptShadow,
    ColourAndVelocity,
    Velocity,
    Paths,
    ColourAndPaths,
    /// Colour and paths of the surfaces just behind the front layer.
    Hidden {
        is_antialiased: bool,
    },
    /// One translucent layer's colour and alpha. Its paths and depth are drawn over the front layer's.
    TranslucentLayer(u32),
    /// That layer's transmittance in each colour channel.
    TranslucentLayerTint(u32),
    Sprites {
        shutter_frames: f32,
        longest_step_uv: f32,
        stretch: f32,
    },
}

impl PassKind {
    /// Returns the pass's name, the vertex and fragment shaders for meshes, and the sky's fragment shader.
    pub(super) fn shaders(self) -> (&'static str, &'static Shader, &'static Shader, Option<&'static Shader>) {
        use shaders::*;
        match self {
            Self::Colour => ("geometry", &MESH_VERT, &MESH_COLOUR_FRAG, Some(&SKY_COLOUR_FRAG)),
            Self::Depth => ("depth", &MESH_VERT, &MESH_DEPTH_FRAG, None),
            Self::Shadow => ("shadows", &MESH_VERT, &MESH_DEPTH_FRAG, None),
            Self::SweptShadow => ("swept shadows", &MESH_VERT, &MESH_SWEPT_SHADOW_FRAG, None),
            Self::Paths => ("paths", &MESH_PATHS_VERT, &MESH_PATHS_FRAG, Some(&SKY_PATHS_FRAG)),
            Self::ColourAndVelocity => {
                ("geometry", &MESH_VELOCITY_VERT, &MESH_COLOUR_VELOCITY_FRAG, Some(&SKY_COLOUR_VELOCITY_FRAG))
            }
            Self::Velocity => ("velocity", &MESH_VELOCITY_VERT, &MESH_VELOCITY_FRAG, Some(&SKY_VELOCITY_FRAG)),
            Self::ColourAndPaths => ("geometry", &MESH_PATHS_VERT, &MESH_FRONT_FRAG, Some(&SKY_FRONT_FRAG)),
            Self::Hidden { .. } => ("hidden layer", &MESH_PATHS_VERT, &MESH_HIDDEN_FRAG, Some(&SKY_HIDDEN_FRAG)),
            Self::TranslucentLayer(_) => ("translucent", &MESH_PATHS_VERT, &MESH_FRONT_FRAG, None),
            Self::TranslucentLayerTint(_) => ("translucent", &MESH_VERT, &MESH_COLOUR_FRAG, None),
            Self::Sprites { .. } => ("sprites", &SPRITE_VERT, &SPRITE_FRAG, None),
        }
    }

    pub(super) fn writes_colour(self) -> bool {
        !matches!(self, Self::Depth | Self::Shadow | Self::SweptShadow | Self::Velocity | Self::Paths)
    }

    pub(super) fn draws(self, batch: &Batch, material: &Material, cover: u32) -> bool {
        let wanted = match self {
            Self::Sprites { .. } => return material.is_sprite && cover == COVER_TRANSLUCENT_PART,
            Self::TranslucentLayerTint(index) => return batch.translucent_layer == Some(index) && cover == COVER_TINT,
            Self::TranslucentLayer(index) => {
                batch.translucent_layer == Some(index) && ![COVER_SOLID_PART, COVER_DENSE_MOVING].contains(&cover)
            }
            _ if cover == COVER_VISIBLE => false,
            _ if batch.translucent_layer.is_some() => cover == COVER_SOLID_PART,
            Self::Colour => cover != COVER_DENSE_MOVING,
            Self::Depth => [COVER_ALL, COVER_CUTOUT, COVER_SOLID_PART].contains(&cover),
            Self::Velocity | Self::Paths => ![COVER_TINT, COVER_TRANSLUCENT_PART].contains(&cover),
            _ => true,
        };
        // Textures and vertex colours can only lower alpha, so a blended material with alpha under 0.5 has no fragments
        // opaque enough to write motion.
        let may_be_dense = material.base_colour.w >= 0.5 || material.alpha != Alpha::Blend;
        wanted
            && match cover {
                COVER_ALL | COVER_CUTOUT => {
                    !material.is_translucent() && (material.alpha == Alpha::Opaque) == (cover == COVER_ALL)
                }
                COVER_SOLID_PART | COVER_DENSE_MOVING => material.is_translucent() && may_be_dense,
                COVER_TINT => material.transmission > 0.0,
                _ => material.is_translucent(),
            }
    }
}
