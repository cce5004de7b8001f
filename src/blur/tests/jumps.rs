//! `guess_jumps`, on a disc that passes between a wall and a post. Its velocity may be a lie, as an engine's can be.

use ash::vk::{self, Format};
use glam::{Mat4, Vec2};
use half::f16;

use super::world::*;
use super::{Rig, in_pixels, with_rig};
use crate::*;
use vblur_plan::given::Area;

/// In pixels of the picture. The camera's view scrolls everything but the post.
#[derive(Clone, Copy, Default)]
struct Moment {
    centre: Vec2,
    own_velocity: Vec2,
    scroll: Vec2,
    pan: Vec2,
    has_post: bool,
    picture: Option<Area>,
    frame_seconds: Option<f32>,
}

impl Moment {
    fn at(x: f32, y: f32) -> Self {
        Self { centre: Vec2::new(x, y), ..Self::default() }
    }

    /// The next frame, in which the disc and the view have really moved by this much.
    fn then(self, own_velocity: Vec2, pan: Vec2) -> Self {
        Self { centre: self.centre + own_velocity, own_velocity, scroll: self.scroll + pan, pan, ..self }
    }

    /// The next frame, in which the disc has stopped but its velocity has not.
    fn stale(self) -> Self {
        Self { own_velocity: self.own_velocity, ..self.then(Vec2::ZERO, self.pan) }
    }

    /// Grey, depth and velocity.
    fn surface(&self, place: Vec2) -> (f16, f32, Vec2) {
        let (on_wall, on_disc) = (place - self.scroll, place - self.scroll - self.centre);
        let waves = |at: Vec2| (at.x * 0.37).sin() * (at.y * 0.23).cos() * 0.2;
        let (grey, depth, velocity) = match () {
            _ if self.has_post && (70.0..110.0).contains(&place.x) => (0.0, 0.3, Vec2::ZERO),
            _ if on_disc.length() < 20.0 => (0.8 + waves(on_disc), 0.6, self.own_velocity + self.pan),
            _ => (0.25 + waves(on_wall), 0.9, self.pan),
        };
        (f16::from_f32(grey), depth, velocity)
    }

    fn sharp(&self) -> Pixels {
        places().map(|place| [self.surface(place).0.to_f32(); 4]).collect()
    }
}

fn film(rig: &mut Rig, moments: &[Moment]) -> Vec<Pixels> {
    rig.blur.camera_cut();
    let frame = |moment: &Moment| {
        let area = moment.picture.unwrap_or(WHOLE);
        let (at, to_area) = (|place: Vec2| moment.surface(place), area.size.as_vec2() / SIZE.as_vec2());
        let colour = rig.drawn(area, Vec2::ZERO, Format::R16G16B16A16_SFLOAT, |place| [at(place).0; 4]);
        let depth = rig.drawn(area, Vec2::ZERO, Format::R32_SFLOAT, |place| at(place).1);
        let velocity = rig.drawn(area, Vec2::ZERO, Format::R32G32_SFLOAT, |place| at(place).2 * to_area);
        let mut inputs = Inputs::new(colour, depth, velocity, vk::ImageView::null());
        let shift = -2.0 * moment.pan / SIZE.as_vec2();
        inputs.previous_clip_from_clip = Some(Mat4::from_translation(shift.extend(0.0)).to_cols_array_2d());
        (inputs.picture_rect, inputs.frame_seconds) = (moment.picture.map(rect), moment.frame_seconds);
        cropped(&rig.blurred(Filter::Reconstruct, inputs), area)
    };
    moments.iter().map(frame).collect()
}

/// At full size, and at half size with anti-aliased edges.
fn with_guess(test: impl Fn(&mut Rig)) {
    with_rig(in_pixels(), |rig| {
        rig.blur.setup.forced_reduction = Some(2);
        for quality in [Quality::Full, Quality::Fast] {
            let antialiased = quality == Quality::Fast;
            rig.settings =
                changed!(BlurSettings::default(), guess_jumps = true, quality = quality, antialiased = antialiased);
            test(rig);
        }
    });
}

fn steady(first: Moment, own_velocity: Vec2, pan: Vec2, frames: usize) -> Vec<Moment> {
    std::iter::successors(Some(first), |moment| Some(moment.then(own_velocity, pan))).take(frames).collect()
}

const NONE: Vec2 = Vec2::ZERO;

#[test]
fn a_teleport_a_spawn_and_a_cut_are_sharp_and_so_is_a_velocity_that_outlasts_them() {
    with_guess(|rig| {
        let rest = Moment::at(60.0, 48.0);
        let half_hidden = Moment { has_post: true, ..Moment::at(58.0, 48.0) };
        let absent = Moment::at(-500.0, 0.0);
        for (name, before, jumped) in [
            ("a far teleport", rest, rest.then(Vec2::new(90.0, -11.0), NONE)),
            ("a teleport that overlaps", rest, rest.then(Vec2::new(-13.0, 9.0), NONE)),
            ("a teleport from half behind a post", half_hidden, half_hidden.then(Vec2::new(-24.0, 3.0), NONE)),
            ("a spawn", absent, Moment { own_velocity: Vec2::new(-14.0, 16.0), ..rest }),
            ("a return from far away", absent, absent.then(Vec2::new(560.0, 48.0), NONE)),
            ("a cut", rest, rest.then(NONE, Vec2::new(25.0, 7.0))),
        ] {
            let moments = [before, before, jumped, Moment { pan: NONE, ..jumped }.stale()];
            for (frame, picture) in film(rig, &moments).iter().enumerate() {
                assert!(*picture == moments[frame].sharp(), "frame {frame} of {name}, {}", rig.settings.quality);
            }
        }
    });
}

#[test]
fn real_motion_is_blurred_as_without_the_guess_from_its_second_frame_with_no_sharp_fringe() {
    with_guess(|rig| {
        let (quick, slow) = (Vec2::new(21.25, 2.5), Vec2::new(-6.5, 1.25));
        let behind_post = Moment { has_post: true, ..Moment::at(10.0, 40.0) };
        let mut resized = steady(Moment::at(30.0, 40.0), quick, NONE, 5);
        for (moment, width) in resized.iter_mut().zip([192, 120, 160, 96, 192]) {
            moment.picture = Some(area(192 - width, 0, width, width / 2));
        }
        let mut hitch = steady(Moment { frame_seconds: Some(0.01), ..Moment::at(60.0, 50.0) }, slow, -2.0 * slow, 4);
        hitch.push(Moment { frame_seconds: Some(0.06), ..hitch[3].then(6.0 * slow, -12.0 * slow) });
        for (name, moments, first) in [
            ("a throw", steady(Moment::at(40.0, 40.0), quick, NONE, 4), 2),
            ("a pan", steady(Moment::at(40.0, 40.0), quick, slow, 4), 2),
            ("an entry", steady(Moment::at(-70.0, 30.0), quick, NONE, 6), 1),
            ("a dart whose tip was seen", steady(Moment::at(-60.0, 48.0), Vec2::new(45.0, 0.0), NONE, 4), 2),
            ("passing a post", steady(behind_post, quick, NONE, 8), 3),
            ("a rectangle that changes", resized, 3),
            ("a hitch", hitch, 3),
        ] {
            let guessed = film(rig, &moments);
            rig.settings.guess_jumps = false;
            let plain = film(rig, &moments);
            rig.settings.guess_jumps = true;
            for frame in first..moments.len() {
                // The second frame has no previous velocity with which to look behind things.
                let least_db = if frame == 2 { 38.0 } else { 60.0 };
                assert_like(&guessed[frame], &plain[frame], least_db, (name, frame, rig.settings.quality));
            }
            assert!(psnr(plain.last().unwrap(), &moments.last().unwrap().sharp()) < 40.0, "{name} is not blurred");
        }
    });
}

#[test]
fn a_teleport_in_a_pan_leaves_the_disc_sharp_and_the_wall_blurred() {
    with_guess(|rig| {
        let pan = Vec2::new(-8.0, 0.0);
        let mut moments = steady(Moment::at(80.0, 48.0), NONE, pan, 4);
        moments.push(moments[3].then(Vec2::new(90.0, 6.0), pan));
        moments.push(moments[4].stale());
        for (picture, moment) in film(rig, &moments).iter().zip(&moments).skip(4) {
            let is_changed = places().zip(picture).zip(moment.sharp()).filter(|((_, pixel), sharp)| *pixel != sharp);
            let (on_disc, on_wall): (Vec<_>, Vec<_>) = is_changed.partition(|((at, _), _)| moment.surface(*at).1 < 0.7);
            assert!(on_disc.len() < 20 && on_wall.len() > 15_000, "{}, {}", on_disc.len(), on_wall.len());
        }
    });
}
