//! The names that renderers give their passes, as `plain` writes them.

use crate::footage::vectors::Direction;

pub const COLOUR_NAMES: &[&str] =
    &["", "combined", "image", "rgba", "rgb", "beauty", "colour", "color", "c", "finalimage", "ci", "rgbcolor"];
pub const DEPTH_NAMES: &[&str] =
    &["depth", "z", "zdepth", "depthz", "pz", "scenedepth", "worlddepth", "scenedepthworldunits", "vrayzdepth"];
/// In order of preference, each with the way that it usually points.
pub const VECTOR_NAMES: &[(&str, Direction)] = &[
    ("vector", Direction::ToPrevious),
    ("speed", Direction::ToPrevious),
    ("forward", Direction::ToNext),
    ("backward", Direction::ToPrevious),
    ("motionfore", Direction::ToNext),
    ("motionback", Direction::ToPrevious),
    ("flow", Direction::ToNext),
    ("forwardflow", Direction::ToNext),
    ("backwardflow", Direction::ToPrevious),
    ("motion", Direction::FromPrevious),
    ("motionvector", Direction::FromPrevious),
    ("motionvectors", Direction::FromPrevious),
    ("vectors", Direction::FromPrevious),
    ("velocity", Direction::FromPrevious),
    ("vrayvelocity", Direction::ToNext),
    ("mv", Direction::FromPrevious),
];
/// Passes that point to the next frame, each with its partner that points to the previous one.
pub const TWO_WAY_NAMES: [[&str; 2]; 2] = [["forward", "backward"], ["motionfore", "motionback"]];

/// Passes that hold data and not light have one of these for a name, or one of the words below within it.
const DATA_NAMES: &[&str] =
    &["n", "nn", "ng", "ns", "p", "po", "pworld", "pref", "nref", "nworld", "st", "uvw", "mist", "dpdtime"];
const DATA_WORDS: &[&str] = &[
    "crypto",
    "depth",
    "normal",
    "position",
    "vector",
    "velocity",
    "motion",
    "index",
    "denois",
    "variance",
    "sample",
    "disparity",
    "cputime",
    "rendertime",
    "majorant",
    "raycount",
    "tangent",
    "objectid",
    "materialid",
    "renderid",
    "stencil",
];

/// In lower case, without punctuation.
pub fn plain(name: &str) -> String {
    name.chars().filter(|letter| letter.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// Unreal's Movie Render Queue and V-Ray for Maya put these before a pass's name.
pub fn without_maker(pass: &str) -> String {
    let name = plain(pass);
    let rest = ["movierenderqueue", "vrayre"].iter().find_map(|maker| Some(name.split_once(maker)?.1));
    rest.filter(|rest| !rest.is_empty()).unwrap_or(&name).to_owned()
}

pub fn is_unreals(pass: &str) -> bool {
    plain(pass).contains("movierenderqueue")
}

pub fn holds_data(pass: &str) -> bool {
    let name = without_maker(pass);
    let is_coded = pass.split(['_', ' ', '-']).any(|word| ["id", "ids", "uv"].contains(&&*plain(word)));
    DATA_NAMES.iter().chain(DEPTH_NAMES).chain(VECTOR_NAMES.iter().map(|(name, _)| name)).any(|known| *known == name)
        || DATA_WORDS.iter().any(|word| name.contains(word))
        || is_coded
        || ["ID", "Id", "UV"].iter().any(|end| pass.ends_with(end))
}

pub fn usual_direction(pass: &str, is_blenders: bool) -> Option<Direction> {
    let by_name = VECTOR_NAMES.iter().find(|(name, _)| *name == without_maker(pass)).map(|(_, direction)| *direction);
    let by_maker = plain(pass).starts_with("vray").then_some(Direction::ToNext);
    is_blenders.then_some(Direction::ToPrevious).or(by_maker).or(by_name)
}
