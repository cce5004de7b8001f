//! Scenes made by code.

mod builder;
mod chase;
mod corridor;
mod night;
mod orbits;
pub mod shapes;
mod sprites;
mod swarm;
pub mod textures;

use super::data::SceneData;

pub struct Builtin {
    pub name: &'static str,
    pub about: &'static str,
    pub build: fn() -> SceneData,
}

pub const ALL: [Builtin; 6] = [
    Builtin { name: "orbits", about: "rings of spheres, each half as fast as the last", build: orbits::build },
    Builtin { name: "corridor", about: "a flight through a still colonnade", build: corridor::build },
    Builtin { name: "chase", about: "the camera tracks a car with spinning wheels", build: chase::build },
    Builtin { name: "night", about: "a fairground wheel, whose lamps draw streaks", build: night::build },
    Builtin { name: "sprites", about: "bouncing balls, a spinner and a sprite at rest", build: sprites::build },
    Builtin { name: "swarm", about: "thousands of moving objects, over a million triangles", build: swarm::build },
];

pub fn names() -> String {
    ALL.map(|scene| scene.name).join(", ")
}
