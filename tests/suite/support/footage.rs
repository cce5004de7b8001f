//! Made-up footage, as a renderer would save it, and its exact blur.

use std::path::Path;

use exr::prelude::{
    AnyChannel, AnyChannels, Encoding, FlatSamples, Image, Layer, LayerAttributes, ReadChannels, ReadLayers,
    WritableImage,
};
use glam::{Vec2, Vec3, Vec4, Vec4Swizzles};

use super::succeed;

pub const WIDTH: usize = 160;
pub const HEIGHT: usize = 96;

/// A flat shape that moves steadily. Its place is at frame 15, in pixels from the top left.
#[derive(Clone, Copy)]
pub struct Card {
    pub centre: Vec2,
    pub half: Vec2,
    pub is_round: bool,
    pub per_frame: Vec2,
    pub distance: f32,
    pub colour: Vec3,
    pub is_patterned: bool,
}

impl Card {
    pub fn wall(colour: [f32; 3]) -> Self {
        Self { is_patterned: true, distance: 20.0, ..Self::square([80.0, 48.0], 1e4, [0.0; 2], colour) }
    }

    pub fn square(centre: [f32; 2], half: f32, per_frame: [f32; 2], colour: [f32; 3]) -> Self {
        let (centre, half, per_frame, colour) = (centre.into(), Vec2::splat(half), per_frame.into(), colour.into());
        Self { centre, half, is_round: false, per_frame, distance: 5.0, colour, is_patterned: false }
    }

    pub fn disc(centre: [f32; 2], radius: f32, per_frame: [f32; 2], colour: [f32; 3]) -> Self {
        Self { is_round: true, ..Self::square(centre, radius, per_frame, colour) }
    }

    pub fn plain(self) -> Self {
        Self { is_patterned: false, ..self }
    }

    fn colour_at(&self, place: Vec2, frames: f32) -> Option<Vec4> {
        let own = place - self.centre - self.per_frame * frames;
        let inside = if self.is_round { (own / self.half).length() < 1.0 } else { own.abs().cmplt(self.half).all() };
        let wave = |x: f32, y: f32| (own.dot(Vec2::new(x, y)) + 2.0 * (0.09 * own.y + 0.05 * own.x).sin()).sin();
        let pattern = || 0.6 + 0.2 * wave(0.41, 0.13) + 0.15 * wave(-0.11, 0.37);
        inside.then(|| (self.colour * if self.is_patterned { pattern() } else { 1.0 }).extend(1.0))
    }
}

/// Nearest first.
#[derive(Clone)]
pub struct Cards(pub Vec<Card>);

pub fn centres() -> impl Iterator<Item = Vec2> {
    (0..WIDTH * HEIGHT).map(|index| Vec2::new((index % WIDTH) as f32, (index / WIDTH) as f32) + 0.5)
}

/// Places within a pixel, no two in one row or column.
fn within_pixel(sample: usize, count: usize) -> Vec2 {
    Vec2::new((sample as f32 * 0.618_034).fract(), (sample as f32 + 0.5) / count as f32) - 0.5
}

/// A frame's passes, by pixel.
#[derive(Clone)]
pub struct Passes {
    pub colour: Vec<Vec4>,
    pub depth: Vec<f32>,
    /// Pixels a frame, y down; averaged where surfaces meet, as Cycles does it.
    pub velocity: Vec<Vec2>,
}

impl Cards {
    fn front(&self, place: Vec2, frames: f32) -> Option<(&Card, Vec4)> {
        self.0.iter().find_map(|card| Some((card, card.colour_at(place, frames)?)))
    }

    pub fn passes(&self, frame: u32) -> Passes {
        let frames = frame as f32 - 15.0;
        let pixel = |centre: Vec2| {
            let hits =
                Vec::from_iter((0..32).filter_map(|sample| self.front(centre + within_pixel(sample, 32), frames)));
            let velocity = hits.iter().map(|(card, _)| card.per_frame).sum::<Vec2>() / hits.len().max(1) as f32;
            (hits.iter().map(|(_, colour)| colour / 32.0).sum::<Vec4>(), velocity)
        };
        let (colour, velocity) = centres().map(pixel).unzip();
        let depth = centres().map(|centre| self.front(centre, frames).map_or(1e10, |(card, _)| card.distance));
        Passes { colour, depth: depth.collect(), velocity }
    }

    /// Frame 15, exposed from `open` to `close` frames after it.
    pub fn truth(&self, open: f32, close: f32) -> Vec<Vec4> {
        const COUNT: usize = 400;
        let seen = |centre: Vec2, sample: usize| {
            let frames = open + (close - open) * (sample as f32 * std::f32::consts::SQRT_2).fract();
            self.front(centre + within_pixel(sample, COUNT), frames).map_or(Vec4::ZERO, |(_, colour)| colour)
        };
        centres().map(|centre| (0..COUNT).map(|sample| seen(centre, sample)).sum::<Vec4>() / COUNT as f32).collect()
    }

    /// As `0015.exr` and so on.
    pub fn save(&self, folder: &Path, frames: impl IntoIterator<Item = u32>) {
        frames.into_iter().for_each(|frame| self.passes(frame).save(&folder.join(format!("{frame:04}.exr"))));
    }
}

pub type Channels = Vec<(String, Vec<f32>)>;

/// A channel for each letter of `components`.
pub fn pass<T>(name: &str, components: &str, pixels: &[T], value: impl Fn(&T) -> Vec4) -> Channels {
    let name = |letter: char| if name.is_empty() { letter.into() } else { format!("{name}.{letter}") };
    let channel = |(lane, letter)| (name(letter), pixels.iter().map(|pixel| value(pixel)[lane]).collect());
    components.chars().enumerate().map(channel).collect()
}

impl Passes {
    pub fn as_blender_saves(&self) -> [Channels; 3] {
        [
            pass("ViewLayer.Combined", "RGBA", &self.colour, |&colour| colour),
            pass("ViewLayer.Vector", "XYZW", &self.velocity, |v| Vec4::new(-v.x, v.y, -v.x, v.y)),
            pass("ViewLayer.Depth", "Z", &self.depth, |&depth| Vec4::splat(depth)),
        ]
    }

    pub fn save(&self, path: &Path) {
        save_exr(path, self.as_blender_saves().concat());
    }
}

pub type Part = Layer<AnyChannels<FlatSamples>>;

pub fn part(size: (usize, usize), channels: Channels) -> Part {
    let channels = channels.into_iter().map(|(name, values)| AnyChannel::new(&*name, FlatSamples::F32(values)));
    Layer::new(size, LayerAttributes::default(), Encoding::UNCOMPRESSED, AnyChannels::sort(channels.collect()))
}

pub fn save_exr(path: &Path, channels: Channels) {
    std::fs::create_dir_all(path.parent().unwrap()).unwrap();
    Image::from_layer(part((WIDTH, HEIGHT), channels)).write().to_file(path).unwrap();
}

pub fn open_exr(path: &Path) -> Image<Part> {
    let reader = exr::prelude::read().no_deep_data().largest_resolution_level().all_channels();
    reader.first_valid_layer().all_attributes().pedantic().from_file(path).unwrap()
}

/// Of a file with the channels A, B, G and R.
pub fn read_rgba(path: &Path) -> Vec<Vec4> {
    let layer = open_exr(path).layer_data;
    let value =
        |channel: usize, index: usize| layer.channel_data.list[channel].sample_data.value_by_flat_index(index).to_f32();
    (0..layer.size.area()).map(|index| [3, 2, 1, 0].map(|channel| value(channel, index)).into()).collect()
}

/// The channels of one pass, as the first lanes of each pixel.
pub fn read_pass(path: &Path, name: &str, components: &str) -> Vec<Vec4> {
    let (channels, mut pixels) = (open_exr(path).layer_data.channel_data.list, vec![Vec4::ZERO; WIDTH * HEIGHT]);
    for (lane, letter) in components.chars().enumerate() {
        let channel = channels.iter().find(|channel| channel.name == *format!("{name}.{letter}")).unwrap();
        pixels.iter_mut().zip(channel.sample_data.values_as_f32()).for_each(|(pixel, value)| pixel[lane] = value);
    }
    pixels
}

/// Frames 14 to 16, with the beauty also split into two light passes that look nothing like it.
pub fn save_with_lights(folder: &Path, frames: impl Fn(u32) -> Passes) {
    for (frame, passes) in (14..=16).map(|frame| (frame, frames(frame))) {
        let shares = centres().map(|place| if (place.x + 2.0 * place.y) % 14.0 < 7.0 { 0.95 } else { 0.1 });
        let split: Vec<(Vec4, f32)> = passes.colour.iter().copied().zip(shares).collect();
        let key = pass("ViewLayer.Key", "RGB", &split, |(colour, share)| colour * share);
        let fill = pass("ViewLayer.Fill", "RGB", &split, |(colour, share)| colour * (1.0 - share));
        save_exr(&folder.join(format!("{frame:04}.exr")), [passes.as_blender_saves().concat(), key, fill].concat());
    }
}

/// For frames from `save_with_lights`, whose blurred beauty is known.
pub fn assert_lights_add_up(folder: &Path, options: &str, beauty: &[Vec4]) {
    succeed(folder, &format!("apply ####.exr --frame 15 --passes all {options} --out out/all.exr"));
    let [own, key, fill] = ["Combined", "Key", "Fill"]
        .map(|name| read_pass(&folder.join("out/all.exr"), &format!("ViewLayer.{name}"), "RGB"));
    let sum: Vec<Vec4> = key.iter().zip(fill).map(|(key, fill)| key + fill).collect();
    assert!(
        rms(&own, beauty) == 0.0 && worst(&sum, &own) < 0.004,
        "{options}: {} {}",
        rms(&own, beauty),
        worst(&sum, &own)
    );
}

/// Runs `apply` under validation, and returns its picture and what it said besides.
pub fn apply(folder: &Path, arguments: &str) -> (Vec<Vec4>, String) {
    let said = succeed(folder, &format!("apply {arguments} --out out/result.exr")).stderr;
    (read_rgba(&folder.join("out/result.exr")), said)
}

/// The largest difference in any channel.
pub fn worst(a: &[Vec4], b: &[Vec4]) -> f32 {
    assert!(a.len() == b.len() && a.iter().all(|pixel| pixel.is_finite()));
    a.iter().zip(b).map(|(a, b)| (*a - *b).abs().max_element()).fold(0.0, f32::max)
}

/// The root of the mean square difference in colour.
pub fn rms(a: &[Vec4], b: &[Vec4]) -> f32 {
    assert_eq!(a.len(), b.len());
    (a.iter().zip(b).map(|(a, b)| (*a - *b).xyz().length_squared()).sum::<f32>() / (3 * a.len()) as f32).sqrt()
}
