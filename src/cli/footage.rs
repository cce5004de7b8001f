//! The options that say how to read another renderer's frames, for `apply` and `info`.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::Path;

use anyhow::{Result, bail};
use glam::Vec2;

use super::choice::one_of;
use super::messages::wrong_usage;
use super::sequences;
use crate::footage::read::channels::{passes, quoted_list};
use crate::footage::read::file::{EXTENSIONS, InputFile};
use crate::footage::read::others::{Kind, labels};
use crate::footage::read::reading::{COLOUR, DEPTH, FramePaths, Reading, SHARP_MASK, VECTORS, VECTORS_BACK};
use crate::footage::read::sources::Sources;
use crate::footage::vectors::{Convention, Direction};
use crate::output::extension;

#[derive(clap::Args)]
#[group(id = "footage")]
#[command(next_help_heading = "Passes (Blender's need none of these)")]
pub struct Options {
    /// The view layer or stereo view [default: the first with vectors]
    #[arg(long, value_name = "NAME")]
    layer: Option<String>,
    /// The colour: a pass, or channels with commas between
    #[arg(long, alias = "color", value_name = "NAMES")]
    colour: Option<String>,
    /// The vectors: a pass, channels, numbered files, or FILES:NAMES
    #[arg(long, value_name = "NAMES|FILES")]
    vectors: Option<String>,
    /// The vectors to the other neighbouring frame, such as backward flow; given in the same ways
    #[arg(long, value_name = "NAMES|FILES")]
    vectors_back: Option<String>,
    /// The depth: a pass, a channel, numbered files, or FILES:NAMES
    #[arg(long, value_name = "NAMES|FILES")]
    depth: Option<String>,
    /// Keep the frame sharp where this matte is white: a pass, a channel, one file, numbered files, or FILES:NAMES
    #[arg(long, value_name = "PASS|FILES")]
    sharp_mask: Option<String>,
    /// What a vector is multiplied by to give pixels a frame; or X,Y [default: 1]
    #[arg(long, value_name = "SCALE", value_parser = parse_scale, allow_hyphen_values = true)]
    vector_scale: Option<Vec2>,
    /// The stored value that means no motion; it is taken off before scaling [default: 0]
    #[arg(long, value_name = "VALUE", value_parser = parse_number, allow_hyphen_values = true)]
    vector_offset: Option<f32>,
    /// The vectors have y before x
    #[arg(long)]
    vector_swap: bool,
    /// Which frame vectors point to or from [default: by the pass's name]
    #[arg(long, value_name = "DIRECTION", value_parser = one_of(&Direction::ALL))]
    vector_direction: Option<Direction>,
    /// Which way a positive y goes [default: up; in .flo and .pfm files, down]
    #[arg(long, value_name = "WAY", value_parser = ["up", "down"])]
    vector_y: Option<String>,
    /// Depth is larger when nearer, as 1/z is
    #[arg(long)]
    inverse_depth: bool,
    /// A depth of 0 is nearest, as in a clamped pass, and not the sky
    #[arg(long, conflicts_with = "inverse_depth")]
    zero_depth_is_near: bool,
}

fn parse_number(text: &str) -> Result<f32, &'static str> {
    text.trim().parse().ok().filter(|number: &f32| number.abs() < 1e9).ok_or("give a number, such as 0.5")
}

fn parse_scale(text: &str) -> Result<Vec2, &'static str> {
    let (x, y) = text.split_once(',').unwrap_or((text, text));
    let scale = parse_number(x).ok().zip(parse_number(y).ok()).map(Vec2::from);
    scale
        .filter(|scale| scale.abs().min_element() > 1e-9)
        .ok_or("give one number or two, not 0, such as 2.5 or 1920,1080")
}

/// `FILES`, `FILES:NAMES` or `NAMES`.
fn split_source(text: &str) -> (Option<&Path>, Option<&str>) {
    let is_file = |text: &str| EXTENSIONS.contains(&&*extension(Path::new(text)));
    let with_names = text.rmatch_indices(':').map(|(at, _)| at).find(|&at| is_file(&text[..at]));
    match with_names {
        _ if is_file(text) => (Some(Path::new(text)), None),
        Some(at) => (Some(Path::new(&text[..at])), Some(&text[at + 1..])),
        None => (None, Some(text)),
    }
}

impl Options {
    pub fn reading(&self) -> Reading {
        let names = |source: &Option<String>| source.as_deref().and_then(|text| split_source(text).1).map(Into::into);
        Reading {
            layer: self.layer.clone(),
            colour: self.colour.clone(),
            vectors: names(&self.vectors),
            depth: names(&self.depth),
            vectors_back: names(&self.vectors_back),
            sharp_mask: names(&self.sharp_mask),
            direction: self.vector_direction,
            y_up: self.vector_y.as_ref().map(|way| way == "up"),
            scale: self.vector_scale.map(Into::into),
            offset: self.vector_offset,
            swaps: self.vector_swap,
            inverse_depth: self.inverse_depth,
            zero_depth_is_near: self.zero_depth_is_near,
            ..Reading::default()
        }
    }

    /// The files of every frame there is. One file alone counts as the frame `lone`, or else the one in its name.
    pub fn find_frames(&self, input: &Path, lone: Option<i64>) -> Result<BTreeMap<i64, FramePaths>> {
        if self.colour.as_deref().is_some_and(|names| split_source(names).0.is_some()) {
            return Err(wrong_usage(
                "--colour names a pass or channels; the colour's files come first, with no flag".into(),
            ));
        }
        let files = |source: &Option<String>| Some(split_source(source.as_deref()?).0.unwrap_or(input).to_owned());
        let names = FramePaths {
            colour: input.into(),
            vectors: files(&self.vectors).unwrap_or_else(|| input.into()),
            depth: files(&self.depth).unwrap_or_else(|| input.into()),
            vectors_back: files(&self.vectors_back),
            sharp_mask: files(&self.sharp_mask),
        };
        sequences::find(&names, lone)
    }

    /// For `info`: a frame's passes, and which would be used how.
    pub fn describe(&self, input: &Path) -> Result<String> {
        let frames = self.find_frames(input, None)?;
        let (Some((first, paths)), Some(last)) = (frames.first_key_value(), frames.keys().last()) else {
            bail!("{}: there is no such file", input.display());
        };
        let file = InputFile::open(&paths.colour)?;
        let mut text = format!("{}: {}\n", file.path.display(), file.display);
        if frames.len() > 1 {
            writeln!(text, "{} frames, from {first} to {last}", frames.len())?;
        }
        writeln!(text, "Passes")?;
        for pass in passes(&file.channels) {
            let components: Vec<&str> = pass.0.iter().map(|channel| &*channel.component).collect();
            let name = if pass.name().is_empty() { "(unnamed)" } else { pass.name() };
            write!(text, "  {name:<28} {:<10}", components.join(" "))?;
            text.extend(file.describe_storage(pass.0[0]));
            writeln!(
                text,
                "{}",
                if pass.layer().is_empty() { String::new() } else { format!(", layer {:?}", pass.layer()) }
            )?;
        }
        match Sources::open(paths, &self.reading()) {
            Ok(sources) => self.describe_uses(&mut text, &sources)?,
            Err(error) => writeln!(text, "`vblur apply` cannot use it\n  {error}")?,
        }
        Ok(text)
    }

    fn describe_uses(&self, text: &mut String, sources: &Sources) -> std::fmt::Result {
        let names = |role: usize| {
            let (file, channels) = &sources.chosen.uses[role];
            let names: Vec<&str> = channels.iter().map(|channel| &*channel.name).collect();
            names.join(", ")
                + &if *file == 0 { String::new() } else { format!(" in {}", sources.file(role).path.display()) }
        };
        writeln!(text, "`vblur apply` would use")?;
        if !sources.chosen.other_layers.is_empty() {
            let others = quoted_list(sources.chosen.other_layers.iter().map(String::as_str));
            writeln!(text, "  layer    {:?}; --layer also takes {others}", sources.chosen.layer)?;
        }
        let colour = sources.chosen.format.describe_colour();
        writeln!(text, "  colour   {}: {colour}", names(COLOUR))?;
        let conventions = [
            ("vectors", VECTORS, Some(sources.chosen.convention)),
            ("back   ", VECTORS_BACK, sources.chosen.back_convention),
        ];
        for (label, role, convention) in conventions {
            let Some(Convention { direction, y_up, scale: Vec2 { x, y }, offset, .. }) = convention else { continue };
            let way = if y_up { "up" } else { "down" };
            writeln!(text, "  {label}  {}: {direction}; y {way}, scale {x},{y}, offset {offset}", names(role))?;
        }
        if self.sharp_mask.is_some() {
            writeln!(text, "  mask     {}", names(SHARP_MASK))?;
        }
        match (sources.chosen.uses[DEPTH].1.is_empty(), self.inverse_depth) {
            (true, _) => writeln!(text, "  depth    none, so what is in front would be guessed"),
            (_, inverse) => {
                writeln!(text, "  depth    {}: larger is {}", names(DEPTH), if inverse { "nearer" } else { "farther" })
            }
        }?;
        let others = &sources.chosen.left_out;
        for (name, is_data) in [("blurs ", false), ("copies", true)] {
            let listed = labels(others.iter().filter(|pass| (pass.kind == Kind::Data) == is_data));
            if !listed.is_empty() {
                writeln!(text, "  {name}   {listed}, with --passes all")?;
            }
        }
        Ok(())
    }
}
