//! What a file's light passes say of each pixel: how much of its light is emitted, and how much is glossy.

use glam::{IVec2, Vec2, Vec3, Vec4};

use super::names::without_maker;
use super::others::{Kind, Other};
use crate::footage::grid::Grid;
use crate::footage::plane::Plane;

#[derive(Clone, Copy, PartialEq)]
pub enum Term {
    Emission,
    Glossy,
    /// Blender's glossy passes have yet to be multiplied by this one.
    GlossyColour,
}

const NAMES: [(Term, &[&str]); 3] = [
    (Term::Emission, &["emit", "emission", "emissive", "selfillumination", "incandescence"]),
    (Term::Glossy, &["glossdir", "glossind", "glossydirect", "glossyindirect"]),
    (Term::GlossyColour, &["glosscol", "glossycolor"]),
];
/// Other renderers' glossy passes, which need no colour.
const WHOLE_GLOSSY_NAMES: &[&str] = &["specular", "specularlighting", "coat", "reflect", "reflection", "reflections"];

pub fn term_of(pass: &Other) -> Option<Term> {
    let name = without_maker(&pass.channels[0].pass);
    let term = NAMES.iter().find(|(_, names)| names.contains(&&*name)).map(|(term, _)| *term);
    term.or(WHOLE_GLOSSY_NAMES.contains(&&*name).then_some(Term::Glossy)).filter(|_| pass.kind == Kind::Light)
}

/// Whether the pass is a surface's own colour, on which no shadow falls.
pub fn is_albedo(pass: &Other) -> bool {
    const BLENDERS: [&str; 6] = ["diffcol", "glosscol", "transcol", "diffusecolor", "glossycolor", "transmissioncolor"];
    let name = without_maker(&pass.channels[0].pass);
    BLENDERS.contains(&&*name) || ["albedo", "basecolor", "filter"].iter().any(|word| name.contains(word))
}

/// x is the share of the light that is emitted, and y the share that is glossy, or 1 if no pass tells.
pub fn shares(terms: &[(Term, Vec<Plane>)], beauty: &Grid<Vec4>) -> Option<Grid<Vec2>> {
    let sum = |wanted: Term, pixel: IVec2| {
        let passes = terms.iter().filter(|(term, _)| *term == wanted);
        passes.map(|(_, rgb)| Vec3::from_array([0, 1, 2].map(|lane| rgb[lane].at(pixel)))).reduce(|a, b| a + b)
    };
    let share = |pixel: IVec2| {
        let whole = beauty[pixel].truncate();
        let glossy = sum(Term::Glossy, pixel).map(|light| light * sum(Term::GlossyColour, pixel).unwrap_or(Vec3::ONE));
        let parts = [sum(Term::Emission, pixel).unwrap_or(Vec3::ZERO), glossy.unwrap_or(whole)];
        Vec2::from(parts.map(Vec3::element_sum)) / whole.element_sum().max(f32::MIN_POSITIVE)
    };
    (!terms.is_empty()).then(|| Grid::from_fn(beauty.window, share))
}
