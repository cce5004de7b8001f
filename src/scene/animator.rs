//! A scene with its clips and camera chosen, which can be posed at any instant.

use std::collections::HashSet;
use std::sync::OnceLock;

use glam::{DQuat, DVec3};

use super::animation::{Channel, Property};
use super::bounds::{Bounds, Extent};
use super::camera::{Camera, Eye, Lens};
use super::cuts::Sizes;
use super::data::SceneData;
use super::flight::{self, Course};
use super::framing::{self, Outline};
use super::pose::{Pose, lens_with, world_from_node};
use super::shake::Shake;
use super::spelling::closest;
use super::survey::{self, Survey};
use super::timeline::{Clock, Timeline, Track};
use super::{Scene, takes};
use crate::error::{Error, Result};

/// The names of the two automatic cameras, which any scene can use. `auto` frames the model's bounding box, and `close`
/// its outline.
pub const FRAMING_CAMERA: &str = "auto";
pub const CLOSE_CAMERA: &str = "close";
/// How finely the animation is sampled, to find its bounds and to survey its lighting.
const FRAMING_SAMPLES: u32 = 96;
const SURVEY_SAMPLES: u32 = 23;

/// The camera to ask for when none is named. `None` is the scene's first, or else the wide framing.
pub fn default_camera(scene: &Scene, frames_closely: bool, circles: bool) -> Option<String> {
    (circles || (frames_closely && scene.0.cameras.is_empty())).then(|| CLOSE_CAMERA.into())
}

/// A frame's time. Objects and camera have separate clocks, so that either can be slowed.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Moment {
    pub object_seconds: f64,
    pub camera_seconds: f64,
    /// A camera flown by hand, in place of the scene's.
    pub eye: Option<Eye>,
}

/// A frame and the one before it, with the scale factors for object and camera motion between them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Span {
    pub now: Moment,
    pub previous: Moment,
    pub object_motion: f64,
    pub camera_motion: f64,
    pub fps: f64,
}

impl Span {
    fn object_clock(&self) -> Clock {
        Clock { previous: self.previous.object_seconds, now: self.now.object_seconds, fps: self.fps }
    }

    fn camera_clock(&self) -> Clock {
        Clock { previous: self.previous.camera_seconds, now: self.now.camera_seconds, fps: self.fps }
    }
}

/// Where `--ground` lies.
#[derive(Clone, Copy)]
pub struct Ground {
    pub centre: DVec3,
    pub subject_radius: f64,
}

pub struct Animator {
    pub scene: Scene,
    pub timeline: Timeline,
    /// Indices of the timeline's tracks that move the camera or change its lens.
    camera_tracks: Vec<usize>,
    camera: Option<usize>,
    frames_closely: bool,
    /// What the automatic cameras frame. With a course, it is where that starts.
    pub subject: Bounds,
    course: Course,
    /// The seconds in which the camera circles the subject.
    pub turntable: Option<f64>,
    shake: Option<Shake>,
    /// One for each primitive.
    pub extents: Vec<Extent>,
    /// These two are computed lazily, because they are slow and not every picture needs them.
    survey: OnceLock<Survey>,
    outline: OnceLock<Outline>,
}

impl Animator {
    pub fn new(scene: &Scene, animation: Option<&str>, camera: Option<&str>, guesses_cuts: bool) -> Result<Self> {
        let data = &*scene.0;
        let playing = match animation {
            Some(wish) => {
                vec![find("animation", wish, &Vec::from_iter(data.clips.iter().map(|clip| [&*clip.name; 2])))?]
            }
            None => takes::chosen(data),
        };
        let camera_names: Vec<[&str; 2]> =
            data.cameras.iter().map(|camera| [&*camera.name, &*camera.node_name]).collect();
        let frames_closely = camera == Some(CLOSE_CAMERA);
        let camera = match camera {
            Some(FRAMING_CAMERA) if camera_names.iter().all(|names| names[0] != FRAMING_CAMERA) => None,
            Some(CLOSE_CAMERA) if !camera_names.as_flattened().contains(&CLOSE_CAMERA) => None,
            Some(wish) => Some(find("camera", wish, &camera_names)?),
            None => (!data.cameras.is_empty()).then_some(0),
        };
        let extents: Vec<Extent> = data.primitives.iter().map(Extent::of).collect();
        let sizes = guesses_cuts.then(|| Sizes::of(data, &extents, || Pose::new(data, [].into_iter(), |_, (), _| {})));
        let (timeline, chosen) =
            (Timeline::new(&data.clips, playing, sizes.as_ref()), camera.map(|camera| &data.cameras[camera]));
        let chain: HashSet<usize> =
            std::iter::successors(chosen.map(|camera| camera.node), |&node| data.nodes[node].parent).collect();
        let moves_camera = |channel: &Channel| match channel.property {
            Property::Lens(_) => chosen.is_some_and(|camera| camera.source == channel.subject),
            property => property.is_transform() && chain.contains(&channel.subject),
        };
        let tracks = 0..timeline.tracks.len();
        let mut animator = Self {
            scene: scene.clone(),
            camera_tracks: tracks.filter(|&track| moves_camera(timeline.tracks[track].channel(&data.clips))).collect(),
            timeline,
            camera,
            frames_closely,
            subject: Bounds::default(),
            survey: OnceLock::new(),
            outline: OnceLock::new(),
            course: Course::default(),
            turntable: None,
            shake: None,
            extents,
        };
        // A scene with its own camera needs only a rough size.
        let spans = animator.spans(if camera.is_none() { FRAMING_SAMPLES } else { 0 });
        animator.subject =
            framing::subject(data, &animator.extents, spans.clone().map(|span| animator.pose(&span, 0.0)));
        let poses = spans.map(|span| animator.pose(&span, 0.0));
        if let Some(found) =
            flight::reframe((data, &animator.extents), poses, animator.subject, animator.timeline.loops)
        {
            (animator.subject, animator.course) = found;
        }
        Ok(animator)
    }

    pub fn with_turntable(mut self, seconds: Option<f64>) -> Self {
        // The turn has no beginning, so frame 0 moves like any other.
        self.timeline.loops |= seconds.is_some() && self.timeline.end == 0.0;
        Self { turntable: seconds, ..self }
    }

    pub fn set_shake(&mut self, shake: Shake) {
        // As with the turntable, frame 0 of a still model moves like any other.
        self.timeline.loops |= self.timeline.end == 0.0;
        self.shake = Some(shake);
    }

    /// The seconds of the turntable, or else of the animation.
    pub fn duration(&self) -> f64 {
        self.turntable.unwrap_or(self.timeline.end)
    }

    pub fn all_frames(&self, fps: f64) -> std::ops::Range<u32> {
        self.turntable.map_or_else(|| self.timeline.all_frames(fps), |seconds| 0..turn_frames(seconds, fps) as u32)
    }

    pub fn follows_model(&self) -> bool {
        !self.course.is_empty()
    }

    /// How far the automatic cameras have gone with the model, at `frames` from the span's frame.
    fn followed(&self, span: &Span, frames: f64) -> DVec3 {
        if self.course.is_empty() {
            return DVec3::ZERO;
        }
        let (clock, start) = (span.object_clock(), self.timeline.late_start().unwrap_or(0.0));
        let offset = if self.is_cut(span) { 0.0 } else { frames * (clock.now - clock.previous) };
        let share = (self.timeline.time_in_lap(clock) + offset - start) / (self.timeline.end - start);
        self.course.at(if self.timeline.loops { share } else { share.clamp(0.0, 1.0) })
    }

    /// Instants that cut the animation into this many equal parts.
    fn spans(&self, parts: u32) -> impl ExactSizeIterator<Item = Span> + Clone + use<> {
        let (start, end) = (self.timeline.late_start().unwrap_or(0.0), self.timeline.end);
        (0..if end > 0.0 { parts + 1 } else { 1 }).map(move |part| {
            let seconds = start + (end - start) * f64::from(part) / f64::from(parts.max(1));
            let now = Moment { object_seconds: seconds, camera_seconds: seconds, eye: None };
            // A huge frame rate stops the timeline from snapping times to frames.
            Span { now, previous: now, object_motion: 0.0, camera_motion: 0.0, fps: 1e9 }
        })
    }

    pub fn survey(&self) -> &Survey {
        self.survey.get_or_init(|| {
            let instant = |span: Span| {
                (self.pose(&span, 0.0), self.eye(&span, 0.0, survey::ASPECT), self.lens(&span, 0.0, survey::ASPECT))
            };
            Survey::new(self.data(), &self.extents, self.spans(SURVEY_SAMPLES).map(instant))
        })
    }

    fn outline(&self) -> &Outline {
        let poses = self.spans(FRAMING_SAMPLES).map(|span| (self.pose(&span, 0.0), self.followed(&span, 0.0)));
        // With the scene's own camera, `subject` holds only the first instant.
        let whole = || framing::subject(self.data(), &self.extents, poses.clone().map(|(pose, _)| pose));
        self.outline.get_or_init(|| {
            Outline::new(
                self.data(),
                &self.extents,
                poses.clone(),
                if self.camera.is_none() { self.subject } else { whole() },
            )
        })
    }

    /// `None` if the scene has a floor of its own.
    pub fn ground(&self) -> Option<Ground> {
        let Outline { subject, lowest, has_floor, .. } = *self.outline();
        // A little lower, to stay clear of a flat underside.
        let centre = subject.centre().with_y(lowest - 1e-3 * subject.radius());
        (!has_floor).then_some(Ground { centre, subject_radius: subject.radius() })
    }

    /// As `ground`, but beneath a model that is followed.
    pub fn ground_at(&self, span: &Span, frames: f64) -> Option<Ground> {
        self.ground().map(|ground| Ground { centre: ground.centre + self.followed(span, frames).with_y(0.0), ..ground })
    }

    pub fn data(&self) -> &SceneData {
        &self.scene.0
    }

    /// How far in front of `eye` the action is.
    pub fn focus_distance(&self, eye: Eye) -> f64 {
        let to_centre = || eye.position.distance(self.subject.centre()).max(0.1 * self.subject.radius());
        self.data().focus_distance.unwrap_or_else(to_centre)
    }

    /// Whether the previous frame belongs to another shot, so that nothing of it may be used.
    pub fn is_cut(&self, span: &Span) -> bool {
        let (timeline, objects, camera) = (&self.timeline, span.object_clock(), span.camera_clock());
        let camera_jumps = self
            .camera_tracks()
            .any(|(channel, track)| timeline.jumps(channel, track, camera) || timeline.restarts(track, camera));
        (camera_jumps && span.now.eye.is_none())
            || timeline.begins(objects)
            || timeline.tracks.iter().any(|track| timeline.restarts(track, objects))
    }

    /// Poses the objects at an offset of `frames` from the span's frame; -1 is the previous frame.
    pub fn pose(&self, span: &Span, frames: f64) -> Pose {
        let clock = span.object_clock();
        let offset = frames * span.object_motion * (clock.now - clock.previous);
        Pose::new(self.data(), self.tracks(), |channel, track, value| {
            self.timeline.sample(channel, track, clock, offset, value)
        })
    }

    /// The camera at `frames` from the span's frame.
    pub fn eye(&self, span: &Span, frames: f64, aspect: f64) -> Eye {
        let (frames, clock) = (frames * span.camera_motion, span.camera_clock());
        let steady = self.steady_eye(span, frames, aspect);
        let turn = self.shake.map(|shake| shake.at(clock.now + frames * (clock.now - clock.previous)));
        turn.map_or(steady, |turn| Eye { rotation: steady.rotation * turn, ..steady })
    }

    fn steady_eye(&self, span: &Span, frames: f64, aspect: f64) -> Eye {
        if let Some(flown) = span.now.eye {
            return flown.extrapolated(span.previous.eye.unwrap_or(flown), frames);
        }
        let clock = span.camera_clock();
        let offset = frames * (clock.now - clock.previous);
        let mut eye = match self.camera() {
            Some(camera) => Eye::from_node(world_from_node(
                self.data(),
                camera.node,
                self.camera_tracks(),
                |channel, track, value| self.timeline.sample(channel, track, clock, offset, value),
            )),
            None if self.turntable.is_some() => self.outline().circling_eye(aspect),
            None if self.frames_closely => self.outline().close_eye(aspect),
            None => framing::wide_eye(self.subject, aspect),
        };
        if let Some(seconds) = self.turntable {
            let turns = (clock.now + offset) * clock.fps / turn_frames(seconds, clock.fps);
            let (turn, axis) =
                (DQuat::from_rotation_y(std::f64::consts::TAU * turns.rem_euclid(1.0)), self.subject.centre());
            eye = Eye { position: axis + turn * (eye.position - axis), rotation: turn * eye.rotation };
        }
        Eye { position: eye.position + self.followed(span, frames), ..eye }
    }

    pub fn clip_from_world(&self, span: &Span, frames: f64, aspect: f64) -> glam::DMat4 {
        self.lens(span, frames, aspect).clip_from_view(aspect) * self.eye(span, frames, aspect).view_from_world()
    }

    /// The camera's lens at `frames` from the span's frame, fitted to this aspect ratio.
    pub fn lens(&self, span: &Span, frames: f64, aspect: f64) -> Lens {
        let Some(camera) = self.camera() else { return framing::lens(self.subject) };
        let (clock, mut value) = (span.camera_clock(), Vec::new());
        let changes = self.camera_tracks().filter_map(|(channel, track)| {
            let Property::Lens(field) = channel.property else { return None };
            self.timeline.sample(
                channel,
                track,
                clock,
                frames * span.camera_motion * (clock.now - clock.previous),
                &mut value,
            );
            Some((field, value[0]))
        });
        lens_with(camera, changes, aspect)
    }

    fn camera(&self) -> Option<&Camera> {
        self.camera.map(|camera| &self.data().cameras[camera])
    }

    fn tracks(&self) -> impl Iterator<Item = (&Channel, &Track)> {
        self.timeline.tracks.iter().map(|track| (track.channel(&self.data().clips), track))
    }

    fn camera_tracks(&self) -> impl Iterator<Item = (&Channel, &Track)> {
        let tracks = self.camera_tracks.iter().map(|&track| &self.timeline.tracks[track]);
        tracks.map(|track| (track.channel(&self.data().clips), track))
    }
}

/// A turn takes a whole number of frames, so that it loops without a seam.
fn turn_frames(seconds: f64, fps: f64) -> f64 {
    (seconds * fps).round().max(1.0)
}

/// Finds an item by its first name, then by its index, then by its second name, and last in any letter case.
fn find(kind: &str, wish: &str, names: &[[&str; 2]]) -> Result<usize> {
    let by_name = |which: usize| names.iter().position(|names| names[which] == wish);
    let by_index = || wish.parse().ok().filter(|&index: &usize| index < names.len());
    let in_any_case =
        || names.iter().position(|names| names.iter().any(|name| name.to_lowercase() == wish.to_lowercase()));
    by_name(0).or_else(by_index).or_else(|| by_name(1)).or_else(in_any_case).ok_or_else(|| {
        let describe = |(index, &[first, second]): (usize, &[&str; 2])| match second {
            second if second.is_empty() || second == first => format!("{index} {first:?}"),
            second => format!("{index} {first:?} or {second:?}"),
        };
        let choices: Vec<String> = names.iter().enumerate().map(describe).collect();
        let choices = if choices.is_empty() { "none".into() } else { choices.join(", ") };
        let meant = closest(wish, names.as_flattened().iter().copied())
            .map_or(String::new(), |name| format!(" (did you mean {name:?}?)"));
        Error::Invalid(format!("there is no {kind} {wish:?}{meant}; the scene has {choices}"))
    })
}
