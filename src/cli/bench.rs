//! `vblur bench`.

use std::fmt::Write;
use std::path::PathBuf;

use anyhow::Result;
use serde_json::{Map, Value, json};

use super::options::Options;
use crate::{Method, Validation};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  vblur bench chase --method reconstruct
  vblur bench orbits --method object --two-pass --runs 20 --json")]
pub struct Arguments {
    /// A built-in scene, or a .gltf or .glb file
    scene: PathBuf,
    /// The frame to time
    #[arg(long, value_name = "K", default_value_t = 15)]
    frame: u32,
    /// How many times to draw it; the figures are medians
    #[arg(long, value_name = "N", default_value_t = 10, value_parser = clap::value_parser!(u32).range(1..=100_000))]
    runs: u32,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    pub options: Options,
}

pub fn run(args: &Arguments, validation: Option<Validation>) -> Result<()> {
    let settings = args.options.settings(Method::Layered)?;
    args.options.warn_of_ignored(&settings);
    let mut renderer = args.options.renderer(&args.scene, &settings, validation)?;
    let cost = renderer.measure(args.frame, args.options.eye, &settings, args.runs)?;
    let device = &renderer.frames.context.adapter.name;
    if args.json {
        let passes: Map<String, Value> = cost.passes.0.iter().map(|&(name, ms)| (name.into(), ms.into())).collect();
        let report = json!({
            "device": device,
            "frame_ms": cost.frame_ms,
            "blur_ms": cost.blur_ms,
            "passes": passes,
            "gpu_memory_bytes": cost.gpu_memory_bytes,
        });
        return super::messages::print(&report.to_string());
    }
    let [width, height] = settings.size;
    let mut text = format!("{} at {width}x{height} on {device}, medians of {} runs\n", settings.method, args.runs);
    writeln!(text, "{:<16}{:>10.2} ms", "frame", cost.frame_ms)?;
    match cost.blur_ms {
        Some(ms) => writeln!(text, "{:<16}{ms:>10.2} ms beyond `off`", "blur")?,
        None => writeln!(text, "this device has no timestamps, so passes cannot be timed")?,
    }
    cost.passes.0.iter().try_for_each(|(name, ms)| writeln!(text, "  {name:<14}{ms:>10.2} ms"))?;
    writeln!(text, "{:<16}{:>10.1} MB", "GPU memory", cost.gpu_memory_bytes as f64 / 1e6)?;
    super::messages::print(&text)
}
