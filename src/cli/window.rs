//! `vblur [SCENE]`.

use std::path::PathBuf;

use anyhow::Result;

use super::choice::one_of;
use super::options::Options;
use crate::scene::builtin;
use crate::viewer::{self, Launch};
use crate::{Method, Validation};

#[derive(clap::Args)]
pub struct Arguments {
    /// orbits, corridor, chase, night, sprites, swarm, or a .gltf or .glb file
    #[arg(default_value = "orbits")]
    scene: PathBuf,
    /// Close the window after this many frames
    #[arg(long, value_name = "FRAMES", value_parser = clap::value_parser!(u64).range(1..))]
    exit_after: Option<u64>,
    /// Start paused on this frame
    #[arg(long, value_name = "K")]
    frame: Option<u32>,
    /// Show a second method to the right of a draggable split
    #[arg(long, value_name = "METHOD", value_parser = one_of(&Method::ALL))]
    split: Option<Method>,
    #[command(flatten)]
    pub options: Options,
}

/// The shutter angle for the opening split. Streaks twice the usual length make the two sides easy to tell apart.
const DEMO_SHUTTER_DEGREES: f64 = 360.0;

pub fn run(args: &Arguments, validation: Option<Validation>) -> Result<()> {
    let mut settings = args.options.settings(args.options.method_for_shutter().unwrap_or(Method::Object))?;
    settings.auto_steps |= args.options.steps.is_none();
    let scene = super::options::load_scene(&args.scene)?;
    settings.check_for(&scene.0)?;
    let shows_both = builtin::ALL.iter().any(|scene| args.scene.as_os_str() == scene.name) && !scene.0.has_sprites();
    let opens_split = shows_both
        && settings.method == Method::Object
        && args.options.method.is_none()
        && args.frame.is_none()
        && args.split.is_none();
    if opens_split && args.options.shutter.is_none() {
        settings.shutter_degrees = DEMO_SHUTTER_DEGREES;
    }
    viewer::run(Launch {
        scene,
        name: args.scene.clone(),
        settings,
        studio_settings: args.options.look.with_studio(settings),
        panorama: args.options.look.panorama()?.cloned(),
        is_studio: args.options.look.studio,
        opens_split,
        options: args.options.renderer_options(validation),
        eye: args.options.eye,
        paused_at: args.frame,
        split: args.split,
        exit_after: args.exit_after,
    })
}
