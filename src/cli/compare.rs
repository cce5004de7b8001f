//! `vblur compare`.

use std::fmt::Write;
use std::path::PathBuf;
use std::sync::atomic::Ordering;

use anyhow::{Result, bail};
use serde_json::json;

use super::options::Options;
use crate::gpu::encode::{EncodedAlpha, Encoding};
use crate::output::pending::{PendingFile, write_whole};
use crate::output::{Srgb, encoded, labels, metrics, still};
use crate::render::headless::bench::Cost;
use crate::render::settings::View;
use crate::render::time::FrameTime;
use crate::render::viewports::ViewportId;
use crate::{Method, RenderSettings, Renderer, Validation};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  vblur compare chase --out comparison
  vblur compare model.glb --frame 20 --size 640x360 --out comparison")]
#[command(mut_args = hidden_if_refused)]
pub struct Arguments {
    /// A built-in scene, or a .gltf or .glb file
    scene: PathBuf,
    /// The folder for each method's frame and error map, sheet.png, errors.png and compare.json
    #[arg(long, short, value_name = "DIR")]
    out: PathBuf,
    /// The frame to compare
    #[arg(long, value_name = "K", default_value_t = 15)]
    frame: u32,
    /// Sub-frames in the reference; --samples is for the filters
    #[arg(long, value_name = "N", default_value_t = 64, value_parser = clap::value_parser!(u32).range(1..=4096))]
    reference_samples: u32,
    #[command(flatten)]
    pub options: Options,
}

struct Row {
    method: Method,
    psnr: f64,
    flip: f64,
    cost: Cost,
}

fn hidden_if_refused(option: clap::Arg) -> clap::Arg {
    let is_refused = ["method", "view", "shutter_curve", "rolling_shutter"].contains(&option.get_id().as_str());
    option.hide(is_refused)
}

fn note(method: Method) -> &'static str {
    match method {
        Method::Object => "trails the frame by design, while the reference is centred",
        Method::Camera => "blurs the camera's motion only",
        _ => "",
    }
}

pub fn run(args: &Arguments, validation: Option<Validation>) -> Result<()> {
    let mut base = args.options.settings(Method::Layered)?;
    // `--studio` alone must not replace the filter that is being compared.
    base.auto_steps &= args.options.steps.is_some();
    if let Some(feature) = base.true_shutter_feature() {
        return Err(super::messages::wrong_usage(format!("compare shows every method, and most have no {feature}")));
    }
    if args.options.method.is_some() || base.view != View::Result {
        return Err(super::messages::wrong_usage(
            "compare shows the result of every method; leave out --method and --view".into(),
        ));
    }
    let mut renderer = args.options.renderer(&args.scene, &base, validation)?;
    let pictures = Method::ALL.iter().flat_map(|method| [format!("{method}.png"), format!("{method}-error.png")]);
    let names = pictures.chain(["sheet.png", "errors.png", "compare.json"].map(Into::into));
    args.options.inputs(&renderer)?.refuse("--out", names.map(|name| args.out.join(name)))?;
    let interrupted = super::frames::watch_for_interrupt()?;
    PendingFile::new(&args.out.join("compare.json"))?;
    let (eye, has_sprites) = (args.options.eye, renderer.scene.animator.data().has_sprites());
    let time = FrameTime::at_frame(args.frame, base.fps, eye);
    let reference = RenderSettings { method: Method::Reference, samples: Some(args.reference_samples), ..base };
    let truth = draw(&mut renderer, &time, &reference)?;

    let (mut rows, mut frames, mut errors): (Vec<Row>, Vec<(String, Srgb)>, Vec<_>) = Default::default();
    for method in Method::ALL.into_iter().filter(|&method| method != Method::Stretch || has_sprites) {
        if interrupted.load(Ordering::Relaxed) {
            bail!("interrupted; the pictures already in {} are whole", args.out.display());
        }
        let (settings, runs) =
            if method == Method::Reference { (reference, 1) } else { (RenderSettings { method, ..base }, 3) };
        let picture = if method == Method::Reference { truth.clone() } else { draw(&mut renderer, &time, &settings)? };
        let (flip, error_map) = metrics::flip(&picture, &truth);
        still::write_png(&args.out.join(format!("{method}.png")), &picture)?;
        still::write_png(&args.out.join(format!("{method}-error.png")), &error_map)?;
        let row = Row {
            method,
            psnr: metrics::psnr(&picture, &truth),
            flip,
            cost: renderer.measure(args.frame, eye, &settings, runs)?,
        };
        let score = if method == Method::Reference {
            format!("{} sub-frames", args.reference_samples)
        } else {
            format!("{:.1} dB", row.psnr)
        };
        frames.push((format!("{method}  {score}  {:.0} ms", row.cost.frame_ms), picture));
        errors.push((format!("{method}  FLIP {flip:.3}"), error_map));
        rows.push(row);
    }
    still::write_png(&args.out.join("sheet.png"), &labels::contact_sheet(&frames)?)?;
    still::write_png(&args.out.join("errors.png"), &labels::contact_sheet(&errors)?)?;

    let device = &renderer.frames.context.adapter.name;
    let describe = |row: &Row| {
        let Row { method, psnr, flip, cost } = row;
        json!({ "method": method.to_string(), "psnr": psnr, "flip": flip, "frame_ms": cost.frame_ms, "blur_ms": cost.blur_ms, "note": note(*method) })
    };
    let report = json!({
        "scene": args.scene.to_string_lossy(),
        "frame": args.frame,
        "size": base.size,
        "device": device,
        "methods": rows.iter().map(describe).collect::<Vec<_>>(),
    });
    write_whole(&args.out.join("compare.json"), format!("{report:#}\n").as_bytes())?;
    let mut text = table(&rows)?;
    if !has_sprites {
        writeln!(text, "stretch is left out: the scene has no sprites.")?;
    }
    super::messages::print(&format!("{text}Timed on {device}. Pictures are in {}.", args.out.display()))
}

/// With no dither to count as error, and a transparent background as black.
fn draw(renderer: &mut Renderer, time: &FrameTime, settings: &RenderSettings) -> Result<Srgb> {
    let encoding = Encoding { alpha: EncodedAlpha::Dropped, dithers: false, ..settings.encoding() };
    let pending = renderer.start(ViewportId::Main, time, settings, Some(&encoding))?;
    Ok(encoded::opaque(&pending.wait(&mut renderer.frames)?))
}

fn table(rows: &[Row]) -> Result<String> {
    let mut text = format!("{:<12}{:>8}{:>8}{:>10}{:>10}\n", "method", "PSNR dB", "FLIP", "frame ms", "blur ms");
    for Row { method, psnr, flip, cost } in rows {
        let blur_ms = cost.blur_ms.map_or("-".into(), |ms| format!("{ms:.1}"));
        let line = format!("{method:<12}{psnr:>8.1}{flip:>8.3}{:>10.1}{blur_ms:>10}  {}", cost.frame_ms, note(*method));
        writeln!(text, "{}", line.trim_end())?;
    }
    Ok(text)
}
