//! A disc that moves before a wall, in a pan or not, drawn as an engine would draw it.

use ash::vk::{self, Format};
use glam::{Mat4, UVec2, Vec2, Vec3, Vec4};
use half::f16;

use super::Rig;
use crate::gpu::commands::{Load, Target};
use crate::gpu::download::download;
use crate::gpu::frames::Frame;
use crate::gpu::memory::{Image, all_levels};
use crate::gpu::sync::Use;
use crate::*;
use vblur_plan::given::Area;

pub type Pixels = Vec<[f32; 4]>;

pub const SIZE: UVec2 = UVec2::new(192, 96);
pub const WHOLE: Area = Area { corner: UVec2::ZERO, size: SIZE };
pub const VELOCITY_FILTERS: [Filter; 2] = [Filter::Object, Filter::Reconstruct];

/// Places and motions are in pixels of a picture of `SIZE`, whatever size it is drawn at.
#[derive(Clone, Copy)]
pub struct World {
    /// The disc's motion on screen, and the part of that which the camera causes; the wall gets half of this.
    pub disc: Vec2,
    pub pan: Vec2,
    pub frame: f32,
    pub picture: Area,
    pub render: Area,
    pub jitter: Vec2,
}

pub const WORLD: World = World {
    // Not round, as taps that fall exactly between two pixels may go either way.
    disc: Vec2::new(28.25, 8.375),
    pan: Vec2::ZERO,
    frame: 0.0,
    picture: WHOLE,
    render: WHOLE,
    jitter: Vec2::ZERO,
};
pub const PANNING: World = World { pan: Vec2::new(-16.75, 4.25), ..WORLD };

pub fn rect(area: Area) -> vk::Rect2D {
    crate::gpu::memory::rect(area.corner, area.size)
}

impl World {
    pub fn on_disc(&self, place: Vec2) -> bool {
        place.distance(Vec2::new(70.3, 42.2) + self.disc * self.frame) < 24.0
    }

    pub fn depth(&self, place: Vec2) -> f32 {
        if self.on_disc(place) { 0.0 } else { 0.5 }
    }

    pub fn camera_motion(&self, place: Vec2) -> Vec2 {
        self.pan * (1.0 - self.depth(place))
    }

    pub fn motion(&self, place: Vec2) -> Vec2 {
        if self.on_disc(place) { self.disc } else { self.camera_motion(place) }
    }

    pub fn wall(&self, place: Vec2) -> [f32; 4] {
        let wave = ((place - 0.5 * self.pan * self.frame) * 0.45).map(f32::sin) * 0.2 + 0.3;
        [0.05, wave.x, wave.y, 1.0]
    }

    pub fn colour(&self, place: Vec2) -> [f32; 4] {
        let stripe = ((place - self.disc * self.frame).x * 0.5).sin() * 0.2 + 0.7;
        if self.on_disc(place) { [stripe, 0.2, 0.1, 1.0] } else { self.wall(place) }
    }

    pub fn at_frame(self, frame: u32) -> Self {
        Self { frame: frame as f32, ..self }
    }
}

pub fn places() -> impl Iterator<Item = Vec2> {
    (0..SIZE.element_product()).map(|index| UVec2::new(index % SIZE.x, index / SIZE.x).as_vec2() + 0.5)
}

impl Rig {
    /// Outside the area it holds what no filter may read.
    pub fn drawn<T: bytemuck::Pod>(
        &mut self,
        area: Area,
        jitter: Vec2,
        format: Format,
        at: impl Fn(Vec2) -> T,
    ) -> vk::ImageView {
        let garbage: T = bytemuck::pod_read_unaligned(&[0x4c; 16][..size_of::<T>()]);
        self.image(self.image_size, format, |pixel| {
            let place = (pixel.as_vec2() - area.corner.as_vec2() + 0.5 - jitter) / area.size.as_vec2() * SIZE.as_vec2();
            if pixel.cmpge(area.corner).all() && pixel.cmplt(area.end()).all() { at(place) } else { garbage }
        })
    }

    pub fn rendered<T: bytemuck::Pod>(
        &mut self,
        world: World,
        format: Format,
        at: impl Fn(Vec2) -> T,
    ) -> vk::ImageView {
        self.drawn(world.render, world.jitter, format, at)
    }

    pub fn velocity(&mut self, world: World, at: impl Fn(Vec2) -> Vec2) -> vk::ImageView {
        self.rendered(world, Format::R16G16_SFLOAT, |place| at(place).to_array().map(f16::from_f32))
    }

    pub fn inputs_of(&mut self, world: World) -> Inputs {
        let (halves, to_render) = (Format::R16G16B16A16_SFLOAT, world.render.size.as_vec2() / SIZE.as_vec2());
        let colour = self.drawn(world.picture, Vec2::ZERO, halves, |place| world.colour(place).map(f16::from_f32));
        let depth = self.rendered(world, Format::R32_SFLOAT, |place| world.depth(place));
        let velocity = self.velocity(world, |place| world.motion(place) * to_render);
        let path = |motion: Vec2| {
            let offsets =
                [-0.125, -0.25, 0.125, 0.25].map(|frames| (motion * to_render * frames).to_array().map(f16::from_f32));
            bytemuck::cast::<_, [u32; 4]>(offsets).map(|word| word | 1)
        };
        let mut inputs = Inputs::new(colour, depth, velocity, vk::ImageView::null());
        inputs.paths = Some(self.rendered(world, Format::R32G32B32A32_UINT, |place| path(world.motion(place))));
        inputs.hidden = Some(HiddenLayer::new(
            self.rendered(world, halves, |place| world.wall(place).map(f16::from_f32)),
            self.rendered(world, Format::R32_SFLOAT, |_| 0.5f32),
            self.rendered(world, Format::R32G32B32A32_UINT, |place| {
                if world.on_disc(place) { path(0.5 * world.pan) } else { [0; 4] }
            }),
        ));
        let shift = Vec4::from((2.0 * world.pan / SIZE.as_vec2(), 0.0, 0.0));
        inputs.previous_clip_from_clip =
            Some(Mat4::from_cols(Vec4::X, Vec4::Y, Vec4::Z + shift, Vec4::W - shift).to_cols_array_2d());
        inputs.picture_rect = (world.picture != WHOLE).then(|| rect(world.picture));
        inputs.render_rect = (world.render != world.picture).then(|| rect(world.render));
        inputs
    }

    pub fn blurred(&mut self, filter: Filter, inputs: Inputs) -> Pixels {
        let output = Image::target(self.frames.device(), "output", SIZE, Format::R16G16B16A16_SFLOAT).unwrap();
        self.submit(filter, &Inputs { output: output.view(), ..inputs }, &output).unwrap();
        download(&mut self.frames, &output).unwrap()
    }

    /// The second of two frames, which so has history.
    pub fn shot(&mut self, filter: Filter, world: World, change: impl Fn(&mut Self, World, &mut Inputs)) -> Pixels {
        self.blur.camera_cut();
        let [_, second] = [0, 1].map(|frame| {
            let mut inputs = self.inputs_of(world.at_frame(frame));
            change(self, world.at_frame(frame), &mut inputs);
            self.blurred(filter, inputs)
        });
        second
    }

    pub fn plain(&mut self, filter: Filter, world: World) -> Pixels {
        self.shot(filter, world, |_, _, _| {})
    }

    pub fn cleared_output(&mut self) -> Image {
        let output = Image::target(self.frames.device(), "output", SIZE, Format::R16G16B16A16_SFLOAT).unwrap();
        let cleared = [Target::new(&output, Load::Clear(7.0))];
        self.frames.run(|frame| frame.commands.render(&cleared, rect(WHOLE), || Ok(()))).unwrap();
        output
    }

    /// With the output's contents kept, and every image in the layout that `inputs` names for it.
    pub fn blurred_over(&mut self, filter: Filter, inputs: Inputs, output: &Image) -> Pixels {
        let inputs = Inputs { output: output.view(), ..inputs };
        self.blur.resize(output.size.into()).unwrap();
        let layout_of = |image: &Image| Some(inputs.images().find(|(_, view, _)| *view == image.view())?.2);
        let given = self.images.iter().filter_map(|image| Some((image, layout_of(image)?)));
        let changes: Vec<_> = given.chain([(output, inputs.layouts.output)]).collect();
        let record = |frame: &mut Frame<'_>| {
            let change = |is_back: bool| {
                for &(image, layout) in &changes {
                    let (from, to) =
                        if is_back { (layout, Use::SAMPLED.layout) } else { (Use::SAMPLED.layout, layout) };
                    let barrier = Use::UNKNOWN.image_barrier(Use::UNKNOWN, image.handle.raw, all_levels(image.format));
                    frame.commands.transitions(&[barrier.old_layout(from).new_layout(to)]);
                }
            };
            change(false);
            // SAFETY: the images are as `inputs` says, and `run` waits for the frame.
            unsafe {
                self.blur.record(frame.commands.raw, frame.number, &inputs, &changed!(self.settings, filter = filter))
            }
            .map(|()| change(true))
        };
        self.frames.run(record).unwrap();
        self.as_floats(output)
    }

    /// Through a blur that only copies, as that reads any format.
    pub fn as_floats(&mut self, image: &Image) -> Pixels {
        let floats = Image::target(self.frames.device(), "floats", image.size, Format::R32G32B32A32_SFLOAT).unwrap();
        let device = self.frames.device().clone();
        let desc = BlurDesc { output_format: floats.format, ..BlurDesc::on_own(&device) };
        let (null, off) = (vk::ImageView::null(), changed!(BlurSettings::default(), filter = Filter::Off));
        let inputs = Inputs::new(image.view(), null, null, floats.view());
        // SAFETY: the device outlives the blur, and `run` waits for the frame.
        unsafe {
            let mut copier = Blur::new(&BlurDesc { size: image.size.into(), ..desc }).unwrap();
            let copy = |frame: &mut Frame<'_>| {
                frame.commands.lend(&floats, || copier.record(frame.commands.raw, 0, &inputs, &off))
            };
            self.frames.run(copy).unwrap();
        }
        download(&mut self.frames, &floats).unwrap()
    }

    /// `PANNING` in images that are just large enough.
    pub fn alone(&mut self, filter: Filter, size: UVec2) -> Pixels {
        let output = Image::target(self.frames.device(), "output", size, Format::R16G16B16A16_SFLOAT).unwrap();
        self.image_size = size;
        for frame in 0..2 {
            let world = World { picture: Area::whole(size), render: Area::whole(size), ..PANNING.at_frame(frame) };
            let inputs = Inputs { picture_rect: None, output: output.view(), ..self.inputs_of(world) };
            self.submit(filter, &inputs, &output).unwrap();
        }
        self.image_size = SIZE;
        download(&mut self.frames, &output).unwrap()
    }
}

pub fn psnr(a: &[[f32; 4]], b: &[[f32; 4]]) -> f32 {
    assert_eq!(a.len(), b.len());
    let squares = a.iter().zip(b).map(|(a, b)| Vec3::from_slice(a).distance_squared(Vec3::from_slice(b)));
    -10.0 * (squares.sum::<f32>() / (3 * a.len()) as f32 + 1e-12).log10()
}

#[track_caller]
pub fn assert_like(picture: &[[f32; 4]], plain: &[[f32; 4]], least_db: f32, case: impl std::fmt::Debug) {
    let db = psnr(picture, plain);
    assert!(db >= least_db, "{case:?}: {db:.1} dB from the plain case, not {least_db:.1}");
}

pub fn area(x: u32, y: u32, width: u32, height: u32) -> Area {
    Area { corner: UVec2::new(x, y), size: UVec2::new(width, height) }
}

pub fn cropped(picture: &[[f32; 4]], area: Area) -> Pixels {
    let is_inside = |place: Vec2| place.cmpgt(area.corner.as_vec2()).all() && place.cmplt(area.end().as_vec2()).all();
    places().zip(picture).filter(|(place, _)| is_inside(*place)).map(|(_, pixel)| *pixel).collect()
}
