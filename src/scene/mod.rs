//! Scenes as plain data, and their animation. Nothing here knows of Vulkan.

pub mod animation;
pub mod animator;
pub mod bounds;
pub mod builtin;
pub mod camera;
mod cuts;
pub mod data;
mod flight;
pub mod floor;
mod framing;
mod gltf;
pub mod light;
mod notes;
pub mod pieces;
mod pose;
pub mod shake;
pub mod spelling;
pub mod survey;
mod takes;
pub mod timeline;

use std::path::Path;
use std::sync::Arc;

use self::data::{Material, Primitive, SceneData};
pub use self::pose::Pose;
use self::spelling::closest;
use crate::error::{Error, Result};

/// Meshes, materials, cameras, lights and animation clips. Cheap to clone.
#[derive(Clone)]
pub struct Scene(pub(crate) Arc<SceneData>);

impl std::fmt::Debug for Scene {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Scene").finish_non_exhaustive()
    }
}

impl Scene {
    /// Loads a `.gltf` or `.glb` file, with the buffers and images beside it.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let data = gltf::load(path).map_err(|reason| Error::File { path: path.to_owned(), reason })?;
        Ok(Self::with_ground(data))
    }

    /// Builds a built-in scene: `orbits`, `corridor`, `chase`, `night`, `sprites` or `swarm`.
    pub fn builtin(name: &str) -> Result<Self> {
        let found = builtin::ALL.iter().find(|scene| scene.name == name).ok_or_else(|| {
            Error::Invalid(format!("there is no built-in scene {name:?}; there are {}", builtin::names()))
        })?;
        Ok(Self::with_ground((found.build)()))
    }

    /// What the loader had to leave out, such as a missing texture or an unknown optional extension.
    pub fn warnings(&self) -> &[String] {
        &self.0.warnings
    }

    fn with_ground(mut data: SceneData) -> Self {
        data.ground = data.primitives.len();
        data.primitives.push(Primitive { material: data.materials.len(), ..builtin::shapes::ground() });
        data.materials.push(Material { catches_shadows: true, ..Material::default() });
        Self(Arc::new(data))
    }

    /// Opens the built-in scene of this name, or else the file at this path.
    pub(crate) fn named(name: &Path) -> Result<Self> {
        match name.to_str() {
            Some(text) if builtin::ALL.iter().any(|scene| scene.name == text) => Self::builtin(text),
            _ if name.extension().is_none() && !name.exists() => {
                let meant = closest(&name.to_string_lossy(), builtin::ALL.iter().map(|scene| scene.name))
                    .map_or(String::new(), |meant| format!(" (did you mean {meant}?)"));
                let choices = format!("give a .gltf or .glb file, or one of {}", builtin::names());
                Err(Error::File {
                    path: name.to_owned(),
                    reason: format!("no such file or built-in scene{meant}; {choices}"),
                })
            }
            _ => Self::open(name),
        }
    }
}
