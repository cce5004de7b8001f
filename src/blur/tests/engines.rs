//! Inputs as engines have them, each held against the plain case.

use ash::vk::{self, Format, ImageLayout as Layout};
use glam::{Mat4, UVec2, Vec2};
use half::f16;

use super::world::*;
use super::{FILTERS, Rig, SHOT, in_pixels, with_rig};
use crate::gpu::download::download;
use crate::gpu::memory::Image;
use crate::*;
use vblur_plan::given::Area;

#[test]
fn depth_and_motion_at_render_size_blur_as_those_at_display_size_do() {
    with_rig(in_pixels(), |rig| {
        for (filter, world) in FILTERS.into_iter().flat_map(|filter| [(filter, WORLD), (filter, PANNING)]) {
            let plain = rig.plain(filter, world);
            for render in [area(0, 0, 128, 64), area(31, 7, 96, 48), area(5, 40, 64, 32)] {
                let picture = rig.plain(filter, World { render, ..world });
                assert_like(&picture, &plain, 42.0, (filter, world.pan, render.size));
            }
        }
    });
}

#[test]
fn a_picture_in_part_of_its_images_blurs_as_one_of_its_own_and_leaves_the_rest() {
    with_rig(in_pixels(), |rig| {
        for filter in FILTERS {
            let [at_corner, elsewhere, off_grid] = [(0, 0), (32, 16), (37, 21)].map(|(x, y)| {
                let (picture, mut last) = (area(x, y, 144, 72), Vec::new());
                let output = rig.cleared_output();
                rig.blur.camera_cut();
                for frame in 0..2 {
                    let inputs = rig.inputs_of(World { picture, render: picture, ..PANNING.at_frame(frame) });
                    last = rig.blurred_over(filter, inputs, &output);
                }
                assert_eq!(last.iter().filter(|&&pixel| pixel == [7.0; 4]).count(), 192 * 96 - 144 * 72);
                cropped(&last, picture)
            });
            let own = rig.alone(filter, UVec2::new(144, 72));
            assert_like(&at_corner, &own, 70.0, filter);
            assert_like(&elsewhere, &own, 70.0, filter);
            assert_like(&off_grid, &own, 48.0, filter);
        }
    });
}

#[test]
fn a_rectangle_that_changes_every_frame_keeps_history_and_memory() {
    let rects = [area(0, 0, 192, 96), area(8, 4, 120, 60), area(0, 0, 160, 80), area(16, 8, 144, 72)];
    with_rig(in_pixels(), |rig| {
        for (filter, moves_picture) in VELOCITY_FILTERS.into_iter().flat_map(|filter| [(filter, false), (filter, true)])
        {
            // `Object` shows its history when the disc stops.
            let mut run = |rects: [Area; 4], has_cut: bool| {
                let mut memory = Vec::new();
                let [.., last] = [0, 1, 2, 3].map(|frame| {
                    let (render, world) = (rects[frame as usize], World { frame: frame as f32 - 2.0, ..WORLD });
                    let mut inputs =
                        rig.inputs_of(World { render, picture: if moves_picture { render } else { WHOLE }, ..world });
                    *if moves_picture { &mut inputs.picture_rect } else { &mut inputs.render_rect } =
                        Some(rect(render));
                    if frame == 3 && filter == Filter::Object {
                        inputs.velocity_scale = [0.01; 2];
                    }
                    if frame == 0 || has_cut {
                        rig.blur.camera_cut();
                    }
                    let picture = rig.blurred(filter, inputs);
                    memory.push(rig.blur.memory_bytes());
                    picture
                });
                assert!(has_cut || memory[1..].iter().all(|&bytes| bytes == memory[1]), "{memory:?}");
                cropped(&last, if moves_picture { rects[3] } else { WHOLE })
            };
            let (forgetful, fixed, changing) = (run([rects[3]; 4], true), run([rects[3]; 4], false), run(rects, false));
            assert_like(&changing, &fixed, psnr(&forgetful, &fixed) + 6.0, (filter, moves_picture));
        }
    });
}

#[test]
fn jitter_in_the_velocity_leaves_a_still_scene_exact_and_a_moving_one_as_it_was() {
    let jitters = [Vec2::new(0.4375, -0.2778), Vec2::new(-0.375, 0.3889), Vec2::new(0.125, -0.0556)];
    let still = World { disc: Vec2::ZERO, ..WORLD };
    with_rig(in_pixels(), |rig| {
        let sharp = rig.plain(Filter::Off, still);
        for filter in VELOCITY_FILTERS {
            for renders in [[WHOLE; 3], [area(0, 0, 150, 75), area(0, 0, 100, 50), area(0, 0, 128, 64)]] {
                let mut run = |world: World, is_told: bool| {
                    rig.blur.camera_cut();
                    let [.., last] = [0, 1, 2].map(|frame: usize| {
                        let (before, render, jitter) = (frame.saturating_sub(1), renders[frame], jitters[frame]);
                        let world = World { render, frame: frame as f32 - 1.0, ..world };
                        let world = World { jitter: if render == WHOLE { Vec2::ZERO } else { jitter }, ..world };
                        let mut inputs = rig.inputs_of(world);
                        let shift_uv =
                            jitter / render.size.as_vec2() - jitters[before] / renders[before].size.as_vec2();
                        inputs.velocity = rig.velocity(world, |place| {
                            (world.motion(place) / SIZE.as_vec2() + shift_uv) * render.size.as_vec2()
                        });
                        if is_told {
                            (inputs.jitter_px, inputs.previous_jitter_px) = (jitter.into(), jitters[before].into());
                        }
                        rig.blurred(filter, inputs)
                    });
                    last
                };
                assert!(run(still, true) == sharp && run(still, false) != sharp, "{filter:?}");
                let moving = run(WORLD, true);
                assert_like(&moving, &rig.plain(filter, WORLD), if renders[0] == WHOLE { 60.0 } else { 48.0 }, filter);
            }
        }
    });
}

#[test]
fn a_velocity_scale_undoes_any_unit() {
    with_rig(in_pixels(), |rig| {
        for (filter, world) in VELOCITY_FILTERS
            .into_iter()
            .flat_map(|filter| [WHOLE, area(0, 0, 96, 48)].map(|render| (filter, World { render, ..PANNING })))
        {
            let scaled = rig.shot(filter, world, |rig, world, inputs| {
                let scale = Vec2::new(64.0, -0.125) * world.render.size.as_vec2() / SIZE.as_vec2();
                inputs.velocity = rig.velocity(world, |place| world.motion(place) / Vec2::new(64.0, -0.125));
                inputs.velocity_scale = scale.into();
            });
            assert!(scaled == rig.plain(filter, world), "{filter:?}");
        }
    });
}

#[test]
fn the_cameras_part_is_rebuilt_where_velocity_lacks_it() {
    let followed = World { disc: Vec2::ZERO, ..PANNING };
    for (velocity_coverage, world, unwritten) in [
        (VelocityCoverage::Movers, PANNING, 0.0),
        (VelocityCoverage::Movers, followed, 1e4 + 3.0),
        (VelocityCoverage::Movers, followed, f32::MAX),
        (VelocityCoverage::OwnMotion, PANNING, 0.0),
        (VelocityCoverage::OwnMotion, followed, 0.0),
    ] {
        let mut plain = Vec::new();
        with_rig(in_pixels(), |rig| plain = VELOCITY_FILTERS.map(|filter| rig.plain(filter, world)).into());
        with_rig(changed!(in_pixels(), velocity_coverage = velocity_coverage), |rig| {
            for (filter, plain) in VELOCITY_FILTERS.into_iter().zip(plain) {
                let rebuilt = rig.shot(filter, world, |rig, world, inputs| {
                    let written =
                        world.disc - if velocity_coverage == VelocityCoverage::Movers { Vec2::ZERO } else { world.pan };
                    inputs.velocity = rig
                        .velocity(world, |place| if world.on_disc(place) { written } else { Vec2::splat(unwritten) });
                    inputs.unwritten_velocity = [unwritten; 2];
                });
                assert_like(&rebuilt, &plain, 60.0, (filter, velocity_coverage, unwritten));
            }
        });
    }
}

#[test]
fn camera_and_object_amounts_scale_their_own_parts_and_never_lengthen_a_streak() {
    // The disc is carried by the pan, and moves as far again by itself.
    let drifting = World { disc: 2.0 * PANNING.pan, ..PANNING };
    with_rig(in_pixels(), |rig| {
        for (world, amounts, disc, pan) in [
            (drifting, (0.0, 1.0), 1.0, 0.0),
            (drifting, (1.0, 0.0), 1.0, 1.0),
            (drifting, (0.5, 1.5), 2.0, 0.5),
            (World { disc: Vec2::ZERO, ..PANNING }, (0.0, 1.0), 0.0, 0.0),
        ] {
            for filter in VELOCITY_FILTERS {
                let mut first_frame = |world: World, amounts: (f32, f32)| {
                    (rig.settings.camera_amount, rig.settings.object_amount) = amounts;
                    rig.blur.camera_cut();
                    let inputs = rig.inputs_of(world);
                    rig.blurred(filter, inputs)
                };
                let plain =
                    first_frame(World { disc: PANNING.pan * disc, pan: PANNING.pan * pan, ..world }, (1.0, 1.0));
                assert_like(&first_frame(world, amounts), &plain, 60.0, (filter, amounts));
            }
        }
        (rig.settings.camera_amount, rig.settings.object_amount) = (0.5, 3.0);
        let halved = rig.plain(Filter::Camera, PANNING);
        rig.settings = changed!(BlurSettings::default(), shutter_degrees = 90.0);
        assert_like(&halved, &rig.plain(Filter::Camera, PANNING), 60.0, Filter::Camera);
    });
}

#[test]
fn the_rotation_amount_scales_the_cameras_turn_and_leaves_its_travel() {
    let perspective = Mat4::perspective_infinite_rh(0.8, 2.0, 1.0);
    let orthographic = Mat4::orthographic_rh(-4.0, 4.0, -2.0, 2.0, 0.0, 1.0);
    with_rig(in_pixels(), |rig| {
        for (projection, axis) in [(perspective, glam::Vec3::Y), (orthographic, glam::Vec3::Z)] {
            let mut run = |angle: f32, amount: f32| {
                let moved = Mat4::from_translation(glam::Vec3::new(0.1, 0.3, 0.0)) * Mat4::from_axis_angle(axis, angle);
                let mut inputs = rig.inputs_of(WORLD);
                inputs.previous_clip_from_clip = Some((projection * moved * projection.inverse()).to_cols_array_2d());
                rig.settings.camera_rotation_amount = amount;
                rig.blurred(Filter::Camera, inputs)
            };
            let (whole, halved) = (run(0.06, 1.0), run(0.03, 1.0));
            let [scaled, unscaled] = [run(0.06, 0.5), whole].map(|picture| psnr(&picture, &halved));
            assert!(scaled > 45.0 && scaled > unscaled + 6.0, "{scaled} dB against {unscaled} dB about {axis}");
        }
    });
}

#[test]
fn a_mask_keeps_its_surface_exact_or_shortens_its_streak() {
    let masked = |level: u8| {
        move |rig: &mut Rig, world: World, inputs: &mut Inputs| {
            inputs.sharp_mask =
                Some(rig.rendered(world, Format::R8_UNORM, |place| level * u8::from(world.on_disc(place))));
        }
    };
    with_rig(in_pixels(), |rig| {
        let sharp = rig.plain(Filter::Off, PANNING);
        for filter in FILTERS {
            let picture = rig.shot(filter, PANNING, masked(255));
            let changed = places().zip(picture.iter().zip(&sharp)).filter(|(_, (blurred, sharp))| blurred != sharp);
            let (on_disc, on_wall): (Vec<_>, Vec<_>) =
                changed.partition(|(place, _)| PANNING.at_frame(1).on_disc(*place));
            assert!(on_disc.is_empty() && on_wall.len() > 15_000, "{filter:?}: {}, {}", on_disc.len(), on_wall.len());
            assert_like(&rig.shot(filter, PANNING, masked(0)), &rig.plain(filter, PANNING), 60.0, filter);
        }
        let left_half = |size: UVec2| {
            move |rig: &mut Rig, _: World, inputs: &mut Inputs| {
                inputs.sharp_mask = Some(rig.image(size, Format::R8_UNORM, |at| 255 * u8::from(at.x < size.x / 2)));
                inputs.stretches_mask = size != SIZE;
            }
        };
        let [whole, tiny] = [SIZE, UVec2::new(2, 1)].map(|size| rig.shot(Filter::Camera, PANNING, left_half(size)));
        assert!(whole == tiny && whole != sharp);
        for filter in [Filter::Object, Filter::Reconstruct, Filter::Layered] {
            let mut inputs = rig.inputs_of(WORLD);
            masked(153)(rig, WORLD, &mut inputs);
            let slower = rig.inputs_of(World { disc: 0.4 * WORLD.disc, ..WORLD });
            let [lessened, plain] = [inputs, slower].map(|inputs| {
                rig.blur.camera_cut();
                rig.blurred(filter, inputs)
            });
            assert_like(&lessened, &plain, 55.0, filter);
        }
    });
}

#[test]
fn a_longest_streak_shortens_only_what_is_longer() {
    // Streaks of 20 px, along a diagonal.
    let fast = World { disc: Vec2::new(31.3, 24.907), pan: Vec2::new(62.6, 49.814), ..WORLD };
    with_rig(in_pixels(), |rig| {
        for (filter, position) in FILTERS
            .into_iter()
            .map(|filter| (filter, ShutterPosition::Centre))
            .chain([(Filter::Reconstruct, ShutterPosition::End)])
        {
            let mut run = |world: World, longest_streak_px: Option<f32>| {
                let world = if filter == Filter::Camera { world } else { World { pan: Vec2::ZERO, ..world } };
                rig.settings =
                    changed!(rig.settings, longest_streak_px = longest_streak_px, shutter_position = position);
                rig.blur.camera_cut();
                let mut inputs = rig.inputs_of(world);
                if filter == Filter::Camera {
                    inputs.depth = rig.rendered(world, Format::R32_SFLOAT, |_| 0.5f32);
                }
                rig.blurred(filter, inputs)
            };
            let slow = World { disc: 0.4 * fast.disc, pan: 0.4 * fast.pan, ..fast };
            assert_like(&run(fast, Some(8.0)), &run(slow, None), 50.0, (filter, position));
            assert_like(&run(fast, Some(21.0)), &run(fast, None), 50.0, (filter, position));
        }
    });
}

#[test]
fn images_may_be_in_other_layouts() {
    let (general, read_only) = (Layout::GENERAL, Layout::READ_ONLY_OPTIMAL);
    with_rig(in_pixels(), |rig| {
        for filter in FILTERS {
            let (output, mut inputs) = (rig.cleared_output(), rig.inputs_of(PANNING));
            for sharp_mask in [None, Some(rig.rendered(WORLD, Format::R8_UNORM, |_| 20u8))] {
                inputs.sharp_mask = sharp_mask;
                let [usual, others @ ..] = [
                    Layouts::default(),
                    Layouts {
                        colour: general,
                        depth: general,
                        velocity: general,
                        sharp_mask: general,
                        output: general,
                    },
                    Layouts {
                        colour: read_only,
                        velocity: general,
                        output: Layout::ATTACHMENT_OPTIMAL,
                        ..Layouts::default()
                    },
                ]
                .map(|layouts| {
                    rig.blur.camera_cut();
                    rig.blurred_over(filter, Inputs { layouts, ..inputs }, &output)
                });
                assert!(others.iter().all(|other| *other == usual), "{filter:?}");
            }
        }
    });
}

#[test]
fn colour_may_be_8_bit_srgb_or_packed_floats() {
    let srgb = |colour: [f32; 4]| u32::from_le_bytes(colour.map(crate::gpu::srgb::to_byte));
    let packed = |colour: [f32; 4]| {
        let [red, green, blue, _] = colour.map(|channel| u32::from(f16::from_f32(channel).to_bits()));
        (red + 8) >> 4 | (green + 8) >> 4 << 11 | (blue + 16) >> 5 << 22
    };
    let formats: [(Format, fn(_) -> _); 2] = [(Format::R8G8B8A8_SRGB, srgb), (Format::B10G11R11_UFLOAT_PACK32, packed)];
    with_rig(in_pixels(), |rig| {
        let plain = FILTERS.map(|filter| rig.plain(filter, PANNING));
        let device = rig.frames.device().clone();
        for (output_format, encode) in formats {
            let desc =
                BlurDesc { output_format, conventions: in_pixels(), outer_barriers: true, ..BlurDesc::on_own(&device) };
            // SAFETY: the rig's device outlives its blur, and no frame is in flight.
            rig.blur = unsafe { Blur::new(&desc) }.unwrap();
            let output = Image::target(&device, "output", SIZE, output_format).unwrap();
            let mut run = |filter: Filter, world: World| {
                rig.blur.camera_cut();
                for world in [0, 1].map(|frame| world.at_frame(frame)) {
                    let colour = rig.drawn(WHOLE, Vec2::ZERO, output_format, |place| encode(world.colour(place)));
                    let inputs = Inputs { colour, output: output.view(), ..rig.inputs_of(world) };
                    rig.submit(filter, &inputs, &output).unwrap();
                }
                let input = rig.images.swap_remove(rig.images.len() - 8);
                [&input, &output].map(|image| rig.as_floats(image))
            };
            for (filter, plain) in FILTERS.into_iter().zip(&plain) {
                assert_like(&run(filter, PANNING)[1], plain, 48.0, (filter, output_format));
                let [input, output] = run(filter, World { disc: Vec2::ZERO, ..WORLD });
                assert!(input == output, "{filter:?} changes a still {output_format:?}");
            }
        }
    });
}

#[test]
fn pipelines_and_memory_are_known_before_any_image_exists() {
    let (small, null) = (area(8, 8, 100, 60), vk::ImageView::null());
    with_rig(in_pixels(), |rig| {
        rig.blur.resize(SIZE.into()).unwrap();
        let cases =
            [(WHOLE, WHOLE, false), (WHOLE, small, true), (small, small, true), (small, area(0, 0, 50, 30), false)];
        for (picture, render, antialiased) in cases {
            for filter in [Filter::Off].into_iter().chain(FILTERS) {
                rig.settings = changed!(rig.settings, filter = filter, antialiased = antialiased);
                let inputs = rig.inputs_of(World { picture, render, ..PANNING });
                let no_images = Inputs { colour: null, depth: null, velocity: null, paths: None, ..inputs };
                let needed = rig.blur.memory_needed(&no_images, &rig.settings).unwrap();
                rig.blur.build_pipelines(&no_images, &rig.settings).unwrap();
                let built = rig.blur.screen.pipelines.count();
                for width in 90..94 {
                    rig.blurred(
                        filter,
                        Inputs { picture_rect: inputs.picture_rect.map(|_| rect(area(8, 8, width, 60))), ..inputs },
                    );
                }
                assert_eq!((rig.blur.memory_bytes(), rig.blur.screen.pipelines.count()), (needed, built), "{filter:?}");
            }
        }
    });
}

#[test]
fn what_cannot_work_is_refused_by_name() {
    with_rig(in_pixels(), |rig| {
        let (whole, output) = rig.inputs(super::SHOT);
        let (usual, some_rect) = (BlurSettings::default(), Some(rect(area(100, 0, 29, 64))));
        let layouts = Layouts { depth: Layout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL, ..Layouts::default() };
        let weighed = changed!(usual, camera_amount = 0.5);
        for (inputs, settings, words) in [
            (Inputs { picture_rect: some_rect, ..whole }, usual, "picture_rect is 29x64 at 100,0"),
            (Inputs { render_rect: Some(rect(area(0, 0, 0, 9))), ..whole }, usual, "render_rect is 0x9"),
            (Inputs { render_rect: some_rect, margin: 4, ..whole }, usual, "margin"),
            (Inputs { jitter_px: [0.0, f32::NAN], ..whole }, usual, "jitter_px is NaN"),
            (Inputs { velocity_scale: [f32::INFINITY; 2], ..whole }, usual, "velocity_scale"),
            (Inputs { sharp_mask: Some(vk::ImageView::null()), ..whole }, usual, "mask"),
            (Inputs { layouts, ..whole }, usual, "the layout of depth"),
            (Inputs { previous_clip_from_clip: None, ..whole }, weighed, "previous_clip_from_clip"),
            (whole, changed!(weighed, filter = Filter::Layered), "amount"),
            (whole, changed!(usual, longest_streak_px = Some(0.0)), "longest streak"),
        ] {
            rig.settings = settings;
            let message = rig.submit(settings.filter, &inputs, &output).unwrap_err().to_string();
            assert!(message.contains(words), "{message}");
        }
        rig.frames.finish().unwrap();
        for output_format in
            [Format::R8G8B8A8_UINT, Format::R32_SINT, Format::A2B10G10R10_UINT_PACK32, Format::UNDEFINED]
        {
            // SAFETY: the device outlives the blur.
            let made = unsafe { Blur::new(&BlurDesc { output_format, ..BlurDesc::on_own(rig.frames.device()) }) };
            assert!(made.is_err_and(|error| error.to_string().contains(&format!("{output_format:?}"))));
        }
    });
}

#[test]
fn a_wheel_keeps_its_outline_when_the_objects_motion_is_weighed() {
    let from_hub = |at: UVec2| at.as_vec2() + 0.5 - Vec2::splat(32.0);
    let is_tyre = |at: UVec2| (16.0..28.0).contains(&from_hub(at).length());
    with_rig(in_pixels(), |rig| {
        let (mut inputs, output) = rig.inputs(SHOT);
        // Two radians a frame.
        let velocity =
            |at: UVec2| (from_hub(at) - Vec2::from_angle(-2.0).rotate(from_hub(at))) * f32::from(is_tyre(at));
        inputs.velocity = rig.image(SHOT.size, Format::R32G32_SFLOAT, velocity);
        inputs.depth = rig.image(SHOT.size, Format::R32_SFLOAT, |at| if is_tyre(at) { 0.25f32 } else { 0.75 });
        inputs.colour = rig.image(SHOT.size, Format::R16G16B16A16_SFLOAT, |at| [f16::from_f32(is_tyre(at).into()); 4]);
        inputs.previous_clip_from_clip = Some(Mat4::IDENTITY.to_cols_array_2d());
        for amounts in [(0.5, 1.0), (1.0, 0.5), (2.0, 2.0)] {
            (rig.settings.camera_amount, rig.settings.object_amount) = amounts;
            rig.submit(Filter::Reconstruct, &inputs, &output).unwrap();
            let picture = download::<[f32; 4]>(&mut rig.frames, &output).unwrap();
            for (index, pixel) in (0..).zip(picture) {
                let at = UVec2::new(index % SHOT.size.x, index / SHOT.size.x);
                let is_rim = [16.0, 28.0].iter().any(|rim| (from_hub(at).length() - rim).abs() < 2.5);
                assert!(is_rim || (pixel[0] - f32::from(is_tyre(at))).abs() < 0.1, "{amounts:?}: {pixel:?} at {at}");
            }
        }
    });
}
