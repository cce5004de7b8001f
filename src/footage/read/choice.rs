//! Which of a file's channels are colour, vectors and depth.

use super::channels::{Channel, Pass, passes, quoted_list};
use super::names::{COLOUR_NAMES, DEPTH_NAMES, TWO_WAY_NAMES, VECTOR_NAMES, is_unreals, plain, usual_direction};
use crate::footage::vectors::Direction;

pub struct VectorChannels<'a> {
    /// One pair, or one for each neighbouring frame.
    pub channels: Vec<&'a Channel>,
    /// The direction that the first pair's name implies.
    pub direction: Option<Direction>,
    /// The second pair runs the opposite way in time, as with `forward` and `backward`. Blender's two pairs do not.
    pub pairs_oppose: bool,
    /// Unreal's vectors are centred on 0.5, and span twice the picture.
    pub are_unreals: bool,
}

/// One file's passes, narrowed to one layer.
pub struct Choice<'a> {
    passes: Vec<Pass<'a>>,
    pub layer: &'a str,
    /// The layer that gives vectors and depth. A layer with no vectors, as Blender's compositor writes, borrows them.
    pub data_layer: &'a str,
}

/// The layers that have a colour pass. Those that also have vectors come first, and Blender's default layer wins ties.
pub fn layers(channels: &[Channel]) -> Vec<&str> {
    let passes = passes(channels);
    let has = |layer: &str, test: &dyn Fn(&Choice<'_>) -> bool| {
        test(&Choice { passes: passes.clone(), layer, data_layer: layer })
    };
    let mut layers: Vec<&str> = Vec::new();
    for layer in passes.iter().map(Pass::layer) {
        if !layers.contains(&layer) && has(layer, &|choice| choice.usual_colour().is_some()) {
            layers.push(layer);
        }
    }
    layers.sort_by_key(|layer| (!has(layer, &|choice| choice.usual_vectors().is_some()), *layer != "ViewLayer"));
    layers
}

impl<'a> Choice<'a> {
    /// `wish` is a layer, a view, or both with a dot between.
    pub fn new(channels: &'a [Channel], wish: Option<&str>) -> Result<Self, String> {
        let known = layers(channels);
        let layer = match wish {
            None => known.first().copied().unwrap_or_else(|| channels.first().map_or("", |channel| &channel.layer)),
            Some(wish) => {
                let in_part = |layer: &&str| layer.rsplit_once('.').is_some_and(|(a, b)| a == wish || b == wish);
                let found = known.iter().copied().find(|layer| *layer == wish);
                found.or_else(|| known.iter().copied().find(in_part)).ok_or_else(|| match known[..] {
                    [] | [""] => format!("it has no layer {wish:?}, nor any other; leave out --layer"),
                    _ => format!("it has no layer {wish:?}; give --layer one of {}", quoted_list(known.clone())),
                })?
            }
        };
        let with_data_from = |data_layer: &'a str| Self { passes: passes(channels), layer, data_layer };
        // Another stereo view's vectors would not fit.
        let view = |layer: &str| channels.iter().find(|channel| channel.layer == layer).map(|channel| &channel.view);
        let lenders = [layer].into_iter().chain(known).filter(|other| view(other) == view(layer));
        Ok(lenders.map(with_data_from).find(|choice| choice.usual_vectors().is_some()).unwrap_or(with_data_from(layer)))
    }

    fn called_in(&self, layer: &'a str, name: &str) -> impl Iterator<Item = &Pass<'a>> {
        self.passes.iter().filter(move |pass| pass.layer() == layer && pass.is_called(name))
    }

    fn called(&self, name: &str) -> impl Iterator<Item = &Pass<'a>> {
        self.called_in(self.data_layer, name)
    }

    /// RenderMan, among others, keeps the beauty's alpha apart from it.
    fn with_alpha(&self, mut colour: Vec<&'a Channel>) -> Vec<&'a Channel> {
        if colour.len() == 3 && COLOUR_NAMES.contains(&&*plain(&colour[0].pass)) {
            let apart = ["", "a", "alpha"].into_iter().flat_map(|name| self.called_in(self.layer, name));
            colour.extend(
                apart
                    .filter(|pass| pass.as_colour().is_none())
                    .find_map(|pass| pass.take("a", 1))
                    .into_iter()
                    .flatten(),
            );
        }
        colour
    }

    fn usual_colour(&self) -> Option<Vec<&'a Channel>> {
        COLOUR_NAMES
            .iter()
            .find_map(|name| self.called_in(self.layer, name).find_map(Pass::as_colour))
            .map(|colour| self.with_alpha(colour))
    }

    fn usual_vectors(&self) -> Option<&Pass<'a>> {
        VECTOR_NAMES.iter().find_map(|(name, _)| self.called(name).find(|pass| pass.as_vectors().is_some()))
    }

    /// In a file supplied for just this pass, an unnamed or lone pass is used whatever its name.
    fn only_pass(&self, is_own_file: bool) -> Option<&Pass<'a>> {
        self.called("").next().or(self.passes.first().filter(|_| self.passes.len() == 1)).filter(|_| is_own_file)
    }

    pub fn named_pass(&self, wish: &str) -> Option<&Pass<'a>> {
        let fits = |pass: &&Pass<'a>| pass.name() == wish || pass.0[0].pass.eq_ignore_ascii_case(wish);
        self.passes.iter().filter(fits).min_by_key(|pass| pass.layer() != self.layer)
    }

    /// Channels by name, with commas between.
    fn named_channels(&self, flag: &str, wish: &str, counts: &[usize]) -> Result<Vec<&'a Channel>, String> {
        let all = || self.passes.iter().flat_map(|pass| pass.0.iter().copied());
        let find = |name: &str| {
            let in_layer = |channel: &Channel| format!("{}.{}", channel.pass, channel.component) == name;
            let fits = |channel: &&Channel| channel.name == name || in_layer(channel);
            all().filter(fits).min_by_key(|channel| channel.layer != self.layer).ok_or_else(|| {
                let names = quoted_list(all().map(|channel| &*channel.name));
                format!("it has no pass or channel {name:?} that {flag} could use; its channels are {names}")
            })
        };
        let found = wish.split(',').map(|name| find(name.trim())).collect::<Result<Vec<_>, _>>()?;
        let counts_in_words = || counts.iter().map(usize::to_string).collect::<Vec<_>>().join(" or ");
        if counts.contains(&found.len()) {
            Ok(found)
        } else {
            Err(format!("{flag} takes a pass, or {} channel(s) with commas between", counts_in_words()))
        }
    }

    fn pass_names(&self) -> String {
        quoted_list(self.passes.iter().map(|pass| if pass.name().is_empty() { "RGBA" } else { pass.name() }))
    }

    pub fn colour(&self, wish: Option<&str>, is_own_file: bool) -> Result<Vec<&'a Channel>, String> {
        let Some(wish) = wish else {
            return self.usual_colour().or_else(|| self.only_pass(is_own_file)?.as_colour()).ok_or_else(|| {
                format!("it has no colour pass by a usual name; name one with --colour. It has {}", self.pass_names())
            });
        };
        let pass = self.named_pass(wish).and_then(Pass::as_colour).map(|colour| self.with_alpha(colour));
        pass.map_or_else(|| self.named_channels("--colour", wish, &[3, 4]), Ok)
    }

    pub fn depth(&self, wish: Option<&str>, is_own_file: bool) -> Result<Option<&'a Channel>, String> {
        let found = match wish {
            Some(wish) => {
                let pass = self.named_pass(wish).and_then(Pass::as_depth);
                Some(pass.map_or_else(|| self.named_channels("--depth", wish, &[1]), Ok)?)
            }
            None => (DEPTH_NAMES.iter().find_map(|name| self.called(name).find_map(Pass::as_depth)))
                .or_else(|| self.called("").find_map(|pass| pass.take("z", 1)))
                .or_else(|| self.only_pass(is_own_file)?.as_depth()),
        };
        if found.is_none() && is_own_file {
            return Err(format!("it has no depth; name it with --depth FILE:PASS. It has {}", self.pass_names()));
        }
        Ok(found.map(|found| found[0]))
    }

    /// A mask's first channel, and then its alpha if it has both.
    pub fn mask(&self, wish: Option<&str>) -> Result<Vec<&'a Channel>, String> {
        let pass = wish.map_or_else(|| self.only_pass(true), |wish| self.named_pass(wish));
        let found = pass.and_then(|pass| Some([pass.as_depth()?, pass.take("a", 1).unwrap_or_default()].concat()));
        match (found, wish) {
            (Some(found), _) => Ok(found),
            (None, Some(wish)) => self.named_channels("--sharp-mask", wish, &[1]),
            (None, None) => Err(format!("name its mask with --sharp-mask FILE:PASS. It has {}", self.pass_names())),
        }
    }

    pub fn vectors(
        &self,
        wish: Option<&str>,
        is_own_file: bool,
        is_blenders: bool,
    ) -> Result<VectorChannels<'a>, String> {
        let pass = match wish {
            Some(wish) => self.named_pass(wish),
            None => self.usual_vectors().or(self.only_pass(is_own_file)),
        };
        let (pass, mut channels) = match (pass.and_then(|pass| Some((pass, pass.as_vectors()?))), wish) {
            (Some(found), _) => found,
            (None, Some(wish)) => {
                let channels = self.named_channels("--vectors", wish, &[2, 4])?;
                let direction = usual_direction(&channels[0].pass, is_blenders || channels.len() == 4);
                return Ok(VectorChannels { channels, direction, pairs_oppose: false, are_unreals: false });
            }
            (None, None) => {
                return Err(format!(
                    "it has no vector pass, only {}. In Blender, tick Vector and Z under View Layer > Passes > Data, \
                     leave Render > Motion Blur off, and save as OpenEXR MultiLayer. Otherwise give the pass or its \
                     file with --vectors",
                    self.pass_names()
                ));
            }
        };
        // Other renderers fill the third and fourth channel with depth, alpha or nothing.
        let is_two_way = channels.len() == 4
            && (is_blenders || pass.is_called("vector") || channels[3].component.eq_ignore_ascii_case("w"));
        channels.truncate(if is_two_way { 4 } else { 2 });
        let partner =
            TWO_WAY_NAMES.iter().find(|[forward, _]| wish.is_none() && pass.is_called(forward) && !is_two_way);
        let backward = partner.and_then(|[_, backward]| self.called(backward).find_map(Pass::as_vectors));
        channels.extend(backward.iter().flat_map(|backward| &backward[..2]));
        let direction = usual_direction(&channels[0].pass, is_blenders || is_two_way);
        let are_unreals = is_unreals(&channels[0].pass);
        Ok(VectorChannels { channels, direction, pairs_oppose: backward.is_some(), are_unreals })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn single_part(names: &[&str], views: &[&str]) -> Vec<Channel> {
        let views: Vec<String> = views.iter().map(|&view| view.into()).collect();
        names.iter().enumerate().map(|(index, name)| Channel::new((0, index), name, "", None, &views)).collect()
    }

    fn chosen(channels: &[Channel], layer: Option<&str>) -> Vec<String> {
        let choice = Choice::new(channels, layer).unwrap();
        let (colour, vectors) = (choice.colour(None, false).unwrap(), choice.vectors(None, false, false).unwrap());
        let all = [colour[0]].into_iter().chain(vectors.channels).chain(choice.depth(None, false).unwrap());
        all.map(|channel| channel.name.clone()).collect()
    }

    #[test]
    fn a_layers_name_may_hold_dots_and_spaces() {
        let passes = ["Combined.B", "Combined.G", "Combined.R", "Depth.Z", "Vector.X", "Vector.Y"];
        let names = passes.map(|pass| format!("My Layer.001.{pass}"));
        let mut names: Vec<&str> = names.iter().map(String::as_str).collect();
        names.splice(0..0, ["Composite.Combined.B", "Composite.Combined.G", "Composite.Combined.R"]);
        let channels = single_part(&names, &[]);
        assert_eq!(layers(&channels), ["My Layer.001", "Composite"]);
        assert_eq!(chosen(&channels, None), [5, 7, 8, 6].map(|index| names[index]));
    }

    #[test]
    fn stereo_views_are_layers_in_one_part_or_many() {
        let names = ["B", "G", "R", "Z", "forward.left.u", "forward.left.v", "forward.right.u", "forward.right.v"];
        let one = single_part(&[&names[..], &["left.B", "left.G", "left.R", "left.Z"]].concat(), &["right", "left"]);
        assert_eq!(chosen(&one, None), ["R", "forward.right.u", "forward.right.v", "Z"]);
        assert_eq!(chosen(&one, Some("left")), ["left.R", "forward.left.u", "forward.left.v", "left.Z"]);

        let parts = [("rgba", &["B", "G", "R"][..]), ("depth", &["Z"]), ("motion", &["G", "R"])];
        let mut many = Vec::new();
        for (view, (part, names)) in ["right", "left"].into_iter().flat_map(|view| parts.map(|part| (view, part))) {
            let channel = |name: &&str| Channel::new((0, 0), name, &format!("{part}_{view}"), Some(view), &[]);
            many.extend(names.iter().map(channel));
        }
        assert_eq!(layers(&many), ["right", "left"]);
        assert_eq!(chosen(&many, Some("left")), ["R", "motion.R", "motion.G", "depth.Z"]);
    }
}
