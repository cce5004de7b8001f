//! Materials, textures and samplers.

use glam::Affine2;
use gltf::json::material::AlphaMode;
use gltf::json::texture::{MagFilter, MinFilter, Sampler, WrappingMode};
use gltf::json::validation::Checked::{self, Valid};
use serde_json::Value;

use super::accessors::Accessors;
use super::document::{Document, index, number, numbers};
use super::images::Images;
use super::{Outcome, check_finite, item, within};
use crate::scene::data::{Alpha, Interpolate, Map, Material, Sampling, SceneData, Wrap};
use crate::shared::{MAP_BASE_COLOUR, MAP_EMISSIVE, MAP_METALLIC_ROUGHNESS, MAP_NORMAL, MAP_OCCLUSION};

/// Loads the file's materials, then adds the default one.
pub fn load(document: &Document, accessors: &Accessors<'_>, scene: &mut SceneData) -> Outcome<()> {
    let mut images = Images::new(document, accessors);
    for i in 0..document.root.materials.len() {
        let material = within("material", i, material(document, i, &mut images, scene))?;
        scene.materials.push(material);
    }
    scene.materials.push(Material { metallic: 1.0, roughness: 1.0, ..Material::default() });
    Ok(())
}

fn material(document: &Document, i: usize, images: &mut Images<'_>, scene: &mut SceneData) -> Outcome<Material> {
    let (source, json) = (&document.root.materials[i], &document.json["materials"][i]);
    let (pbr, extensions) = (&source.pbr_metallic_roughness, &json["extensions"]);
    let emissive_strength = number(&extensions["KHR_materials_emissive_strength"]["emissiveStrength"], 1.0);
    let unlit = extensions.get("KHR_materials_unlit").is_some();
    let mut material = Material {
        base_colour: pbr.base_color_factor.0.into(),
        emissive: glam::Vec3::from(source.emissive_factor.0) * if unlit { 0.0 } else { emissive_strength },
        metallic: pbr.metallic_factor.0.clamp(0.0, 1.0),
        roughness: pbr.roughness_factor.0.clamp(0.0, 1.0),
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
    let mut textures = vec![
        (MAP_BASE_COLOUR, &json["pbrMetallicRoughness"]["baseColorTexture"]),
        (MAP_METALLIC_ROUGHNESS, &json["pbrMetallicRoughness"]["metallicRoughnessTexture"]),
        (MAP_NORMAL, &json["normalTexture"]),
        (MAP_OCCLUSION, &json["occlusionTexture"]),
        (MAP_EMISSIVE, &json["emissiveTexture"]),
    ];
    // Older exports keep their colour here. It is shown as a non-metal.
    if let Some(glossy) = extensions.get("KHR_materials_pbrSpecularGlossiness") {
        material.base_colour = numbers(&glossy["diffuseFactor"], [1.0; 4]).into();
        material.metallic = 0.0;
        material.roughness = (1.0 - number(&glossy["glossinessFactor"], 1.0)).clamp(0.3, 1.0);
        textures[0].1 = &glossy["diffuseTexture"];
    }
    textures.truncate(if unlit { 1 } else { textures.len() });
    for (slot, info) in textures {
        material.maps[slot as usize] = map(document, info, images, scene)?;
    }
    check_finite(&[material.base_colour.element_sum(), material.emissive.element_sum()], "its colour")?;
    Ok(material)
}

fn map(document: &Document, info: &Value, images: &mut Images<'_>, scene: &mut SceneData) -> Outcome<Option<Map>> {
    let Some(i) = index(&info["index"]) else { return Ok(None) };
    let (texture, json) = (item(&document.root.textures, i, "texture")?, &document.json["textures"][i]);
    let sources = [&json["extensions"]["EXT_texture_webp"]["source"], &json["source"]].map(index);
    if sources == [None; 2] {
        scene.warnings.push(format!("texture {i} is left out: it has no PNG, JPEG or WebP image"));
    }
    let mut found = sources.into_iter().flatten().filter_map(|source| images.get(source, scene).transpose());
    let Some(image) = found.next().transpose()? else { return Ok(None) };

    let placing = &info["extensions"]["KHR_texture_transform"];
    let uv_set = index(&placing["texCoord"]).or(index(&info["texCoord"])).unwrap_or(0);
    if uv_set > 1 {
        scene.warnings.push(format!("texture {i} asks for UV set {uv_set}; only two are read, so it gets the second"));
    }
    let (scale, offset) = (numbers(&placing["scale"], [1.0; 2]), numbers(&placing["offset"], [0.0; 2]));
    // The angle is anticlockwise as seen, and v points down.
    let transform =
        Affine2::from_scale_angle_translation(scale.into(), -number(&placing["rotation"], 0.0), offset.into());
    check_finite(&transform.to_cols_array(), "its texture transform")?;
    let sampler =
        texture.sampler.map(|sampler| item(&document.root.samplers, sampler.value(), "sampler")).transpose()?;
    Ok(Some(Map {
        image,
        sampling: sampler.map_or_else(Sampling::default, sampling),
        second_uv_set: uv_set > 0,
        transform,
    }))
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
