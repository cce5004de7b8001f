//! The public interface on made-up images: a striped box that moves before a still background.

mod engines;
mod fast;
mod jumps;
mod mistakes;
mod world;

use ash::vk::{self, Format};
use glam::{Mat4, UVec2, Vec2, Vec3};
use half::f16;

use super::*;
use crate::Validation;
use crate::gpu::download::download;
use crate::gpu::frames::Frames;
use crate::gpu::frames::tests::validated_frames;
use crate::gpu::memory::Image;
use crate::gpu::transfer::Batch;

const FILTERS: [Filter; 4] = [Filter::Camera, Filter::Object, Filter::Reconstruct, Filter::Layered];

fn in_pixels() -> Conventions {
    changed!(Conventions::default(), velocity_unit = VelocityUnit::Pixels)
}

#[derive(Clone, Copy)]
struct Shot {
    size: UVec2,
    velocity_px: Vec2,
    /// Put in one pixel's colour and another's motion.
    poison: Option<f32>,
}

const SHOT: Shot = Shot { size: UVec2::new(128, 64), velocity_px: Vec2::new(16.0, 8.0), poison: None };
const POISONED_COLOUR: UVec2 = UVec2::new(60, 30);

struct Rig {
    frames: Frames,
    blur: Blur,
    settings: BlurSettings,
    /// Nothing here waits for a frame before the next is recorded, so inputs stay alive to the end.
    images: Vec<Image>,
    /// Of the images that `world` draws.
    image_size: UVec2,
}

fn with_rig(conventions: Conventions, test: impl FnOnce(&mut Rig)) {
    let validation = Validation::default();
    let frames = validated_frames(&validation);
    let device = frames.device();
    let mut desc = BlurDesc::new(&device.instance, device.physical, &device.raw, [1, 1]);
    (desc.conventions, desc.frames_in_flight) = (conventions, 2);
    // SAFETY: `keep_alive` outlives the rig.
    let (blur, keep_alive) = (unsafe { Blur::new(&desc) }.unwrap(), device.clone());
    test(&mut Rig { frames, blur, settings: BlurSettings::default(), images: Vec::new(), image_size: world::SIZE });
    drop(keep_alive);
    assert_eq!(validation.errors() + validation.warnings(), 0);
}

impl Rig {
    fn image<T: bytemuck::Pod>(&mut self, size: UVec2, format: Format, texel: impl Fn(UVec2) -> T) -> vk::ImageView {
        let texels: Vec<T> = (0..size.element_product()).map(|i| texel(UVec2::new(i % size.x, i / size.x))).collect();
        let mut batch = Batch::new(&mut self.frames);
        self.images.push(batch.image("input", size, format, false, bytemuck::cast_slice(&texels)).unwrap());
        batch.finish().unwrap();
        self.images.last().unwrap().view()
    }

    fn inputs(&mut self, shot: Shot) -> (Inputs, Image) {
        let (Shot { size, velocity_px, poison }, conventions) = (shot, self.blur.setup.conventions);
        let in_box = |at: UVec2| (40..80).contains(&at.x) && (20..44).contains(&at.y);
        let poisoned = |at: UVec2, place: UVec2, value: f32| poison.filter(|_| at == place).unwrap_or(value);
        let motion =
            |at: UVec2| if in_box(at) { velocity_px * poisoned(at, UVec2::new(50, 25), 1.0) } else { Vec2::ZERO };
        let sign = |negative: bool| if negative { -1.0 } else { 1.0 };
        let unit = match conventions.velocity_unit {
            VelocityUnit::Pixels => Vec2::ONE,
            VelocityUnit::Uv => 1.0 / size.as_vec2(),
            VelocityUnit::Ndc => 2.0 / size.as_vec2(),
            other => unreachable!("{other:?}"),
        } * Vec2::new(1.0, sign(conventions.velocity_y_up))
            * sign(conventions.velocity_points_back);

        let colour = self.image(size, Format::R16G16B16A16_SFLOAT, |at| {
            let stripe = ((at.x / 3 + at.y / 5) % 2) as f32;
            [poisoned(at, POISONED_COLOUR, f32::from(in_box(at))), stripe, 0.25, (at.x % 4) as f32 / 4.0]
                .map(f16::from_f32)
        });
        let depth =
            self.image(
                size,
                Format::R32_SFLOAT,
                |at| if in_box(at) == conventions.reversed_depth { 0.75f32 } else { 0.25 },
            );
        let velocity = self.image(size, Format::R16G16_SFLOAT, |at| (motion(at) * unit).to_array().map(f16::from_f32));
        let paths = self.image(size, Format::R32G32B32A32_UINT, |at| {
            [-0.125, -0.25, 0.125, 0.25].map(|frames| (motion(at) * frames).to_array().map(f16::from_f32))
        });
        let output = Image::target(self.frames.device(), "output", size, Format::R16G16B16A16_SFLOAT).unwrap();
        let mut inputs = Inputs::new(colour, depth, velocity, output.view());
        let shift = -2.0 * velocity_px / size.as_vec2() * Vec2::new(1.0, sign(conventions.clip_y_up));
        inputs.previous_clip_from_clip = Some(Mat4::from_translation(Vec3::from((shift, 0.0))).to_cols_array_2d());
        inputs.paths = Some(paths);
        (inputs, output)
    }

    fn submit(&mut self, filter: Filter, inputs: &Inputs, output: &Image) -> Result<()> {
        self.blur.resize(output.size.into())?;
        let settings = changed!(self.settings, filter = filter);
        self.frames.submit(None, |frame| {
            // SAFETY: the images are as `Inputs` asks, and `Frames` has waited for the older frames.
            frame
                .commands
                .lend(output, || unsafe { self.blur.record(frame.commands.raw, frame.number, inputs, &settings) })
        })
    }

    fn run(&mut self, filter: Filter, shot: Shot) -> Vec<[f32; 4]> {
        let (inputs, output) = self.inputs(shot);
        self.submit(filter, &inputs, &output).unwrap();
        download(&mut self.frames, &output).unwrap()
    }
}

#[test]
fn every_convention_gives_the_same_picture_and_alpha_passes_through() {
    let mut expected = Vec::new();
    with_rig(in_pixels(), |rig| {
        let sharp = rig.run(Filter::Off, SHOT);
        expected = FILTERS.map(|filter| rig.run(filter, SHOT)).into();
        for picture in &expected {
            assert!(picture.iter().zip(&sharp).all(|(blurred, sharp)| blurred[3] == sharp[3]));
            assert!(picture.iter().zip(&sharp).filter(|(blurred, sharp)| blurred != sharp).count() > 500);
        }
    });
    for conventions in [
        changed!(in_pixels(), velocity_unit = VelocityUnit::Uv, reversed_depth = true),
        changed!(in_pixels(), velocity_unit = VelocityUnit::Ndc, velocity_y_up = true, clip_y_up = true),
        changed!(in_pixels(), velocity_points_back = true),
    ] {
        with_rig(conventions, |rig| {
            for (filter, expected) in FILTERS.into_iter().zip(&expected) {
                assert!(rig.run(filter, SHOT) == *expected, "{filter:?} differs with {conventions:?}");
            }
        });
    }
}

#[test]
fn one_nan_or_infinite_pixel_does_not_spread() {
    with_rig(in_pixels(), |rig| {
        for (filter, poison) in
            FILTERS.into_iter().flat_map(|filter| [f32::NAN, f32::INFINITY].map(|poison| (filter, poison)))
        {
            // The second frame has the first in its history.
            for _ in 0..2 {
                let picture = rig.run(filter, Shot { poison: Some(poison), ..SHOT });
                let spoiled =
                    (0..).zip(picture).filter(|(_, pixel)| !pixel.iter().all(|channel| (0.0..=1.0).contains(channel)));
                let elsewhere =
                    spoiled.filter(|(index, _)| *index != POISONED_COLOUR.y * SHOT.size.x + POISONED_COLOUR.x).count();
                assert_eq!(elsewhere, 0, "{filter:?} spreads {poison}");
            }
        }
    });
}

#[test]
fn the_blur_keeps_its_own_history_until_a_cut_or_a_resize() {
    with_rig(in_pixels(), |rig| {
        let still = Shot { velocity_px: Vec2::ZERO, ..SHOT };
        let wider = Shot { size: SHOT.size + 1, ..still };
        let (sharp, sharp_wider) = (rig.run(Filter::Off, still), rig.run(Filter::Off, wider));
        let trail = rig.run(Filter::Object, SHOT);
        assert!(rig.run(Filter::Object, still) == trail, "the previous velocity should win");
        rig.run(Filter::Object, SHOT);
        rig.blur.camera_cut();
        assert!(rig.run(Filter::Object, still) == sharp);
        rig.run(Filter::Object, SHOT);
        assert!(rig.run(Filter::Object, wider) == sharp_wider);
    });
}

#[test]
fn resizes_and_switches_with_frames_in_flight_are_valid_and_leave_memory_flat() {
    with_rig(in_pixels(), |rig| {
        let sizes = [UVec2::new(128, 64), UVec2::new(1, 1), UVec2::new(17, 9)];
        let shots = sizes.map(|size| rig.inputs(Shot { size, ..SHOT }));
        let mut memory = Vec::new();
        for frame in 0..48 {
            let (inputs, output) = &shots[frame % 3];
            rig.submit(FILTERS[frame % 4], inputs, output).unwrap();
            memory.push(rig.blur.memory_bytes());
        }
        rig.frames.finish().unwrap();
        assert!(memory.iter().any(|&bytes| bytes > 0));
        assert_eq!(memory[12..24], memory[36..]);
    });
}

#[test]
fn a_missing_input_is_named() {
    with_rig(in_pixels(), |rig| {
        let (whole, output) = rig.inputs(SHOT);
        let null = vk::ImageView::null();
        for (filter, inputs, name) in [
            (Filter::Camera, Inputs { previous_clip_from_clip: None, ..whole }, "previous_clip_from_clip"),
            (Filter::Object, Inputs { velocity: null, ..whole }, "velocity"),
            (Filter::Reconstruct, Inputs { depth: null, ..whole }, "depth"),
            (Filter::Layered, Inputs { paths: None, ..whole }, "paths"),
        ] {
            assert!(rig.submit(filter, &inputs, &output).unwrap_err().to_string().ends_with(name));
        }
        rig.frames.finish().unwrap();
        assert!(rig.blur.resize([0, 4]).is_err());
    });
}

#[test]
fn a_workgroup_a_tile_gives_the_same_picture_as_a_thread_a_tile() {
    with_rig(in_pixels(), |rig| {
        for size in [UVec2::new(131, 67), UVec2::new(1000, 50), UVec2::new(2000, 45)] {
            let (mut inputs, output) = rig.inputs(Shot { size, ..SHOT });
            // A patchwork of motions and depths, with a slope in each patch.
            let patch = |at: UVec2| ((at.x + at.y / 2) / 13 * 7 + at.y / 11 * 5) % 6;
            let motion =
                |at: UVec2| Vec2::from_angle(patch(at) as f32) * (patch(at) as f32 * (6.0 + 0.05 * at.y as f32));
            let path = |motion: Vec2| {
                [-0.125, -0.25, 0.125, 0.25].map(|frames| (motion * frames).to_array().map(f16::from_f32))
            };
            inputs.velocity = rig.image(size, Format::R32G32_SFLOAT, motion);
            inputs.paths = Some(rig.image(size, Format::R32G32B32A32_UINT, |at| path(motion(at))));
            let (hidden_depth, hidden_paths) =
                (inputs.depth, rig.image(size, Format::R32G32B32A32_UINT, |at| path(motion(at + 29))));
            inputs.depth = rig.image(size, Format::R32_SFLOAT, |at| patch(at) as f32 / 8.0);
            inputs.hidden = Some(HiddenLayer::new(inputs.colour, hidden_depth, hidden_paths));
            for filter in [Filter::Reconstruct, Filter::Layered] {
                let [shared, alone] = [true, false].map(|shares_tiles| {
                    rig.blur.setup.shares_tiles = shares_tiles;
                    rig.blur.camera_cut();
                    rig.submit(filter, &inputs, &output).unwrap();
                    download::<[f32; 4]>(&mut rig.frames, &output).unwrap()
                });
                assert!(shared.iter().any(|pixel| pixel[1] > 0.2 && pixel[1] < 0.8));
                assert!(shared == alone, "{filter:?} at {size}");
            }
        }
    });
}

#[test]
fn alpha_blurs_as_colour_does_when_asked_to() {
    with_rig(in_pixels(), |rig| {
        rig.settings.blurs_alpha = true;
        let (mut inputs, output) = rig.inputs(SHOT);
        inputs.colour =
            rig.image(SHOT.size, Format::R16G16B16A16_SFLOAT, |at| [f16::from_f32((at.x / 4 % 2) as f32); 4]);
        for filter in FILTERS {
            rig.submit(filter, &inputs, &output).unwrap();
            let picture: Vec<[f32; 4]> = download(&mut rig.frames, &output).unwrap();
            assert!(
                picture.iter().all(|pixel| pixel[3] == pixel[0]) && picture.iter().any(|pixel| pixel[3].fract() > 0.0)
            );
        }
    });
}

#[test]
fn by_default_the_mixed_pixel_beside_a_mover_leaves_with_it() {
    with_rig(in_pixels(), |rig| {
        let (mut inputs, output) = rig.inputs(Shot { velocity_px: Vec2::X * 40.0, ..SHOT });
        let cover = |at: UVec2| {
            f32::from((20..44).contains(&at.y)) * if at.x == 80 { 0.4 } else { (40..80).contains(&at.x).into() }
        };
        inputs.colour = rig.image(SHOT.size, Format::R16G16B16A16_SFLOAT, |at| [f16::from_f32(cover(at)); 4]);
        for (filter, antialiased) in
            [Filter::Reconstruct, Filter::Layered].into_iter().flat_map(|filter| [(filter, true), (filter, false)])
        {
            rig.settings.antialiased = antialiased;
            rig.submit(filter, &inputs, &output).unwrap();
            let row = &download::<[f32; 4]>(&mut rig.frames, &output).unwrap()[32 * 128..];
            let bump = row[80][0] - (row[79][0] + row[81][0]) / 2.0;
            assert!(if antialiased { bump.abs() < 0.05 } else { bump > 0.1 }, "{filter:?}, {antialiased}: {bump}");
        }
    });
}

#[test]
fn a_step_between_thin_movers_is_not_taken_for_a_slope() {
    with_rig(in_pixels(), |rig| {
        rig.settings.antialiased = false;
        let (mut inputs, output) = rig.inputs(SHOT);
        // White bars, one row each, that end at the same place. Every other one is faster.
        let speed = |at: UVec2| if at.x < 64 { [16.0f32, 24.0][at.y as usize % 2] } else { 0.0 };
        inputs.colour = rig.image(SHOT.size, Format::R16G16B16A16_SFLOAT, |at| [f16::from(u8::from(at.x < 64)); 4]);
        inputs.velocity = rig.image(SHOT.size, Format::R32G32_SFLOAT, |at| Vec2::X * speed(at));
        inputs.depth = rig.image(SHOT.size, Format::R32_SFLOAT, |at| if at.x < 64 { 0.25f32 } else { 0.75 });
        rig.submit(Filter::Reconstruct, &inputs, &output).unwrap();
        let picture: Vec<[f32; 4]> = download(&mut rig.frames, &output).unwrap();
        for (x, y) in (64..80).flat_map(|x| (8..56).map(move |y| (x, y))) {
            let expected = (0.5 - (x as f32 + 0.5 - 64.0) / (0.5 * speed(UVec2::new(0, y)))).max(0.0);
            let level = picture[(y * 128 + x) as usize][0];
            assert!((level - expected).abs() < 0.12, "{level} at {x},{y}, not {expected}");
        }
    });
}

#[test]
fn at_equal_depths_a_mover_is_in_front() {
    with_rig(in_pixels(), |rig| {
        let (mut inputs, output) = rig.inputs(Shot { velocity_px: Vec2::X * 40.0, ..SHOT });
        inputs.depth = rig.image(SHOT.size, Format::R32_SFLOAT, |_| 0.5f32);
        for filter in [Filter::Reconstruct, Filter::Layered] {
            rig.submit(filter, &inputs, &output).unwrap();
            let level = download::<[f32; 4]>(&mut rig.frames, &output).unwrap()[32 * 128 + 84][0];
            assert!((level - 0.275).abs() < 0.07, "{filter:?}: {level}");
        }
    });
}

#[test]
fn only_the_order_of_depths_counts_whatever_their_size_or_sign() {
    with_rig(in_pixels(), |rig| {
        let (mut inputs, output) = rig.inputs(Shot { velocity_px: Vec2::X * 40.0, ..SHOT });
        for filter in [Filter::Reconstruct, Filter::Layered] {
            // The streak runs into a still post, which is at the first depth. All else is at the second.
            let mut level = |[post, rest]: [f32; 2]| {
                inputs.depth = rig.image(SHOT.size, Format::R32_SFLOAT, |at| if at.x >= 82 { post } else { rest });
                rig.submit(filter, &inputs, &output).unwrap();
                download::<[f32; 4]>(&mut rig.frames, &output).unwrap()[32 * 128 + 84][0]
            };
            let (hidden, shown) = (level([0.25, 0.5]), level([0.5, 0.25]));
            assert!(shown > hidden + 0.15, "{filter:?}: {shown} {hidden}");
            for [near, far] in [[1.0, 2.0], [1.5, 300.0], [-1.0, 0.5], [-5.0, -3.0], [0.0, 1e30], [7.0, f32::INFINITY]]
            {
                assert_eq!([level([near, far]), level([far, near])], [hidden, shown], "{filter:?}: {near} {far}");
            }
        }
    });
}
