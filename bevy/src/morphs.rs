//! Bevy picks a mesh's pipelines in the frame in which it comes into view. A morphing mesh has no previous weights then,
//! so it gets pipelines that leave morphs out of its velocity, and keeps them. This has Bevy pick again a frame later.

use bevy::pbr::MorphIndices;
use bevy::prelude::*;
use bevy::render::camera::DirtySpecializations;
use bevy::render::sync_world::MainEntityHashMap;

use crate::views::Views;

pub fn pick_pipelines_again(
    views: Res<Views>,
    morphs: If<Res<MorphIndices>>,
    mut dirty: ResMut<DirtySpecializations>,
    mut was_new: Local<MainEntityHashMap<bool>>,
) {
    let before = std::mem::take(&mut *was_new);
    if let MorphIndices::Storage { morph_weights_info: in_view, .. } = &**morphs
        && !views.of_cameras.is_empty()
    {
        dirty.changed_renderables.extend(in_view.keys().filter(|mesh| before.get(*mesh) == Some(&true)));
        was_new.extend(in_view.keys().map(|&mesh| (mesh, !before.contains_key(&mesh))));
    }
}
