//! The command line: one module a subcommand.

mod apply;
mod bench;
mod choice;
mod compare;
mod environment;
mod footage;
mod footage_output;
mod frames;
mod info;
mod inputs;
mod look;
mod messages;
pub mod options;
mod render;
mod sequences;
mod shutter;
mod sink;
mod window;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::Result;
use clap::{CommandFactory, Parser, Subcommand};

use self::messages::{Messages, print, printable};
use crate::{Error, Validation};

const EXAMPLES: &str = "\
Examples:
  vblur                                          open the demo; Tab toggles camera and object blur
  vblur model.glb --animation Run                open your own file
  vblur render chase --frame 15 --out chase.png
  vblur render model.glb --studio --frames all --out run.mp4
  vblur apply \"shot/%04d.exr\" --out shot.mp4     blur frames from Blender
  vblur compare orbits --out comparison          every method against the reference
  vblur bench swarm --method layered --json

Exit codes: 0 done, 1 failed, 2 wrong usage.";

/// Motion blur in raw Vulkan: see it, compare methods, and render your own glTF with it
#[derive(Parser)]
#[command(name = "vblur", version, after_help = EXAMPLES, args_conflicts_with_subcommands = true)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    window: window::Arguments,
}

#[derive(Subcommand)]
enum Command {
    /// Write frames, a video or velocity; needs no display
    Render(render::Arguments),
    /// Blur another renderer's frames, from their vector and depth passes
    Apply(apply::Arguments),
    /// Render one frame by every method, and measure each against the reference
    Compare(compare::Arguments),
    /// Time one method
    Bench(bench::Arguments),
    /// List devices, layers and built-in scenes; a scene's clips and cameras; or a frame's passes
    Info(info::Arguments),
    /// Print a completion script for your shell
    #[command(after_help = "Example:\n  vblur completions bash > ~/.local/share/bash-completion/completions/vblur")]
    Completions { shell: clap_complete::Shell },
}

/// Runs the program on this process's arguments.
pub fn run() -> ExitCode {
    run_with(std::env::args_os().collect()).into()
}

/// Runs the program on these words, the first being its name, and returns its exit code. No other thread may be using
/// the environment.
pub fn run_with(words: Vec<OsString>) -> u8 {
    if cfg!(target_os = "macos") {
        for (name, folder) in crate::gpu::loader::sdk_environment() {
            // SAFETY: this is the first thing that the program does, so no other thread reads the environment.
            unsafe { std::env::set_var(name, folder) };
        }
    }
    let words: Vec<OsString> = words.into_iter().map(crate::viewer::shell::argument).collect();
    if let Some(advice) = missing_subcommand(&words) {
        Cli::command().error(clap::error::ErrorKind::InvalidSubcommand, printable(&advice)).exit();
    }
    let cli = Cli::parse_from(words);
    if log::set_logger(&Messages).is_ok() {
        log::set_max_level(log::LevelFilter::Info);
    }
    if let Some(folder) = cache_folder() {
        crate::gpu::cache::FOLDER.get_or_init(|| folder.join("vblur"));
    }
    match cli.command {
        None => validated(cli.window.options.validate, |validation| window::run(&cli.window, validation)),
        Some(Command::Render(args)) => validated(args.options.validate, |validation| render::run(&args, validation)),
        Some(Command::Apply(args)) => validated(args.validate, |validation| apply::run(&args, validation)),
        Some(Command::Compare(args)) => validated(args.options.validate, |validation| compare::run(&args, validation)),
        Some(Command::Bench(args)) => validated(args.options.validate, |validation| bench::run(&args, validation)),
        Some(Command::Info(args)) => validated(args.validate, |validation| info::run(&args, validation)),
        Some(Command::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "vblur", &mut script);
            exit_code(print(&String::from_utf8_lossy(&script)))
        }
    }
}

/// With no subcommand the first word is taken for a scene, so clap cannot tell that one was meant.
fn missing_subcommand(words: &[OsString]) -> Option<String> {
    let (command, first) = (Cli::command(), words.get(1)?.to_str()?);
    let names: Vec<&str> = command.get_subcommands().map(clap::Command::get_name).chain(["help"]).collect();
    if names.contains(&first) {
        return None;
    }
    let is_scene = first.starts_with('-')
        || Path::new(first).exists()
        || crate::scene::builtin::ALL.iter().any(|scene| scene.name == first);
    let writes = words
        .iter()
        .filter_map(|word| word.to_str())
        .any(|word| ["-o", "--out"].contains(&word.split('=').next().unwrap_or(word)));
    match crate::scene::spelling::closest(first, names).filter(|_| !is_scene) {
        Some(meant) => Some(format!("there is no command {first:?}; did you mean `vblur {meant}`?")),
        None => writes.then(|| {
            "the window writes no files; start with `vblur render`, or `vblur apply` for another renderer's frames"
                .into()
        }),
    }
}

/// The folder for caches on this system.
fn cache_folder() -> Option<PathBuf> {
    let named = |name: &str| std::env::var_os(name).map(PathBuf::from).filter(|folder| folder.is_absolute());
    let in_home = if cfg!(target_os = "macos") { "Library/Caches" } else { ".cache" };
    named("XDG_CACHE_HOME").or_else(|| named("LOCALAPPDATA")).or_else(|| Some(named("HOME")?.join(in_home)))
}

/// Runs a command, and afterwards, when all its Vulkan objects are gone, reports what the layer found.
fn validated(asked: bool, command: impl FnOnce(Option<Validation>) -> Result<()>) -> u8 {
    let validation = Validation::default();
    let unasked = || cfg!(debug_assertions) && crate::gpu::instance::has_validation_layer();
    let code = exit_code(command((asked || unasked()).then(|| validation.clone())));
    if validation.has_run() && (asked || validation.errors() + validation.warnings() > 0) {
        log::info!("{validation}");
    }
    if code == 0 && validation.errors() > 0 { 1 } else { code }
}

fn exit_code(outcome: Result<()>) -> u8 {
    let Err(error) = outcome else { return 0 };
    log::error!("{error:#}");
    if matches!(error.downcast_ref(), Some(Error::Invalid(_))) { 2 } else { 1 }
}
