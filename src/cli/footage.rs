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
use crate::footage::read::sources::{COLOUR, DEPTH, FramePaths, Reading, Sources, VECTORS};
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
    /// The depth: a pass, a channel, numbered files, or FILES:NAMES
    #[arg(long, value_name = "NAMES|FILES")]
    depth: Option<String>,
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
    fn sources(&self) -> [(Option<&Path>, Option<&str>); 3] {
        let [vectors, depth] =
            [&self.vectors, &self.depth].map(|text| text.as_deref().map_or((None, None), split_source));
        [(None, self.colour.as_deref()), vectors, depth]
    }

    pub fn reading(&self) -> Reading {
        Reading {
            layer: self.layer.clone(),
            names: self.sources().map(|(_, names)| names.map(Into::into)),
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
        sequences::find(self.sources().map(|(files, _)| files.unwrap_or(input)), lone)
    }

    /// For `info`: a frame's passes, and which would be used how.
    pub fn describe(&self, input: &Path) -> Result<String> {
        let frames = self.find_frames(input, None)?;
        let (Some((first, paths)), Some(last)) = (frames.first_key_value(), frames.keys().last()) else {
            bail!("{}: there is no such file", input.display());
        };
        let file = InputFile::open(&paths[COLOUR])?;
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
        let Convention { direction, y_up, scale, offset, .. } = sources.chosen.convention;
        let second_pair = if sources.chosen.uses[VECTORS].1.len() == 4 { ", then the other frame's" } else { "" };
        let y = if y_up { "up" } else { "down" };
        writeln!(
            text,
            "  vectors  {}: {direction}{second_pair}; y {y}, scale {},{}, offset {offset}",
            names(VECTORS),
            scale.x,
            scale.y
        )?;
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
