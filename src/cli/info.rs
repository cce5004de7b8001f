//! `vblur info`.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use anyhow::Result;
use ash::vk;

use crate::Validation;
use crate::footage::read::file::EXTENSIONS;
use crate::gpu::context::adapters;
use crate::gpu::instance::{Instance, has_validation_layer, layer_names};
use crate::output::extension;
use crate::scene::animator::Animator;
use crate::scene::builtin;
use crate::scene::camera::Lens;
use crate::scene::light::LightKind;
use crate::scene::timeline::Timeline;

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  vblur info\n  vblur info model.glb\n  vblur info time/0015.exr")]
pub struct Arguments {
    /// A built-in scene, a .gltf or .glb file, or frames for `apply`
    scene: Option<PathBuf>,
    /// For a scene: the frames a second to count frames at
    #[arg(long, value_parser = super::options::parse_fps, default_value = "30")]
    fps: f64,
    /// For a scene: the clip to describe [default: those that would play]
    #[arg(long, value_name = "NAME|INDEX")]
    animation: Option<String>,
    /// List devices under the Khronos validation layer, to check that it runs
    #[arg(long)]
    pub validate: bool,
    #[command(flatten)]
    footage: super::footage::Options,
}

pub fn run(args: &Arguments, validation: Option<Validation>) -> Result<()> {
    super::messages::print(&match &args.scene {
        None => describe_machine(validation)?,
        Some(path) if EXTENSIONS.contains(&&*extension(path)) => args.footage.describe(path)?,
        Some(name) => describe_scene(name, args)?,
    })
}

fn describe_machine(validation: Option<Validation>) -> Result<String> {
    let instance = Instance::new(&[], validation.as_ref())?;
    let mut text = String::from("Devices\n");
    for (index, adapter) in adapters(&instance, None)?.iter().enumerate() {
        let (major, minor) = (vk::api_version_major(adapter.api_version), vk::api_version_minor(adapter.api_version));
        let lacks = adapter.lacks.map_or(String::new(), |need| format!("; unusable, as it lacks {need}"));
        writeln!(text, "  {index}  {} ({:?}, Vulkan {major}.{minor}{lacks})", adapter.name, adapter.kind)?;
    }
    writeln!(text, "Layers")?;
    layer_names()?.iter().try_for_each(|name| writeln!(text, "  {name}"))?;
    if !has_validation_layer() {
        writeln!(text, "  (no validation layer: --validate needs vulkan-validationlayers or the Vulkan SDK)")?;
    }
    writeln!(text, "Built-in scenes")?;
    builtin::ALL.iter().try_for_each(|scene| writeln!(text, "  {:<10}{}", scene.name, scene.about))?;
    Ok(text)
}

fn describe_scene(name: &Path, args: &Arguments) -> Result<String> {
    crate::error::check_range("fps", args.fps, 0.01, 100_000.0)?;
    let animator = Animator::new(&super::options::load_scene(name)?, args.animation.as_deref(), None, true)?;
    let scene = animator.data();
    let mut text = format!(
        "{} nodes, {} triangles, {} images, {} skins\nClips\n",
        scene.nodes.len(),
        scene.triangle_count(),
        scene.images.len(),
        scene.skins.len()
    );
    for (index, clip) in scene.clips.iter().enumerate() {
        let still = if clip.moves { "" } else { ", still" };
        let plays = if animator.timeline.playing.binary_search(&index).is_ok() { "; plays" } else { "" };
        writeln!(
            text,
            "  {index}  {:?}: {:.3} s, {} channels{still}{plays}",
            clip.name,
            clip.duration,
            clip.channels.len()
        )?;
    }
    if scene.clips.is_empty() {
        writeln!(text, "  none")?;
    }
    if animator.timeline.end > 0.0 {
        describe_timeline(&animator, args.fps, &mut text)?;
    }
    describe_lights(&animator, &mut text)?;
    writeln!(text, "Cameras")?;
    for (index, camera) in scene.cameras.iter().enumerate() {
        let lens = match camera.lens {
            Lens::Perspective { vertical_fov, .. } => {
                format!("perspective, {:.1} degrees high", vertical_fov.to_degrees())
            }
            Lens::Orthographic { half_height, .. } => format!("orthographic, {:.3} high", 2.0 * half_height),
        };
        let has_own_name = !camera.node_name.is_empty() && camera.node_name != camera.name;
        let node = if has_own_name { format!(", on the node {:?}", camera.node_name) } else { String::new() };
        writeln!(text, "  {index}  {:?}: {lens}{node}", camera.name)?;
    }
    if scene.cameras.is_empty() {
        writeln!(
            text,
            "  none: the model is {}",
            if animator.follows_model() { "followed" } else { "framed automatically" }
        )?;
    }
    Ok(text)
}

fn describe_lights(animator: &Animator, text: &mut String) -> std::fmt::Result {
    writeln!(text, "Lights")?;
    let lights = &animator.data().lights;
    if lights.is_empty() {
        return writeln!(text, "  none: the built-in sun shines");
    }
    for light in lights {
        let (kind, unit) = match light.kind {
            LightKind::Directional => ("directional", "lux"),
            LightKind::Point => ("point", "candela"),
            LightKind::Spot => ("spot", "candela"),
        };
        writeln!(text, "  {kind}, {:.2} {unit}", light.intensity * light.colour.max_element())?;
    }
    writeln!(text, "  the automatic exposure is {:+.1} EV", animator.survey().light_gain.log2())
}

fn describe_timeline(animator: &Animator, fps: f64, text: &mut String) -> std::fmt::Result {
    let (frames, cuts) = (animator.timeline.all_frames(fps), animator.guessed_cuts());
    writeln!(text, "At {} frames a second", (fps * 1e3).round() / 1e3)?;
    writeln!(text, "  --frames all is {frames:?}{}", if animator.timeline.loops { ", a loop" } else { "" })?;
    animator.late_note(0, fps).iter().try_for_each(|late| writeln!(text, "  {late}"))?;
    for &seconds in &cuts {
        writeln!(text, "  a cut at frame {} ({seconds:.3} s)", Timeline::frame_from(seconds, fps))?;
    }
    writeln!(text, "  {}", if cuts.is_empty() { "no cuts found" } else { "--no-guess-cuts blurs across them" })
}
