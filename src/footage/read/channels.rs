//! A file's channels, and the passes that they form.

use super::names::{COLOUR_NAMES, plain, without_maker};

#[derive(Clone, Debug, PartialEq)]
pub struct Channel {
    /// The index of its EXR part, and its index within that part.
    pub address: (usize, usize),
    /// Its name, as a user would type it.
    pub name: String,
    /// The view layer, the stereo view, or both with a dot between.
    pub layer: String,
    pub view: String,
    pub pass: String,
    pub component: String,
}

impl Channel {
    /// Parses a name of the form `layer.pass.view.component`, where only the component is required. If the pass is
    /// missing, the name of the `part` is used. `views` lists a single-part file's views; the first is the default,
    /// which channel names omit.
    pub fn new(address: (usize, usize), name: &str, part: &str, part_view: Option<&str>, views: &[String]) -> Self {
        let mut words: Vec<&str> = name.split('.').collect();
        let component = words.pop().unwrap_or_default().to_owned();
        let named_view = words.pop_if(|word| views.iter().any(|view| view == word) || Some(*word) == part_view);
        let view = part_view.or(named_view).or(views.first().map(String::as_str)).unwrap_or_default();
        let part = part.strip_suffix(view).map_or(part, |rest| rest.trim_end_matches(['.', '_']));
        let takes_part_name = words.is_empty() && !COLOUR_NAMES.contains(&&*plain(part));
        if takes_part_name {
            words = part.split('.').collect();
        }
        let pass = words.pop().unwrap_or_default().to_owned();
        words.extend((!view.is_empty()).then_some(view));
        let name = if takes_part_name { format!("{part}.{name}") } else { name.to_owned() };
        Self { address, name, layer: words.join("."), view: view.into(), pass, component }
    }
}

/// The channels of one layer that share a name.
#[derive(Clone)]
pub struct Pass<'a>(pub Vec<&'a Channel>);

impl<'a> Pass<'a> {
    pub fn name(&self) -> &'a str {
        self.0[0].name.rsplit_once('.').map_or("", |(stem, _)| stem)
    }

    /// Its name for a message. The channels that have no pass are named by their letters.
    pub fn label(&self) -> String {
        let letters = || self.0.iter().rev().map(|channel| &*channel.component).collect();
        if self.name().is_empty() { letters() } else { self.name().into() }
    }

    pub fn layer(&self) -> &'a str {
        &self.0[0].layer
    }

    pub(super) fn is_called(&self, name: &str) -> bool {
        without_maker(&self.0[0].pass) == name
    }

    /// Returns the channels named by the letters of `components`, stopping at the first that is missing. Returns `None`
    /// if that gives fewer than `least`.
    pub(super) fn take(&self, components: &str, least: usize) -> Option<Vec<&'a Channel>> {
        let is = |channel: &Channel, letter: char| {
            let component = channel.component.to_lowercase();
            component.starts_with(letter)
                && (component.len() == 1 || ["red", "green", "blue", "alpha"].contains(&&*component))
        };
        let found = components.chars().map_while(|letter| self.0.iter().copied().find(|channel| is(channel, letter)));
        Some(found.collect::<Vec<_>>()).filter(|found| found.len() >= least)
    }

    /// Red, green, blue and perhaps alpha. Luminance alone stands for all three.
    pub(super) fn as_colour(&self) -> Option<Vec<&'a Channel>> {
        let grey = || Some(self.take("yyya", 3)?).filter(|grey| self.0.len() <= grey.len() - 2);
        self.take("rgba", 3).or_else(grey)
    }

    pub(super) fn as_vectors(&self) -> Option<Vec<&'a Channel>> {
        ["xyzw", "uv", "rgba"].iter().find_map(|components| self.take(components, 2))
    }

    pub(super) fn as_depth(&self) -> Option<Vec<&'a Channel>> {
        let only = || (self.0.len() == 1).then(|| self.0.clone());
        ["z", "v", "r", "y", "x"].iter().find_map(|component| self.take(component, 1)).or_else(only)
    }
}

pub fn passes(channels: &[Channel]) -> Vec<Pass<'_>> {
    let mut passes: Vec<Pass<'_>> = Vec::new();
    for channel in channels {
        match passes.iter_mut().find(|pass| (pass.layer(), &pass.0[0].pass) == (&channel.layer, &channel.pass)) {
            Some(pass) => pass.0.push(channel),
            None => passes.push(Pass(vec![channel])),
        }
    }
    passes
}

pub fn quoted_list<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    const MOST: usize = 24;
    let mut names: Vec<String> = names.into_iter().take(MOST + 1).map(|name| format!("{name:?}")).collect();
    if let Some(last) = names.get_mut(MOST) {
        *last = "...".into();
    }
    names.join(", ")
}
