//! Materials, textures and samplers.

use glam::Vec3;
use gltf::json::material::AlphaMode;
use gltf::json::texture::{MagFilter, MinFilter, Sampler, WrappingMode};
use gltf::json::validation::Checked::{self, Valid};
use serde_json::Value;

use super::accessors::Accessors;
use super::document::{Document, index, number, numbers};
use super::images::Images;
use super::outcome::{Outcome, check_finite, warn_unless_needed, within};
use super::tree::Tree;
use crate::gpu::constants::{
    MAP_BASE_COLOUR, MAP_CLEAR_COAT, MAP_EMISSIVE, MAP_METALLIC_ROUGHNESS, MAP_NORMAL, MAP_OCCLUSION, MAP_SHEEN,
    MAP_TRANSMISSION,
};
use crate::scene::data::{Alpha, Interpolate, Map, Material, Sampling, SceneData, Wrap};

/// The JSON path of each texture within a material. If two share a slot, the later one wins.
pub const MAP_PATHS: [(u32, &str); 10] = [
    (MAP_BASE_COLOUR, "pbrMetallicRoughness/baseColorTexture"),
    (MAP_BASE_COLOUR, "extensions/KHR_materials_pbrSpecularGlossiness/diffuseTexture"),
    (MAP_METALLIC_ROUGHNESS, "pbrMetallicRoughness/metallicRoughnessTexture"),
    (MAP_METALLIC_ROUGHNESS, "extensions/KHR_materials_pbrSpecularGlossiness/specularGlossinessTexture"),
    (MAP_NORMAL, "normalTexture"),
    (MAP_OCCLUSION, "occlusionTexture"),
    (MAP_EMISSIVE, "emissiveTexture"),
    (MAP_TRANSMISSION, "extensions/KHR_materials_transmission/transmissionTexture"),
    (MAP_SHEEN, "extensions/KHR_materials_sheen/sheenColorTexture"),
    (MAP_CLEAR_COAT, "extensions/KHR_materials_clearcoat/clearcoatTexture"),
];

/// Loads the file's materials, then adds the default one.
pub fn load(document: &Document, accessors: &Accessors<'_>, tree: &Tree, scene: &mut SceneData) -> Outcome<()> {
    let mut images = Images::new(document, accessors);
    for i in 0..document.materials.count() {
        let material = within("material", i, material(document, i, &mut images, scene));
        let material = warn_unless_needed(tree.materials.contains(&i), material, &mut scene.warnings)?;
        scene.materials.push(material.unwrap_or_default());
    }
    scene.materials.push(Material { metallic: 1.0, roughness: 1.0, ..Material::default() });
    Ok(())
}

fn material(document: &Document, i: usize, images: &mut Images<'_>, scene: &mut SceneData) -> Outcome<Material> {
    let (source, json) = (document.materials.get(i)?, &document.json["materials"][i]);
    let (pbr, extensions) = (&source.pbr_metallic_roughness, &json["extensions"]);
    let emissive_strength = number(&extensions["KHR_materials_emissive_strength"]["emissiveStrength"], 1.0);
    let unlit = extensions.get("KHR_materials_unlit").is_some();
    let (sheen, coat) = (&extensions["KHR_materials_sheen"], &extensions["KHR_materials_clearcoat"]);
    let mut material = Material {
        base_colour: pbr.base_color_factor.0.into(),
        emissive: source.emissive_factor.0.into(),
        emissive_strength,
        transmission: number(&extensions["KHR_materials_transmission"]["transmissionFactor"], 0.0).clamp(0.0, 1.0)
            * f32::from(!unlit),
        metallic: pbr.metallic_factor.0.clamp(0.0, 1.0),
        roughness: pbr.roughness_factor.0.clamp(0.0, 1.0),
        sheen: colour(&sheen["sheenColorFactor"], 0.0)
            .extend(number(&sheen["sheenRoughnessFactor"], 0.0).clamp(0.0, 1.0)),
        clear_coat: ["clearcoatFactor", "clearcoatRoughnessFactor"]
            .map(|name| number(&coat[name], 0.0).clamp(0.0, 1.0))
            .into(),
        normal_scale: number(&json["normalTexture"]["scale"], 1.0),
        occlusion_strength: number(&json["occlusionTexture"]["strength"], 1.0),
        alpha: match source.alpha_mode {
            Valid(AlphaMode::Mask) => Alpha::Mask { cutoff: source.alpha_cutoff.map_or(0.5, |cutoff| cutoff.0) },
            Valid(AlphaMode::Blend) => Alpha::Blend,
            _ => Alpha::Opaque,
        },
        double_sided: source.double_sided,
        unlit,
        ..Material::default()
    };
    // Older exports keep their colour here.
    if let Some(glossy) = extensions.get("KHR_materials_pbrSpecularGlossiness") {
        material.base_colour = numbers(&glossy["diffuseFactor"], [1.0; 4]).into();
        material.metallic = 0.0;
        material.roughness = (1.0 - number(&glossy["glossinessFactor"], 1.0)).clamp(0.0, 1.0);
        material.specular = Some(colour(&glossy["specularFactor"], 1.0));
    }
    // Beside specular-glossiness, the metallic-roughness map is only a fallback.
    let is_fallback = |path: &str| {
        extensions.get("KHR_materials_pbrSpecularGlossiness").is_some() && path.ends_with("metallicRoughnessTexture")
    };
    for (slot, path) in
        MAP_PATHS.into_iter().filter(|(slot, path)| (!unlit || *slot == MAP_BASE_COLOUR) && !is_fallback(path))
    {
        if let Some(info) = json.pointer(&format!("/{path}")) {
            material.maps[slot as usize] = map(document, info, images, scene)?;
        }
    }
    check_finite(
        &[material.base_colour.element_sum(), material.emissive.element_sum() * emissive_strength],
        "its colour",
    )?;
    Ok(material)
}

fn colour(json: &Value, default: f32) -> Vec3 {
    Vec3::from(numbers(json, [default; 3])).clamp(Vec3::ZERO, Vec3::ONE)
}

fn map(document: &Document, info: &Value, images: &mut Images<'_>, scene: &mut SceneData) -> Outcome<Option<Map>> {
    let Some(i) = index(&info["index"]) else { return Ok(None) };
    let Some(json) = warn_unless_needed(false, document.untyped("textures", i, "texture"), &mut scene.warnings)? else {
        return Ok(None);
    };
    // Try the sources in order of preference. Even an unknown extension may point to a readable image.
    let extensions = json["extensions"].as_object().into_iter().flatten();
    let (preferred, others): (Vec<_>, Vec<_>) = extensions.partition(|(name, _)| *name == "EXT_texture_webp");
    let holders = preferred
        .into_iter()
        .map(|(_, holder)| holder)
        .chain([json])
        .chain(others.into_iter().map(|(_, holder)| holder));
    let sources: Vec<usize> = holders.filter_map(|holder| index(&holder["source"])).collect();
    if sources.is_empty() {
        scene.warnings.push(format!("texture {i} is left out: it has no image"));
    }
    let mut found = sources.into_iter().filter_map(|source| images.get(source, scene).transpose());
    let Some(image) = found.next().transpose()? else { return Ok(None) };

    let placing = &info["extensions"]["KHR_texture_transform"];
    let uv_set = index(&placing["texCoord"]).or(index(&info["texCoord"])).unwrap_or(0);
    if uv_set > 1 {
        scene.warnings.push(format!("texture {i} asks for UV set {uv_set}; only two are read, so it gets the second"));
    }
    let sampler = index(&json["sampler"]).map(|sampler| document.samplers.get(sampler)).transpose();
    let map = Map {
        image,
        sampling: warn_unless_needed(false, sampler, &mut scene.warnings)?
            .flatten()
            .map_or_else(Sampling::default, sampling),
        second_uv_set: uv_set > 0,
        offset: numbers(&placing["offset"], [0.0; 2]).into(),
        rotation: number(&placing["rotation"], 0.0),
        scale: numbers(&placing["scale"], [1.0; 2]).into(),
    };
    check_finite(&map.transform().to_cols_array(), "its texture transform").map(|()| Some(map))
}

fn sampling(sampler: &Sampler) -> Sampling {
    use Interpolate::{Linear, Nearest};
    let (minify, mipmaps) = match sampler.min_filter {
        Some(Valid(MinFilter::Nearest)) => (Nearest, None),
        Some(Valid(MinFilter::Linear)) => (Linear, None),
        Some(Valid(MinFilter::NearestMipmapNearest)) => (Nearest, Some(Nearest)),
        Some(Valid(MinFilter::LinearMipmapNearest)) => (Linear, Some(Nearest)),
        Some(Valid(MinFilter::NearestMipmapLinear)) => (Nearest, Some(Linear)),
        _ => (Linear, Some(Linear)),
    };
    let wrap = |mode: Checked<WrappingMode>| match mode {
        Valid(WrappingMode::ClampToEdge) => Wrap::Clamp,
        Valid(WrappingMode::MirroredRepeat) => Wrap::Mirror,
        _ => Wrap::Repeat,
    };
    let magnify = if matches!(sampler.mag_filter, Some(Valid(MagFilter::Nearest))) { Nearest } else { Linear };
    Sampling { magnify, minify, mipmaps, wrap: [wrap(sampler.wrap_s), wrap(sampler.wrap_t)] }
}
