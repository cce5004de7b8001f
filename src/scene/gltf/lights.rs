//! `KHR_lights_punctual`. A bad light is left out.

use std::f32::consts::FRAC_PI_4;

use serde_json::Value;

use super::document::{Document, each, index, number, numbers};
use super::outcome::{Outcome, check_finite, item, within};
use super::tree::Tree;
use crate::gpu::constants::MAX_LIGHTS;
use crate::scene::data::SceneData;
use crate::scene::light::{Light, LightKind};

const EXTENSION: &str = "KHR_lights_punctual";

pub fn sources(document: &Document) -> &[Value] {
    each(&document.json["extensions"][EXTENSION]["lights"]).as_slice()
}

pub fn load(document: &Document, tree: &Tree, scene: &mut SceneData) {
    for node in (0..document.nodes.len()).filter(|&node| tree.is_shown[node]) {
        let Some(named) = document.json["nodes"][node]["extensions"].get(EXTENSION) else { continue };
        let source = index(&named["light"]).ok_or_else(|| "its light has no index".to_owned());
        let light = source.and_then(|source| {
            item(sources(document), source, "light").and_then(|json| within("light", source, light(json, node, source)))
        });
        match within("node", node, light) {
            Ok(light) => scene.lights.push(light),
            Err(reason) => scene.warnings.push(format!("{reason}; it is left out")),
        }
    }
    let (count, most) = (scene.lights.len(), MAX_LIGHTS as usize);
    if count > most {
        let is_lamp = |light: &Light| light.kind != LightKind::Directional;
        let power = |light: &Light| light.intensity * light.colour.max_element();
        scene.lights.sort_by(|a, b| is_lamp(a).cmp(&is_lamp(b)).then(power(b).total_cmp(&power(a))));
        scene.lights.truncate(most);
        scene.warnings.push(format!("the scene has {count} lights, and the limit is {most}; the weakest are left out"));
    }
}

fn light(json: &Value, node: usize, source: usize) -> Outcome<Light> {
    let kind = match json["type"].as_str() {
        Some("directional") => LightKind::Directional,
        Some("point") => LightKind::Point,
        Some("spot") => LightKind::Spot,
        _ => return Err("its type is not directional, point or spot".into()),
    };
    let (colour, intensity) = (numbers(&json["color"], [1.0; 3]), number(&json["intensity"], 1.0));
    let cone = [number(&json["spot"]["innerConeAngle"], 0.0), number(&json["spot"]["outerConeAngle"], FRAC_PI_4)];
    let range = number(&json["range"], 0.0);
    check_finite(&[&colour[..], &cone, &[intensity, range]].concat(), "it")?;
    if intensity < 0.0 {
        return Err("its intensity is negative".into());
    }
    Ok(Light { kind, node, source, colour: colour.into(), intensity, range, cone })
}
