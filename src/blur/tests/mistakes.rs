//! What a newcomer gets wrong is handled, refused, or named by the verdict.

use ash::vk::{self, Format};
use glam::{UVec2, Vec2};

use super::world::*;
use super::{FILTERS, Rig, SHOT, in_pixels, with_rig};
use crate::blur::slots::Slots;
use crate::gpu::frames::Frame;
use crate::*;

/// Halton's sequence, as TAA uses it.
const JITTERS: [[f32; 2]; 8] = [
    [0.0, -0.17],
    [-0.25, 0.17],
    [0.25, -0.39],
    [-0.38, -0.06],
    [0.13, 0.28],
    [-0.13, -0.28],
    [0.38, 0.06],
    [-0.44, 0.39],
];
const SLOW: World = World { disc: Vec2::new(9.25, 3.375), pan: Vec2::new(-6.75, 4.25), ..WORLD };
const AT_REST: World = World { disc: Vec2::ZERO, ..WORLD };

fn verdict_on(rig: &mut Rig, world: World, change: impl Fn(&mut Rig, World, &mut Inputs)) -> String {
    // As a new blur, but for its pipelines. No frame is in flight.
    (rig.blur.slots, rig.blur.planner) = (Slots::new(&rig.blur.device, 2), Default::default());
    rig.settings.show_check = true;
    for world in (0..8).map(|frame| world.at_frame(frame)) {
        let mut inputs = rig.inputs_of(world);
        change(rig, world, &mut inputs);
        rig.blurred(Filter::Reconstruct, inputs);
    }
    rig.blur.verdict()
}

#[track_caller]
fn assert_says(verdict: String, words: &[&str]) {
    let faults = ["sign.", "flipped y.", "scale.", "depth order.", "jitter."];
    let says_no_other = faults.iter().all(|fault| words.contains(fault) || !verdict.contains(&format!(" {fault} ")));
    assert!(
        verdict.starts_with(words[0]) && words.iter().all(|each| verdict.contains(each)) && says_no_other,
        "{verdict}"
    );
}

#[test]
fn the_verdict_names_each_wrong_sign_and_scale() {
    let (size, sideways) = (SIZE.as_vec2(), World { disc: Vec2::X * 9.25, ..WORLD });
    let cases: [(World, Vec2, &[&str]); 12] = [
        (SLOW, Vec2::ONE, &["Right: velocity and depth"]),
        (World { pan: Vec2::ZERO, ..SLOW }, Vec2::ONE, &["Right: velocity and depth"]),
        (SLOW, Vec2::new(1.0, -1.0), &["Wrong", "flipped y."]),
        (SLOW, Vec2::NEG_ONE, &["Wrong", "sign."]),
        (SLOW, Vec2::new(-2.0, 2.0), &["Wrong", "sign.", "flipped y.", "scale.", "2.0 times too large"]),
        (SLOW, Vec2::splat(0.5), &["Wrong", "scale.", "2.0 times too small"]),
        (SLOW, Vec2::splat(60.0), &["Wrong", "scale.", "64 times too large"]),
        (SLOW, 1.0 / size, &["Wrong", "scale.", "192 times too small"]),
        (SLOW, size, &["Wrong", "scale.", "192 times too large"]),
        (sideways, Vec2::NEG_ONE, &["Wrong", "sign.", "to test y"]),
        (SLOW, Vec2::ZERO, &["Wrong", "velocity is zero"]),
        (AT_REST, Vec2::ONE, &["No verdict yet", "nothing moves"]),
    ];
    with_rig(in_pixels(), |rig| {
        for (world, scale, words) in cases {
            assert_says(verdict_on(rig, world, |_, _, inputs| inputs.velocity_scale = scale.into()), words);
        }
    });
}

#[test]
fn the_verdict_names_reversed_depth_and_jitter_until_the_blur_is_told() {
    with_rig(in_pixels(), |rig| {
        let reversed = verdict_on(rig, SLOW, |rig, world, inputs| {
            inputs.depth = rig.rendered(world, Format::R32_SFLOAT, |place| 1.0 - world.depth(place));
        });
        assert_says(reversed, &["Wrong", "depth order."]);
        for world in [AT_REST, World { pan: Vec2::ZERO, ..SLOW }, SLOW] {
            for is_told in [false, true] {
                let verdict = verdict_on(rig, world, |rig, world, inputs| {
                    let [now, before] = [8, 7].map(|nth| JITTERS[(world.frame as usize + nth) % 8]);
                    inputs.velocity =
                        rig.velocity(world, |place| world.motion(place) + Vec2::from(now) - Vec2::from(before));
                    if is_told {
                        (inputs.jitter_px, inputs.previous_jitter_px) = (now, before);
                    }
                });
                let cured = if world.disc == Vec2::ZERO { "No verdict yet" } else { "Right" };
                assert_says(verdict, &if is_told { [cured; 2] } else { ["Wrong", "jitter."] });
            }
        }
    });
}

#[test]
fn hard_edges_that_move_by_fractions_of_a_pixel_raise_no_false_alarm() {
    with_rig(in_pixels(), |rig| {
        for speed in [0.15, 0.25, 1.2, 5.15] {
            let motion = Vec2::splat(speed);
            let verdict = verdict_on(rig, World { disc: motion, ..WORLD }, |rig, world, inputs| {
                inputs.velocity = rig.velocity(world, |_| motion);
                inputs.colour = rig.rendered(world, Format::R8_UNORM, |place| {
                    let square = ((place - motion * world.frame) / 13.37).floor();
                    (square.element_sum().rem_euclid(2.0) * 255.0) as u8
                });
            });
            assert!(!verdict.starts_with("Wrong"), "{speed}: {verdict}");
        }
    });
}

#[test]
fn the_check_view_is_red_only_where_velocity_is_wrong_or_something_is_uncovered() {
    with_rig(in_pixels(), |rig| {
        rig.settings.show_check = true;
        let [right, flipped] = [1.0, -1.0].map(|y| {
            let panels = rig.shot(Filter::Reconstruct, SLOW, |_, _, inputs| inputs.velocity_scale = [1.0, y]);
            let mismatch = cropped(&panels, area(SIZE.x / 2, 0, SIZE.x / 2, SIZE.y / 2));
            mismatch.iter().filter(|pixel| pixel[0] > 0.3).count() as f32 / mismatch.len() as f32
        });
        // The disc uncovers a crescent 48 pixels high and 12.7 wide, which is 3.3% of the picture.
        assert!((0.03..0.045).contains(&right) && flipped > 0.4, "{right}, {flipped}");
    });
}

#[test]
fn images_may_be_larger_than_the_blur() {
    with_rig(in_pixels(), |rig| {
        for filter in FILTERS {
            let plain = rig.plain(filter, PANNING);
            rig.image_size = SIZE + UVec2::new(70, 33);
            assert_like(&rig.plain(filter, PANNING), &plain, 60.0, filter);
            rig.image_size = SIZE;
        }
    });
}

#[test]
fn the_output_cannot_be_the_previous_colour() {
    with_rig(in_pixels(), |rig| {
        let (inputs, output) = rig.inputs(SHOT);
        let refusal =
            rig.submit(Filter::Reconstruct, &Inputs { previous_colour: Some(inputs.output), ..inputs }, &output);
        assert!(refusal.unwrap_err().to_string().contains("not the previous_colour input"));
        rig.frames.finish().unwrap();
    });
}

#[test]
fn frame_numbers_may_go_round_but_not_stand_still() {
    with_rig(in_pixels(), |rig| {
        let device = rig.frames.device().clone();
        // SAFETY: the rig's device outlives its blur.
        rig.blur =
            unsafe { Blur::new(&BlurDesc::new(&device.instance, device.physical, &device.raw, [1, 1])) }.unwrap();
        let shots = [UVec2::new(8, 8), UVec2::new(9, 8)].map(|size| rig.inputs(super::Shot { size, ..SHOT }));
        let mut record = |number: u64, filter: Filter, calls: u32| {
            let ((inputs, output), settings) =
                (&shots[number as usize], changed!(BlurSettings::default(), filter = filter));
            rig.blur.resize(output.size.into())?;
            let record = |frame: &mut Frame<'_>| {
                // SAFETY: the images are as `Inputs` asks, and `run` waits for the frame.
                let call = |_| unsafe { rig.blur.record(frame.commands.raw, number, inputs, &settings) };
                frame.commands.lend(output, || (0..calls).try_for_each(call))
            };
            rig.frames.run(record).map(|()| rig.blur.memory_bytes())
        };
        let memory: Vec<u64> = (0..16).map(|frame| record(frame % 2, Filter::Object, 1).unwrap()).collect();
        assert_eq!(memory[4..10], memory[10..]);
        let refusal = (0..70).find_map(|_| record(0, Filter::Off, 64).err()).unwrap();
        assert!(refusal.to_string().starts_with("frame_number has been 0 for"), "{refusal}");
    });
}

#[test]
fn without_depth_what_moves_against_the_camera_is_in_front() {
    with_rig(in_pixels(), |rig| {
        // A sprite that the camera follows is slower on screen than the backdrop that it hides.
        for world in [WORLD, World { disc: Vec2::ZERO, ..PANNING }] {
            let flat = rig.shot(Filter::Reconstruct, world, |_, world, inputs| {
                let shift = (-world.pan / SIZE.as_vec2()).extend(0.0);
                inputs.previous_clip_from_clip = Some(glam::Mat4::from_translation(shift).to_cols_array_2d());
                (inputs.depth, inputs.without_depth) = (vk::ImageView::null(), true);
            });
            assert_like(&flat, &rig.plain(Filter::Reconstruct, world), 60.0, world.pan);
        }
    });
}

#[test]
fn a_sky_without_velocity_takes_the_cameras_and_nothing_else_does() {
    let followed = World { disc: Vec2::ZERO, ..PANNING };
    let mut plain = Vec::new();
    with_rig(in_pixels(), |rig| plain = rig.plain(Filter::Reconstruct, followed));
    with_rig(changed!(in_pixels(), velocity_coverage = VelocityCoverage::AllButSky), |rig| {
        let rebuilt = rig.shot(Filter::Reconstruct, followed, |rig, world, inputs| {
            inputs.velocity = rig.velocity(world, |_| Vec2::ZERO);
            inputs.depth = rig.rendered(world, Format::R32_SFLOAT, |place| 2.0 * world.depth(place));
            let shift = (-world.pan / SIZE.as_vec2()).extend(0.0);
            inputs.previous_clip_from_clip = Some(glam::Mat4::from_translation(shift).to_cols_array_2d());
        });
        assert_like(&rebuilt, &plain, 60.0, "the sky");
    });
}
