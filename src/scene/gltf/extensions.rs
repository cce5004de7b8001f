//! Which extensions are read, and which may be passed over even where a file requires them.

use serde_json::Value;

use super::outcome::Outcome;

const SUPPORTED: &[&str] = &[
    "EXT_mesh_gpu_instancing",
    "EXT_meshopt_compression",
    "EXT_texture_webp",
    "KHR_animation_pointer",
    "KHR_draco_mesh_compression",
    "KHR_lights_punctual",
    "KHR_materials_clearcoat",
    "KHR_materials_emissive_strength",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_sheen",
    "KHR_materials_transmission",
    "KHR_materials_unlit",
    "KHR_mesh_quantization",
    "KHR_meshopt_compression",
    "KHR_node_visibility",
    "KHR_texture_basisu",
    "KHR_texture_transform",
];

/// Name prefixes, after the vendor's, of extensions that affect neither geometry nor motion.
const COSMETIC: &[&str] = &[
    "audio",
    "environment",
    "image",
    "instance_features",
    "interactivity",
    "light",
    "lod",
    "material",
    "mesh_features",
    "node_hoverability",
    "node_selectability",
    "packing",
    "primitive_outline",
    "structural_metadata",
    "technique",
    "texture",
    "xmp",
];

pub fn check(json: &Value, warnings: &mut Vec<String>) -> Outcome<()> {
    let unknown = |list: &str| -> Vec<&str> {
        let names = json[list].as_array().into_iter().flatten().filter_map(Value::as_str);
        names.filter(|name| !SUPPORTED.contains(name)).collect()
    };
    let required = unknown("extensionsRequired");
    for name in &required {
        let topic = name.split_once('_').map_or("", |(_, topic)| topic);
        if !COSMETIC.iter().any(|start| topic.starts_with(start)) {
            return Err(format!("the file requires the extension {name:?}, which is not supported"));
        }
        warnings.push(format!("the extension {name:?} is ignored, so the model may not look as it should"));
    }
    let optional = unknown("extensionsUsed").into_iter().filter(|name| !required.contains(name));
    warnings.extend(optional.map(|name| format!("the optional extension {name:?} is ignored")));
    Ok(())
}
