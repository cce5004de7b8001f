//! The colour space that a file says it is in, and the way from there to sRGB's primaries.

use exr::meta::attribute::{AttributeValue, Chromaticities};
use exr::meta::header::Header;
use glam::{Mat3, Vec2, Vec3};

use super::names::plain;

/// The CIE xy of red, green, blue and white.
type Primaries = [[f32; 2]; 4];

const D65: [f32; 2] = [0.3127, 0.329];
const ACES_WHITE: [f32; 2] = [0.32168, 0.33767];
const REC709: Primaries = [[0.64, 0.33], [0.3, 0.6], [0.15, 0.06], D65];
const AP0: Primaries = [[0.7347, 0.2653], [0.0, 1.0], [0.0001, -0.077], ACES_WHITE];
const AP1: Primaries = [[0.713, 0.293], [0.165, 0.83], [0.128, 0.044], ACES_WHITE];
const XYZ: Primaries = [[1.0, 0.0], [0.0, 1.0], [0.0, 0.0], [1.0 / 3.0; 2]];

/// Words in the names that OpenColorIO and the Color Interop Forum give to linear spaces. The first to match counts.
const NAMED: [(&[&str], Primaries); 7] = [
    (&["ap1", "acescg"], AP1),
    (&["ap0", "aces2065"], AP0),
    (&["xyz"], XYZ),
    (&["2020"], [[0.708, 0.292], [0.17, 0.797], [0.131, 0.046], D65]),
    (&["p3"], [[0.68, 0.32], [0.265, 0.69], [0.15, 0.06], D65]),
    (&["adobe"], [[0.64, 0.33], [0.21, 0.71], [0.15, 0.06], D65]),
    (&["709", "srgb"], REC709),
];
/// Names that say nothing of the primaries.
const NEUTRAL: [&str; 8] = ["", "linear", "scenelinear", "lnf", "lnh", "raw", "data", "unknown"];

/// Returns the matrix to linear sRGB, or else the name of a space that is not known. A name comes before
/// chromaticities, which programs often copy from their input unchanged.
pub fn of_exr(header: &Header) -> Result<Mat3, String> {
    let attributes = || header.own_attributes.other.iter().chain(&header.shared_attributes.other);
    let mut names: Vec<(String, String)> = attributes()
        .filter_map(|(key, value)| {
            let AttributeValue::Text(name) = value else { return None };
            let key = plain(&key.to_string());
            let names_space =
                ["colorinteropid", "colorspace", "colorspacedestination"].iter().any(|end| key.ends_with(end));
            Some((key, name.to_string())).filter(|(_, name)| names_space && !NEUTRAL.contains(&&*plain(name)))
        })
        .collect();
    names.sort_by_key(|(key, _)| (key != "colorinteropid", key.clone()));
    let is_aces = attributes().any(|(key, value)| key == "acesImageContainerFlag" && *value == AttributeValue::I32(1));
    let known = names.iter().find_map(|(_, name)| primaries_named(name)).or(is_aces.then_some(AP0));
    match (known, header.shared_attributes.chromaticities, names.into_iter().next()) {
        (Some(primaries), ..) => Ok(srgb_from(primaries)),
        (None, Some(given), _) => of_chromaticities(given).ok_or_else(|| "its chromaticities".into()),
        (None, None, name) => name.map_or(Ok(Mat3::IDENTITY), |(_, name)| Err(format!("{name:?}"))),
    }
}

/// `None` if they do not span a space.
pub fn of_chromaticities(Chromaticities { red, green, blue, white }: Chromaticities) -> Option<Mat3> {
    Some(srgb_from([red, green, blue, white].map(|place| [place.x(), place.y()]))).filter(Mat3::is_finite)
}

fn primaries_named(name: &str) -> Option<Primaries> {
    let name = plain(name);
    let is_linear = !["log", "acescc", "gamma", "g22", "g24", "pq", "hlg"].iter().any(|word| name.contains(word));
    NAMED.iter().find(|(words, _)| is_linear && words.iter().any(|word| name.contains(word))).map(|named| named.1)
}

fn is_near(a: &[[f32; 2]], b: &[[f32; 2]]) -> bool {
    a.iter().zip(b).all(|(a, b)| Vec2::from(*a).abs_diff_eq((*b).into(), 1e-3))
}

/// White is carried to D65 by Bradford's transform. XYZ is absolute, and so is not adapted.
fn srgb_from(primaries: Primaries) -> Mat3 {
    if is_near(&primaries, &REC709) {
        return Mat3::IDENTITY;
    }
    let srgb_from_xyz = srgb_from_xyz();
    if is_near(&primaries[..3], &XYZ) {
        return srgb_from_xyz;
    }
    let cones = Mat3::from_cols_array(&[0.8951, -0.7502, 0.0389, 0.2664, 1.7135, -0.0685, -0.1614, 0.0367, 1.0296]);
    let gains = Mat3::from_diagonal((cones * white_xyz(D65)) / (cones * white_xyz(primaries[3])));
    srgb_from_xyz * cones.inverse() * gains * cones * xyz_from(primaries)
}

pub fn srgb_from_xyz() -> Mat3 {
    xyz_from(REC709).inverse()
}

fn white_xyz([x, y]: [f32; 2]) -> Vec3 {
    Vec3::new(x, y, 1.0 - x - y) / y
}

fn xyz_from(primaries: Primaries) -> Mat3 {
    let [red, green, blue, _] = primaries.map(|[x, y]| Vec3::new(x, y, 1.0 - x - y));
    let unscaled = Mat3::from_cols(red, green, blue);
    unscaled * Mat3::from_diagonal(unscaled.inverse() * white_xyz(primaries[3]))
}
