//! Real plans for Godot's inputs, at many sizes and settings, to find which sum gives each of their numbers.

use glam::UVec2;
use serde_json::{Value, json};
use vblur_plan::conventions::{Conventions, VelocityCoverage};
use vblur_plan::given::{Given, Input};
use vblur_plan::settings::{BlurSettings, Quality};
use vblur_plan::steps::Plan;
use vblur_plan::{Planner, Request, Setup};

use super::sums::{Facts, worked_out};

/// All that decides which steps a frame has.
#[derive(Clone, Copy)]
pub struct Kind {
    pub view: &'static str,
    pub reduction: u32,
    /// In the order of `SWITCHES`.
    pub switches: [bool; 4],
}

pub const SWITCHES: [&str; 4] = ["msaa", "alpha", "guess", "mask"];

pub struct Trial {
    pub plan: Plan,
    sums: Vec<(&'static str, f64)>,
}

fn request(kind: Kind, facts: Facts) -> Request {
    let [is_multisampled, blurs_alpha, guess_jumps, has_mask] = kind.switches;
    let mut conventions = Conventions::default();
    (conventions.velocity_points_back, conventions.reversed_depth) = (true, true);
    let has_marker = facts.has_fsr2_marker > 0.0;
    conventions.velocity_coverage = if has_marker { VelocityCoverage::Movers } else { VelocityCoverage::AllButSky };
    let mut setup = Setup::new(UVec2::new(facts.width as u32, facts.height as u32), conventions, 16384, false);
    (setup.forced_reduction, setup.shares_tiles) = (Some(kind.reduction), facts.shares_tiles > 0.0);
    let mut given = Given {
        images: Vec::from_iter(has_mask.then_some(Input::SharpMask)),
        multisampled_depth: is_multisampled,
        multisampled_velocity: is_multisampled,
        velocity_scale: [1.0; 2],
        unwritten_velocity: [if has_marker { -1.0 } else { 0.0 }; 2],
        stretches_mask: true,
        frame_seconds: Some(facts.seconds as f32),
        ..Given::default()
    };
    (given.extras.is_in_place, given.extras.has_fixed_pipelines) = (true, true);
    let mut settings = BlurSettings::default();
    (settings.show_tiles, settings.show_check) = (kind.view == "tiles", kind.view == "check");
    (settings.quality, settings.blurs_alpha, settings.guess_jumps) = (Quality::Fast, blurs_alpha, guess_jumps);
    // Godot's other kinds of anti-aliasing come after the effect.
    settings.antialiased = is_multisampled;
    (settings.samples, settings.shutter_degrees) = (Some(facts.samples as u32), facts.shutter_degrees as f32);
    settings.exposure_seconds = Some(facts.exposure_seconds as f32).filter(|&seconds| seconds > 0.0);
    settings.longest_streak = Some(facts.longest_streak as f32);
    (settings.camera_amount, settings.object_amount) = (facts.camera_amount as f32, facts.object_amount as f32);
    settings.camera_rotation_amount = facts.camera_rotation_amount as f32;
    Request::before_images(&setup, given, &settings).unwrap()
}

/// A few frames at each size. The second is plain and has a previous frame, so it has every draw that any can have.
pub fn trials(kind: Kind) -> Vec<Trial> {
    let sizes = [[1, 1], [50, 37], [640, 360], [960, 961], [1921, 1080], [2560, 1440], [3841, 2160], [100, 16380]];
    let mut trials = Vec::new();
    for (nth_size, [width, height]) in sizes.into_iter().enumerate() {
        let (mut planner, mut before) = (Planner::default(), None::<Vec<(&str, f64)>>);
        for (frame, seconds) in [0.02, 0.016, 0.2, 0.025, 0.0315, 0.001].into_iter().enumerate() {
            let one_of = |values: &[f64]| values[(frame + nth_size) % values.len()];
            // The check view takes no amounts.
            let amount = |which: usize| {
                let is_weighed = frame == 3 && nth_size % 3 == which && kind.view != "check";
                if is_weighed { 0.3 * nth_size as f64 } else { 1.0 }
            };
            let earlier = |name: &str| before.as_ref().map(|sums| sums.iter().find(|sum| sum.0 == name).unwrap().1);
            let facts = Facts {
                width: width.into(),
                height: height.into(),
                reduction: kind.reduction.into(),
                samples: one_of(&[16.0, 5.0, 40.0]),
                shutter_degrees: one_of(&[180.0, 360.0, 45.0, 700.0]),
                exposure_seconds: one_of(&[0.0, 0.0, 0.01, 0.0, 5.0]),
                longest_streak: one_of(&[0.5, 0.1, 0.0, 1.0, 0.02]),
                camera_amount: amount(0),
                object_amount: amount(1),
                camera_rotation_amount: amount(2),
                shares_tiles: (frame % 2) as f64,
                has_fsr2_marker: (nth_size % 2) as f64,
                has_previous: f64::from(frame > 0),
                seconds,
                previous_seconds: earlier("seconds").unwrap_or(seconds),
                previous_usual_seconds: earlier("usual_seconds").unwrap_or(seconds),
                was_weighed: earlier("is_weighed").unwrap_or(0.0),
            };
            let sums = before.insert(worked_out(facts)).clone();
            trials.push(Trial { plan: planner.plan(&request(kind, facts)), sums });
        }
    }
    trials
}

/// The number itself if it is the same in every trial, or else the name of the sum that gives it in all of them.
pub fn explain(trials: &[Trial], number: impl Fn(&Plan) -> f64) -> Option<Value> {
    let numbers = Vec::from_iter(trials.iter().map(|trial| number(&trial.plan)));
    if numbers.iter().all(|&other| other == numbers[0]) {
        return Some(json!(numbers[0] as i64)).filter(|_| numbers[0].fract() == 0.0).or(Some(json!(numbers[0])));
    }
    let gives = |&nth: &usize| {
        trials.iter().zip(&numbers).all(|(trial, number)| (trial.sums[nth].1 - number).abs() <= 1e-6 * number.abs())
    };
    (0..trials[0].sums.len()).find(gives).map(|nth| json!(trials[0].sums[nth].0))
}
