//! Cameras. An invalid one is repaired if its intent is clear, and otherwise left out.

use serde_json::Value;

use super::document::Document;
use super::outcome::{Outcome, within};
use super::tree::Tree;
use crate::scene::camera::{Camera, Lens};
use crate::scene::data::SceneData;

pub fn load(document: &Document, tree: &Tree, scene: &mut SceneData) {
    for (node, holder) in document.nodes.iter().enumerate().filter(|(node, _)| tree.is_shown[*node]) {
        let Some(source) = holder.camera.map(|camera| camera.value()) else { continue };
        let node_name = holder.name.clone().unwrap_or_default();
        let camera = within("node", node, document.untyped("cameras", source, "camera")).and_then(|json| {
            let (lens, aspect) = within("camera", source, lens(json))?;
            let name = json["name"].as_str().unwrap_or(&node_name).to_owned();
            Ok(Camera { name, node_name, node, lens, aspect, source })
        });
        match camera {
            Ok(camera) => scene.cameras.push(camera),
            Err(reason) => scene.warnings.push(format!("{reason}; it is left out")),
        }
    }
    scene.cameras.sort_by_key(|camera| camera.source);
}

/// Returns the lens, and its aspect ratio if the file gives one.
fn lens(camera: &Value) -> Outcome<(Lens, Option<f64>)> {
    const USUAL_NEAR: f64 = 0.01;
    let is_orthographic = camera.get("perspective").is_none()
        || (camera["type"] == "orthographic" && camera.get("orthographic").is_some());
    let fields = camera
        .get(if is_orthographic { "orthographic" } else { "perspective" })
        .ok_or("it is neither perspective nor orthographic")?;
    let field =
        |name: &str| fields[name].as_f64().map(|number| f64::from(number as f32)).filter(|number| number.is_finite());
    if is_orthographic {
        let [half_width, half_height] = ["xmag", "ymag"].map(|name| field(name).unwrap_or(0.0).abs());
        let lens =
            Lens::Orthographic { half_height, near: field("znear").unwrap_or(0.0), far: field("zfar").unwrap_or(0.0) };
        let aspect = Some(half_width / half_height);
        return lens
            .is_sound()
            .then_some((lens, aspect))
            .ok_or("it needs a ymag that is not 0, and znear < zfar".into());
    }
    let near = field("znear").filter(|&near| near > 0.0).unwrap_or(USUAL_NEAR);
    let lens = Lens::Perspective {
        vertical_fov: field("yfov").unwrap_or(0.0),
        near,
        far: field("zfar").filter(|&far| far > near),
    };
    lens.is_sound().then_some((lens, field("aspectRatio"))).ok_or("it needs a yfov between 0 and pi, in radians".into())
}
