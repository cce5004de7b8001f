//! Motion blur for Bevy, in place of its own `MotionBlur`. Add [`VblurPlugin`] to the app, and [`Vblur`] to a 3D camera.
//!
//! ```no_run
//! use bevy::prelude::*;
//! use vblur_bevy::{Vblur, VblurPlugin};
//!
//! App::new()
//!     .add_plugins((DefaultPlugins, VblurPlugin))
//!     .add_systems(Startup, |mut commands: Commands| {
//!         commands.spawn((Camera3d::default(), Vblur { shutter_degrees: 270.0, ..default() }));
//!     })
//!     .run();
//! ```

#![forbid(unsafe_code)]

mod builder;
mod checks;
mod morphs;
mod pass;
mod settings;
mod views;
mod write_back;

use bevy::core_pipeline::core_3d::{main_opaque_pass_3d, main_transparent_pass_3d};
use bevy::core_pipeline::{Core3d, Core3dSystems};
use bevy::pbr::main_transmissive_pass_3d;
use bevy::prelude::*;
use bevy::render::{Render, RenderApp, RenderPlugin, RenderStartup, RenderSystems};

use self::builder::Builder;
pub use self::settings::{CameraCut, DebugView, Quality, Vblur};
use self::views::Views;

/// Blurs every 3D camera that has a [`Vblur`].
///
/// Pipelines are built in the background, and the picture stays sharp until they are ready. With
/// `RenderPlugin::synchronous_pipeline_compilation`, a frame waits for them instead.
#[derive(Clone, Copy, Debug, Default)]
pub struct VblurPlugin;

impl Plugin for VblurPlugin {
    fn build(&self, app: &mut App) {
        app.register_type::<Vblur>().add_message::<CameraCut>();
    }

    /// By now the renderer is there, in whichever order the plug-ins were added.
    fn finish(&self, app: &mut App) {
        let waits = app.get_added_plugins::<RenderPlugin>().iter().any(|it| it.synchronous_pipeline_compilation);
        let Some(render_app) = app.get_sub_app_mut(RenderApp) else { return };
        let blur_early = pass::blur::<true>
            .after(main_opaque_pass_3d)
            .before(main_transmissive_pass_3d)
            .before(main_transparent_pass_3d);
        // After TAA and upscalers, and before bloom and all else.
        let blur_late = pass::blur::<false>.after(Core3dSystems::EarlyPostProcess).before(Core3dSystems::PostProcess);
        render_app
            // This runs again when Bevy replaces a lost device.
            .add_systems(RenderStartup, move |world: &mut World| {
                world.insert_resource(Builder::new(waits));
                world.remove_resource::<Views>();
                world.init_resource::<Views>();
            })
            .add_systems(ExtractSchedule, views::extract)
            .add_systems(Render, views::make_depth_readable.in_set(RenderSystems::PrepareViews))
            .add_systems(Render, morphs::pick_pipelines_again.in_set(RenderSystems::PrepareAssets))
            .add_systems(Render, write_back::prepare.in_set(RenderSystems::Prepare))
            .add_systems(Core3d, (blur_early, blur_late));
        app.add_systems(Last, (checks::check_device, checks::check_cameras));
    }
}
