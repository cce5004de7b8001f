//! Which of a file's channels are colour, vectors and depth, going by the names that renderers give them.

use super::vectors::Direction;

const COLOUR_NAMES: &[&str] = &["", "combined", "image", "rgba", "rgb", "beauty", "colour", "color", "c", "finalimage"];
const DEPTH_NAMES: &[&str] = &["depth", "z", "zdepth", "depthz", "pz", "scenedepth"];
/// In order of preference, each with the way that it usually points.
const VECTOR_NAMES: &[(&str, Direction)] = &[
    ("vector", Direction::ToPrevious),
    ("speed", Direction::ToPrevious),
    ("forward", Direction::ToNext),
    ("backward", Direction::ToPrevious),
    ("flow", Direction::ToNext),
    ("forwardflow", Direction::ToNext),
    ("backwardflow", Direction::ToPrevious),
    ("motion", Direction::FromPrevious),
    ("motionvector", Direction::FromPrevious),
    ("motionvectors", Direction::FromPrevious),
    ("vectors", Direction::FromPrevious),
    ("velocity", Direction::FromPrevious),
    ("vrayvelocity", Direction::FromPrevious),
    ("mv", Direction::FromPrevious),
];

#[derive(Clone, Debug, PartialEq)]
pub struct Channel {
    /// The index of its EXR part, and its index within that part.
    pub address: (usize, usize),
    /// Its name, as a user would type it.
    pub name: String,
    /// The view layer, the stereo view, or both with a dot between.
    pub layer: String,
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
        Self { address, name, layer: words.join("."), pass, component }
    }
}

/// In lower case, without punctuation.
fn plain(name: &str) -> String {
    name.chars().filter(|letter| letter.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// The channels of one layer that share a name.
#[derive(Clone)]
pub struct Pass<'a>(pub Vec<&'a Channel>);

impl<'a> Pass<'a> {
    pub fn name(&self) -> &'a str {
        self.0[0].name.rsplit_once('.').map_or("", |(stem, _)| stem)
    }

    pub fn layer(&self) -> &'a str {
        &self.0[0].layer
    }

    fn is_called(&self, name: &str) -> bool {
        plain(&self.0[0].pass) == name
    }

    /// Returns the channels named by the letters of `components`, stopping at the first that is missing. Returns `None`
    /// if that gives fewer than `least`.
    fn take(&self, components: &str, least: usize) -> Option<Vec<&'a Channel>> {
        let is = |channel: &Channel, letter: char| {
            let component = channel.component.to_lowercase();
            component.starts_with(letter)
                && (component.len() == 1 || ["red", "green", "blue", "alpha"].contains(&&*component))
        };
        let found = components.chars().map_while(|letter| self.0.iter().copied().find(|channel| is(channel, letter)));
        Some(found.collect::<Vec<_>>()).filter(|found| found.len() >= least)
    }

    /// Red, green, blue and perhaps alpha. Luminance alone stands for all three.
    fn as_colour(&self) -> Option<Vec<&'a Channel>> {
        let grey = || Some(self.take("yyya", 3)?).filter(|grey| self.0.len() <= grey.len() - 2);
        self.take("rgba", 3).or_else(grey)
    }

    fn as_vectors(&self) -> Option<Vec<&'a Channel>> {
        ["xyzw", "uv", "rgba"].iter().find_map(|components| self.take(components, 2))
    }

    fn as_depth(&self) -> Option<Vec<&'a Channel>> {
        let only = || (self.0.len() == 1).then(|| self.0.clone());
        ["z", "v", "r", "y", "x"].iter().find_map(|component| self.take(component, 1)).or_else(only)
    }
}

pub struct VectorChannels<'a> {
    /// One pair, or one for each neighbouring frame.
    pub channels: Vec<&'a Channel>,
    /// The direction that the first pair's name implies.
    pub direction: Option<Direction>,
    /// The second pair runs the opposite way in time, as with `forward` and `backward`. Blender's two pairs do not.
    pub pairs_oppose: bool,
}

/// One file's passes, narrowed to one layer.
pub struct Choice<'a> {
    passes: Vec<Pass<'a>>,
    pub layer: &'a str,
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

/// The layers that have a colour pass. Those that also have vectors come first, and Blender's default layer wins ties.
pub fn layers(channels: &[Channel]) -> Vec<&str> {
    let passes = passes(channels);
    let has = |layer: &str, test: &dyn Fn(&Choice<'_>) -> bool| test(&Choice { passes: passes.clone(), layer });
    let mut layers: Vec<&str> = Vec::new();
    for layer in passes.iter().map(Pass::layer) {
        if !layers.contains(&layer) && has(layer, &|choice| choice.usual_colour().is_some()) {
            layers.push(layer);
        }
    }
    layers.sort_by_key(|layer| (!has(layer, &|choice| choice.usual_vectors().is_some()), *layer != "ViewLayer"));
    layers
}

pub fn quoted_list<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    const MOST: usize = 24;
    let mut names: Vec<String> = names.into_iter().take(MOST + 1).map(|name| format!("{name:?}")).collect();
    if let Some(last) = names.get_mut(MOST) {
        *last = "...".into();
    }
    names.join(", ")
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
        Ok(Self { passes: passes(channels), layer })
    }

    fn called(&self, name: &str) -> impl Iterator<Item = &Pass<'a>> {
        self.passes.iter().filter(move |pass| pass.layer() == self.layer && pass.is_called(name))
    }

    fn usual_colour(&self) -> Option<Vec<&'a Channel>> {
        COLOUR_NAMES.iter().find_map(|name| self.called(name).find_map(Pass::as_colour))
    }

    fn usual_vectors(&self) -> Option<&Pass<'a>> {
        VECTOR_NAMES.iter().find_map(|(name, _)| self.called(name).find(|pass| pass.as_vectors().is_some()))
    }

    /// In a file supplied for just this pass, an unnamed or lone pass is used whatever its name.
    fn only_pass(&self, is_own_file: bool) -> Option<&Pass<'a>> {
        self.called("").next().or(self.passes.first().filter(|_| self.passes.len() == 1)).filter(|_| is_own_file)
    }

    fn named_pass(&self, wish: &str) -> Option<&Pass<'a>> {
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
        let pass = self.named_pass(wish).and_then(Pass::as_colour);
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
                return Ok(VectorChannels { channels, direction, pairs_oppose: false });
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
        let backward = self.called("backward").find_map(Pass::as_vectors);
        let backward = backward.filter(|_| wish.is_none() && pass.is_called("forward") && !is_two_way);
        channels.extend(backward.iter().flat_map(|backward| &backward[..2]));
        let direction = usual_direction(&channels[0].pass, is_blenders || is_two_way);
        Ok(VectorChannels { channels, direction, pairs_oppose: backward.is_some() })
    }
}

fn usual_direction(pass: &str, is_blenders: bool) -> Option<Direction> {
    let by_name = VECTOR_NAMES.iter().find(|(name, _)| *name == plain(pass)).map(|(_, direction)| *direction);
    is_blenders.then_some(Direction::ToPrevious).or(by_name)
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
