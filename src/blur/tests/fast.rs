//! `Quality::Fast`, made to reduce the small pictures of these tests.

use ash::vk::Format;
use glam::{UVec2, Vec2, Vec4};
use half::f16;

use super::world::*;
use super::{POISONED_COLOUR, Rig, SHOT, Shot, in_pixels, with_rig};
use crate::*;

const FILTER: Filter = Filter::Reconstruct;

/// Runs a test at half size and at a quarter.
fn with_fast(conventions: Conventions, test: impl Fn(&mut Rig, u32)) {
    with_rig(conventions, |rig| {
        for reduction in [2, 4] {
            rig.settings = changed!(BlurSettings::default(), quality = Quality::Fast, antialiased = false);
            rig.blur.setup.forced_reduction = Some(reduction);
            test(rig, reduction);
        }
    });
}

/// The mean over a 180° exposure of a colour at each place and time, in frames.
fn exposed(colour: impl Fn(Vec2, f32) -> [f32; 4]) -> Pixels {
    let instants = (0..64).map(|nth| (nth as f32 + 0.5) / 128.0 - 0.25);
    let mean = |place: Vec2| instants.clone().map(|time| Vec4::from(colour(place, time))).sum::<Vec4>() / 64.0;
    places().map(|place| mean(place).into()).collect()
}

/// A first frame of surfaces that are given as grey, depth and velocity.
fn blurred(rig: &mut Rig, surface: impl Fn(Vec2) -> (f32, f32, Vec2)) -> Pixels {
    let colour = rig.rendered(WORLD, Format::R16G16B16A16_SFLOAT, |at| [f16::from_f32(surface(at).0); 4]);
    let depth = rig.rendered(WORLD, Format::R32_SFLOAT, |at| surface(at).1);
    let velocity = rig.velocity(WORLD, |at| surface(at).2);
    rig.blur.camera_cut();
    rig.blurred(FILTER, Inputs::new(colour, depth, velocity, ash::vk::ImageView::null()))
}

fn grey_at(picture: &Pixels, x: u32, y: u32) -> f32 {
    picture[(y * SIZE.x + x) as usize][0]
}

#[test]
fn streaks_are_close_to_the_truth_and_the_rest_keeps_its_bits() {
    with_fast(in_pixels(), |rig, reduction| {
        for (world, least_db) in [(WORLD, [39.3, 35.0]), (PANNING, [38.3, 34.8])] {
            let truth = exposed(|place, time| World { frame: 1.0 + time, ..world }.colour(place));
            assert_like(&rig.plain(FILTER, world), &truth, least_db[reduction as usize / 4], (reduction, world.pan));
        }
        let (picture, sharp) = (rig.plain(FILTER, WORLD), rig.plain(Filter::Off, WORLD));
        let centre = Vec2::new(70.3, 42.2) + WORLD.disc;
        for (place, (ours, sharp)) in places().zip(picture.iter().zip(sharp)) {
            let along = ((place - centre).dot(WORLD.disc) / WORLD.disc.length_squared()).clamp(-0.25, 0.25);
            let beyond_px = place.distance(centre + WORLD.disc * along) - 24.0;
            assert!(*ours == sharp || beyond_px < 3.0 * reduction as f32, "{place}, {beyond_px} px from the streak");
            assert_eq!(ours[3], sharp[3]);
        }
    });
}

#[test]
fn a_slow_pan_keeps_its_finest_lines_and_nothing_pops_as_it_speeds_up() {
    with_fast(in_pixels(), |rig, reduction| {
        let lines_and_bars = |at: Vec2| 0.5 * (at.y.floor() % 2.0) + 0.5 * ((at.x / 24.0).floor() % 2.0);
        let mut before = blurred(rig, |at| (lines_and_bars(at), 0.5, Vec2::ZERO));
        for step in 1..=24 {
            let streak_px = 0.2 * (step * reduction) as f32;
            let picture = blurred(rig, |at| (lines_and_bars(at), 0.5, Vec2::X * 2.0 * streak_px));
            let lines = grey_at(&picture, 60, 41) - grey_at(&picture, 60, 40);
            assert!(streak_px > 2.0 * reduction as f32 || (lines - 0.5).abs() < 0.002, "{lines} at {streak_px} px");
            let change = picture.iter().zip(&before).map(|(a, b)| (a[0] - b[0]).abs()).fold(0.0, f32::max);
            assert!(change > 0.001 && change < 0.075, "{change} at {streak_px} px, reduced by {reduction}");
            before = picture;
        }
    });
}

#[test]
fn the_outline_of_a_box_follows_its_speed_from_a_crawl() {
    with_fast(in_pixels(), |rig, reduction| {
        for streak_px in [0.5, 1.0, 1.5, 2.0, 2.5, 3.0, 3.5, 4.0, 6.0].map(|blocks| blocks * reduction as f32) {
            let in_box = |at: Vec2| (41.0..100.0).contains(&at.x) && (20.0..70.0).contains(&at.y);
            let velocity = Vec2::X * 2.0 * streak_px;
            let picture = blurred(rig, |at| if in_box(at) { (1.0, 0.25, velocity) } else { (0.0, 0.5, Vec2::ZERO) });
            let error = |x: u32| {
                let inside_px = (x as f32 - 41.0).min(99.0 - x as f32);
                let covered = |nth: u8| (0.5 + (inside_px + (f32::from(nth) + 0.5) / 16.0) / streak_px).clamp(0.0, 1.0);
                (grey_at(&picture, x, 44) - (0..16).map(covered).sum::<f32>() / 16.0).abs()
            };
            let worst = (0..SIZE.x).map(error).fold(0.0, f32::max);
            let most = if streak_px <= 2.0 * reduction as f32 { 0.07 } else { 0.125 };
            assert!(worst < most, "{worst} with a streak of {streak_px} px, reduced by {reduction}");
        }
    });
}

#[test]
fn a_still_post_keeps_its_bits_and_leaves_no_sharp_outline_in_the_streak_behind_it() {
    with_fast(in_pixels(), |rig, reduction| {
        // It slants, so that its edges cut the blocks in every way.
        let on_post = |at: Vec2| (80.0..96.0).contains(&(at.x - at.y / 8.0));
        let picture = blurred(rig, |at| match on_post(at) {
            true => (3.0, 0.25, Vec2::ZERO),
            false => (at.y.floor() % 2.0, 0.5, Vec2::Y * 60.0),
        });
        for (place, pixel) in places().zip(picture).filter(|(place, _)| (20.0..76.0).contains(&place.y)) {
            let is_right = if on_post(place) { pixel[0] == 3.0 } else { (pixel[0] - 0.5).abs() < 0.02 };
            assert!(is_right, "{pixel:?} at {place}, reduced by {reduction}");
        }
    });
}

#[test]
fn a_wire_thinner_than_a_block_keeps_its_light() {
    with_fast(in_pixels(), |rig, reduction| {
        for (column, antialiased) in [(96.0, false), (97.0, false), (99.0, true)] {
            rig.settings.antialiased = antialiased;
            let picture = blurred(rig, |at| match at.x.floor() - column {
                0.0 => (1.0, 0.25, Vec2::X * 80.0),
                // Some of its colour lies in the next pixel, which is in the next block.
                1.0 if antialiased => (0.5, 0.5, Vec2::ZERO),
                _ => (0.0, 0.5, Vec2::ZERO),
            });
            let row = Vec::from_iter((0..SIZE.x).map(|x| grey_at(&picture, x, 48)));
            let light = row.iter().sum::<f32>() / if antialiased { 1.5 } else { 1.0 };
            let brightest = row.iter().copied().fold(0.0, f32::max);
            assert!((light - 1.0).abs() < 0.1 && brightest < 0.1, "{light}, {brightest}: {column}, {reduction}");
        }
    });
}

#[test]
fn a_still_wire_keeps_its_anti_aliased_edges_in_front_of_a_streak() {
    with_fast(in_pixels(), |rig, reduction| {
        rig.settings.antialiased = true;
        for (slant, column) in [(0.0, 96.0), (0.0, 97.0), (1.0, 40.0), (-1.0, 141.0)] {
            let across = |at: Vec2| at.x.floor() - column - slant * at.y.floor();
            let surface = |at: Vec2| match across(at) {
                0.0 => (1.0, 0.25, Vec2::ZERO),
                other => (if other == -1.0 { 0.5 } else { 0.0 }, 0.5, Vec2::X * 80.0),
            };
            let picture = blurred(rig, surface);
            let edge = Vec::from_iter(places().zip(picture).filter(|(at, _)| across(*at) == -1.0));
            let kept = edge.iter().filter(|(_, pixel)| pixel[0] == 0.5).count() as f32 / edge.len() as f32;
            assert!(kept > 0.95, "{kept} of the edge at {slant}, {column}, reduced by {reduction}");
        }
    });
}

#[test]
fn an_engines_inputs_blur_as_plain_ones_do() {
    with_fast(in_pixels(), |rig, reduction| {
        let plain = rig.plain(FILTER, PANNING);
        let upscaled = rig.plain(FILTER, World { render: area(31, 7, 128, 64), ..PANNING });
        assert_like(&upscaled, &plain, if reduction == 2 { 50.0 } else { 45.0 }, ("render_rect", reduction));

        let (picture, output, mut last) = (area(37, 21, 143, 71), rig.cleared_output(), Vec::new());
        rig.blur.camera_cut();
        for frame in 0..2 {
            let inputs = rig.inputs_of(World { picture, render: picture, ..PANNING.at_frame(frame) });
            last = rig.blurred_over(FILTER, inputs, &output);
        }
        assert_eq!(last.iter().filter(|&&pixel| pixel == [7.0; 4]).count(), 192 * 96 - 143 * 71);
        assert_like(&cropped(&last, picture), &rig.alone(FILTER, picture.size), 70.0, ("picture_rect", reduction));

        let sharp = rig.plain(Filter::Off, PANNING);
        let masked = rig.shot(FILTER, PANNING, |rig, world, inputs| {
            inputs.sharp_mask = Some(rig.rendered(world, Format::R8_UNORM, |at| 255 * u8::from(world.on_disc(at))));
        });
        let mut on_disc = places().zip(masked.iter().zip(&sharp)).filter(|(at, _)| PANNING.at_frame(1).on_disc(*at));
        assert!(on_disc.all(|(_, (ours, sharp))| ours == sharp), "the mask, reduced by {reduction}");

        rig.blur.setup.conventions.velocity_coverage = VelocityCoverage::Movers;
        let rebuilt = rig.shot(FILTER, PANNING, |rig, world, inputs| {
            inputs.velocity = rig.velocity(world, |at| world.disc * f32::from(world.on_disc(at)));
        });
        rig.blur.setup.conventions = in_pixels();
        assert_like(&rebuilt, &plain, 55.0, ("the camera's part", reduction));

        rig.blur.setup.shares_tiles ^= true;
        assert!(rig.plain(FILTER, PANNING) == plain, "the other shape of workgroup, reduced by {reduction}");
        rig.blur.setup.shares_tiles ^= true;
    });
}

#[test]
fn alpha_blurs_as_colour_does_and_nan_does_not_spread() {
    with_fast(in_pixels(), |rig, _| {
        for (poison, velocity_px) in [(f32::NAN, SHOT.velocity_px * 3.0), (f32::INFINITY, Vec2::ONE * 3.0)] {
            for _ in 0..2 {
                let picture = rig.run(FILTER, Shot { poison: Some(poison), velocity_px, ..SHOT });
                let is_poisoned = |index: u32| UVec2::new(index % SHOT.size.x, index / SHOT.size.x) == POISONED_COLOUR;
                let is_sound = |pixel: [f32; 4]| pixel.iter().all(|channel| (0.0..=1.001).contains(channel));
                assert!((0..).zip(picture).all(|(index, pixel)| is_sound(pixel) || is_poisoned(index)), "{poison}");
            }
        }
    });
    with_rig(in_pixels(), |rig| {
        rig.settings = changed!(rig.settings, quality = Quality::Fast, blurs_alpha = true);
        rig.blur.setup.forced_reduction = Some(2);
        let picture = blurred(rig, |at| if at.x < 90.0 { (1.0, 0.25, Vec2::X * at.y) } else { (0.0, 0.5, Vec2::ZERO) });
        assert!(picture.iter().all(|pixel| pixel[3] == pixel[0]) && (0.2..0.5).contains(&grey_at(&picture, 94, 80)));
    });
}
