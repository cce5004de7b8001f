//! A blurred frame of footage, as an EXR file like the one that it came from.

use std::path::Path;

use anyhow::Result;
use exr::meta::attribute::Text;
use exr::meta::header::Header;
use glam::{IVec2, Vec4};

use super::openexr;
use crate::footage::Picture;
use crate::footage::grid::Window;
use crate::footage::plane::Plane;
use crate::footage::read::reading::COLOUR;
use crate::footage::read::sources::Chosen;

/// Keeps the input's precision, windows and attributes. The data window grows only to hold streaks that leave it. With
/// other passes in the file, the beauty keeps its own name too.
pub fn write_exr(path: &Path, blurred: Picture) -> Result<()> {
    let (picture, Picture { kept, chosen, .. }) = (&blurred.floats(), blurred);
    let (format, has_passes) = (&chosen.format, !kept.is_empty());
    let left_out = |pixel: IVec2| !format.data.contains(pixel) && picture[pixel] != Vec4::ZERO;
    let room = if picture.window == format.data { Window::of_size(glam::UVec2::ZERO) } else { picture.window };
    let streaks = room.search(|pixel| left_out(pixel).then(|| Window::around(pixel, 0)));
    let copied = kept.iter().flatten().map(|plane| plane.window).filter(|&window| window != picture.window);
    let data = streaks.into_iter().chain(copied).fold(format.data, Window::union);

    let names: Vec<String> = if has_passes {
        chosen.uses[COLOUR].1.iter().map(|channel| channel.name.clone()).collect()
    } else {
        ["R", "G", "B", "A"].map(Into::into).into()
    };
    let beauty =
        names.into_iter().enumerate().map(|(lane, name)| (name, Plane::of_lane(picture, lane, format.is_float())));
    let other_names = chosen.kept.iter().flat_map(|pass| &pass.channels).map(|channel| channel.name.clone());
    let planes = beauty.chain(other_names.zip(kept.into_iter().flatten())).collect();
    openexr::write(path, planes, [data, format.display], |header| inherit(header, &chosen, has_passes))
}

fn inherit(header: &mut Header, chosen: &Chosen, has_passes: bool) {
    header.shared_attributes.pixel_aspect = chosen.format.pixel_aspect();
    let Some(input) = &chosen.format.header else { return };
    (header.shared_attributes, header.own_attributes) = (input.shared_attributes.clone(), input.own_attributes.clone());
    let own = &mut header.own_attributes;
    (own.view_name, own.multi_view_names, own.preview) = (None, None, None);
    // A Cryptomatte's manifest may be in the header of any part.
    let is_cryptomattes = |name: &Text| name.bytes().starts_with(b"cryptomatte");
    let manifests = chosen
        .kept_headers
        .iter()
        .flat_map(|part| &part.own_attributes.other)
        .filter(|(name, _)| is_cryptomattes(name));
    own.other.extend(manifests.map(|(name, value)| (name.clone(), value.clone())));
    let describes_passes = |name: &Text| name == "BlenderMultiChannel" || is_cryptomattes(name);
    own.other.retain(|name, _| name != "dwaCompressionLevel" && (has_passes || !describes_passes(name)));
}
