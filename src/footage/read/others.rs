//! The passes besides the beauty: which are light, to be blurred with it, and which are data, to be copied.

use exr::meta::attribute::{AttributeValue, SampleType};

use super::channels::{Channel, Pass, passes, quoted_list};
use super::choice::{Choice, layers};
use super::file::InputFile;
use super::names::holds_data;

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Wanted {
    #[default]
    None,
    All,
    Named(Vec<String>),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// Red, green and blue.
    Light,
    /// One channel of coverage.
    Matte,
    Data,
}

#[derive(Clone)]
pub struct Other {
    pub label: String,
    pub kind: Kind,
    pub channels: Vec<Channel>,
}

/// Every pass of the chosen layer but the `beauty`. A light pass's alpha is listed as a matte of its own.
pub fn of_layer(file: &InputFile, choice: &Choice<'_>, beauty: &[&Channel]) -> Vec<Other> {
    let view_layers = layers(&file.channels);
    let is_own = |pass: &Pass<'_>| {
        let is_foreign = view_layers.contains(&pass.layer()) || pass.0[0].view != beauty[0].view;
        [choice.layer, choice.data_layer].contains(&pass.layer()) || !is_foreign
    };
    let mut others = Vec::new();
    for pass in passes(&file.channels).into_iter().filter(is_own) {
        let mut rest = Pass(pass.0.into_iter().filter(|channel| !beauty.contains(channel)).collect());
        let Some(&first) = rest.0.first() else { continue };
        let (label, is_data) = (rest.label(), is_data(file, first));
        // Blender names a grey pass's one channel X, or V in the File Output node.
        let is_lone = rest.0.len() == 1;
        let mattes = ["a", "y", "x", "v"].map(|letter| (Kind::Matte, letter));
        for (kind, letters) in [(Kind::Light, "rgb")].into_iter().chain(mattes) {
            let can_be = match letters {
                "x" | "v" => is_lone,
                "y" => rest.take("x", 1).is_none(),
                _ => true,
            } && !is_data;
            if let Some(taken) = rest.take(letters, letters.len()).filter(|_| can_be) {
                rest.0.retain(|channel| !taken.contains(channel));
                others.push(Other { label: label.clone(), kind, channels: taken.into_iter().cloned().collect() });
            }
        }
        if !rest.0.is_empty() {
            others.push(Other { label, kind: Kind::Data, channels: rest.0.into_iter().cloned().collect() });
        }
    }
    others
}

/// A Cryptomatte may have any name, which the header then lists.
fn is_data(file: &InputFile, channel: &Channel) -> bool {
    let by_header = file.header(channel).is_some_and(|header| {
        let is_cryptomatte = header.own_attributes.other.iter().any(|(key, value)| {
            let names_one = key.bytes().starts_with(b"cryptomatte/") && key.bytes().ends_with(b"/name");
            matches!(value, AttributeValue::Text(name) if names_one && channel.name.as_bytes().starts_with(name.bytes()))
        });
        is_cryptomatte || header.channels.list[channel.address.1].sample_type == SampleType::U32
    });
    by_header || holds_data(&channel.pass)
}

impl Wanted {
    /// Splits the passes into those that are wanted and the rest.
    pub fn pick(&self, all: Vec<Other>) -> Result<(Vec<Other>, Vec<Other>), String> {
        // A Cryptomatte's passes are its name and two digits.
        let fits = |other: &Other, name: &String| {
            let stem = other.label.trim_end_matches(|letter: char| letter.is_ascii_digit() && other.kind == Kind::Data);
            let own_stem = stem.rsplit('.').next().unwrap_or(stem);
            [&other.label, &other.channels[0].pass, stem, own_stem].iter().any(|own| own.eq_ignore_ascii_case(name))
        };
        let Self::Named(names) = self else { return Ok(all.into_iter().partition(|_| *self == Self::All)) };
        if let Some(missing) = names.iter().find(|name| !all.iter().any(|other| fits(other, name))) {
            return Err(format!("it has no pass {missing:?} for --passes, only the beauty and {}", labels(&all)));
        }
        Ok(all.into_iter().partition(|other| names.iter().any(|name| fits(other, name))))
    }
}

pub fn labels<'a>(others: impl IntoIterator<Item = &'a Other>) -> String {
    let mut labels: Vec<&str> = others.into_iter().map(|other| &*other.label).collect();
    labels.dedup();
    quoted_list(labels)
}
