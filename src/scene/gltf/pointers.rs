//! Parses an animation channel's target, which is either a core glTF path or a `KHR_animation_pointer` pointer.

use serde_json::Value;

use super::document::index;
use super::materials::MAP_PATHS;
use crate::scene::animation::{LensField, LightField, MaterialField, Property};

/// The list in the file that a target's index refers to.
#[derive(Clone, Copy, PartialEq)]
pub enum List {
    Nodes,
    Meshes,
    Cameras,
    Materials,
    Lights,
}

/// The target as a pointer.
pub fn spelled(target: &Value) -> String {
    match (index(&target["node"]), target["extensions"]["KHR_animation_pointer"]["pointer"].as_str()) {
        (_, Some(pointer)) => pointer.into(),
        (Some(node), None) => format!("/nodes/{node}/{}", target["path"].as_str().unwrap_or_default()),
        (None, None) => String::new(),
    }
}

/// Returns the list, the index in it, the property, and the number of components in each value. Returns `None` for a
/// property that vblur cannot animate.
pub fn parse(pointer: &str) -> Option<(List, usize, Property, usize)> {
    let pointer = pointer.strip_prefix("/extensions/KHR_lights_punctual").unwrap_or(pointer);
    let (list, rest) = pointer.strip_prefix('/')?.split_once('/')?;
    let (subject, path) = rest.split_once('/')?;
    let (list, (property, width)) = match list {
        "nodes" => (List::Nodes, of_node(path)?),
        "meshes" if path.starts_with("weights") => (List::Meshes, of_node(path)?),
        "cameras" => (List::Cameras, (Property::Lens(of_camera(path)?), 1)),
        "materials" => (List::Materials, of_material(path).map(|(field, width)| (Property::Material(field), width))?),
        "lights" => (List::Lights, of_light(path).map(|(field, width)| (Property::Light(field), width))?),
        _ => return None,
    };
    Some((list, subject.parse().ok()?, property, width))
}

fn of_node(path: &str) -> Option<(Property, usize)> {
    Some(match path {
        "translation" => (Property::Translation, 3),
        "rotation" => (Property::Rotation, 4),
        "scale" => (Property::Scale, 3),
        "weights" => (Property::MorphWeights, 1),
        "extensions/KHR_node_visibility/visible" => (Property::Visible, 1),
        _ => (Property::MorphWeight(path.strip_prefix("weights/")?.parse().ok()?), 1),
    })
}

fn of_camera(path: &str) -> Option<LensField> {
    Some(match path {
        "perspective/yfov" => LensField::VerticalFov,
        "perspective/aspectRatio" => LensField::Aspect,
        "orthographic/xmag" => LensField::HalfWidth,
        "orthographic/ymag" => LensField::HalfHeight,
        "perspective/znear" | "orthographic/znear" => LensField::Near,
        "perspective/zfar" | "orthographic/zfar" => LensField::Far,
        _ => return None,
    })
}

fn of_light(path: &str) -> Option<(LightField, usize)> {
    Some(match path {
        "color" => (LightField::Colour, 3),
        "intensity" => (LightField::Intensity, 1),
        "range" => (LightField::Range, 1),
        "spot/innerConeAngle" => (LightField::InnerCone, 1),
        "spot/outerConeAngle" => (LightField::OuterCone, 1),
        _ => return None,
    })
}

fn of_material(path: &str) -> Option<(MaterialField, usize)> {
    if let Some((map, part)) = path.split_once("/extensions/KHR_texture_transform/") {
        let slot = MAP_PATHS.iter().find(|(_, path)| *path == map)?.0;
        return match part {
            "offset" => Some((MaterialField::MapOffset(slot), 2)),
            "rotation" => Some((MaterialField::MapRotation(slot), 1)),
            "scale" => Some((MaterialField::MapScale(slot), 2)),
            _ => None,
        };
    }
    Some(match path {
        "pbrMetallicRoughness/baseColorFactor" | "extensions/KHR_materials_pbrSpecularGlossiness/diffuseFactor" => {
            (MaterialField::BaseColour, 4)
        }
        "pbrMetallicRoughness/metallicFactor" => (MaterialField::Metallic, 1),
        "pbrMetallicRoughness/roughnessFactor" => (MaterialField::Roughness, 1),
        "emissiveFactor" => (MaterialField::Emissive, 3),
        "alphaCutoff" => (MaterialField::AlphaCutoff, 1),
        "normalTexture/scale" => (MaterialField::NormalScale, 1),
        "occlusionTexture/strength" => (MaterialField::OcclusionStrength, 1),
        "extensions/KHR_materials_emissive_strength/emissiveStrength" => (MaterialField::EmissiveStrength, 1),
        "extensions/KHR_materials_transmission/transmissionFactor" => (MaterialField::Transmission, 1),
        _ => return None,
    })
}
