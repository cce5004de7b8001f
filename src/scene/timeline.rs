//! Plays the chosen clips on one clock. It handles looping, and keeps jumps from being blurred as motion.

use std::collections::HashMap;
use std::ops::Range;

use super::animation::{Channel, Clip, Interpolation, Property};
use super::cuts::{self, Jump, LONGEST_FRAME_SECONDS, Sizes};

/// Files round their key times, even to milliseconds, so a time this close to a frame counts as that frame.
const SLACK_FRAMES: f64 = 0.03;
/// If motion starts later than this, the user is told.
const LATE_SECONDS: f64 = 0.5;
/// A channel closes, and so can loop, if its last value is within this fraction of its range from its first.
const CLOSING_SHARE: f64 = 0.1;

/// A frame's time, and the time of the one before.
#[derive(Clone, Copy)]
pub struct Clock {
    pub previous: f64,
    pub now: f64,
    pub fps: f64,
}

pub struct Track {
    clip: usize,
    channel: usize,
    /// Its last value nearly or exactly matches its first, so its motion continues from one lap into the next.
    closes: bool,
    pub jumps: Vec<Jump>,
}

impl Track {
    pub fn channel<'a>(&self, clips: &'a [Clip]) -> &'a Channel {
        &clips[self.clip].channels[self.channel]
    }

    /// How many jumps lie at or before `time`.
    fn stretch_at(&self, time: f64) -> usize {
        self.jumps.partition_point(|jump| jump.after as f32 <= time as f32)
    }
}

pub struct Timeline {
    /// The clips that play. Shorter ones hold their last value.
    pub playing: Vec<usize>,
    pub tracks: Vec<Track>,
    /// A lap runs from `start` to `end`.
    start: f64,
    pub end: f64,
    /// The whole animation closes. It is treated as having always been playing, so frame 0 has motion like any other.
    pub loops: bool,
    /// The last key repeats the first, so the end of a lap is not a frame of its own.
    repeats_start: bool,
    first_key: f64,
    first_change: f64,
}

impl Timeline {
    pub fn new(clips: &[Clip], playing: Vec<usize>, guesses_cuts: Option<&Sizes>) -> Self {
        let places: Vec<(usize, usize)> = playing
            .iter()
            .flat_map(|&clip| (0..clips[clip].channels.len()).map(move |channel| (clip, channel)))
            .collect();
        let channels: Vec<&Channel> = places.iter().map(|&(clip, channel)| &clips[clip].channels[channel]).collect();
        let closes = closing(&channels);
        let moving: Vec<(&Channel, bool)> = channels
            .iter()
            .copied()
            .zip(closes.iter().copied())
            .filter(|(channel, _)| channel.first_change().is_some())
            .collect();
        // Step channels jump anyway, so they decide whether the animation loops only if no other channel moves.
        let is_stepped = |channel: &Channel| channel.interpolation == Interpolation::Step;
        let is_all_steps = moving.iter().all(|(channel, _)| is_stepped(channel));
        let deciding = || moving.iter().filter(|(channel, _)| is_all_steps || !is_stepped(channel));
        let loops = !moving.is_empty() && deciding().all(|(_, closes)| *closes);
        let earliest = |time: fn(&Channel) -> Option<f64>| {
            moving.iter().filter_map(|(channel, _)| time(channel)).reduce(f64::min).unwrap_or(0.0).max(0.0)
        };
        let first_key = earliest(|channel| Some(channel.times[0].into()));
        // Motion-captured cycles often end one key before they would repeat their first pose.
        let shortfall: f64 = deciding()
            .map(|(channel, _)| (2.0 * gap(channel) - step_at_seam(channel)) / channel.range().max(1e-9))
            .sum();
        let jumps = cuts::find(&channels, guesses_cuts);
        Self {
            tracks: (places.into_iter().zip(closes).zip(jumps))
                .map(|(((clip, channel), closes), jumps)| Track { clip, channel, closes, jumps })
                .collect(),
            // Blender's clips start at its frame 1, and a loop must not pause there.
            start: if loops && first_key < LONGEST_FRAME_SECONDS.into() { first_key } else { 0.0 },
            end: playing
                .iter()
                .filter(|&&clip| clips[clip].moves)
                .map(|&clip| clips[clip].duration)
                .fold(0.0, f64::max),
            playing,
            loops,
            repeats_start: loops && shortfall <= 0.0,
            first_key,
            first_change: earliest(Channel::first_change),
        }
    }

    /// The first frame at or after this time.
    pub fn frame_from(seconds: f64, fps: f64) -> f64 {
        (seconds * fps - SLACK_FRAMES).ceil()
    }

    /// When motion starts, if that is late.
    pub fn late_start(&self) -> Option<f64> {
        (self.first_change > LATE_SECONDS).then_some(self.first_change)
    }

    /// The frames of one full lap, from the first key.
    pub fn all_frames(&self, fps: f64) -> Range<u32> {
        let whole = |seconds: f64| (seconds * fps + SLACK_FRAMES) as u32;
        let first = if self.first_key > LATE_SECONDS { whole(self.first_key) } else { 0 };
        let end = if self.repeats_start {
            (self.period(fps) * fps).round() as u32
        } else {
            whole(self.period(fps)).saturating_add(1)
        };
        first.min(u32::MAX - 1)..end.max(first.saturating_add(1))
    }

    /// The length of a lap in seconds. If that is nearly a whole number of frames it is snapped, so that every lap
    /// lines up with the frames in the same way.
    fn period(&self, fps: f64) -> f64 {
        let frames = (self.end - self.start) * fps;
        if frames > 0.5 && (frames - frames.round()).abs() < SLACK_FRAMES {
            frames.round() / fps
        } else {
            self.end - self.start
        }
    }

    /// How many times it has been played through, and the time within it. The end belongs to the lap that it ends,
    /// so a one-second clip shows its last key at one second.
    fn lap_and_time(&self, seconds: f64, fps: f64) -> (f64, f64) {
        let (period, slack) = (self.period(fps), 1e-4 / fps);
        let since_start = seconds - self.start;
        if period <= 0.0 || (since_start < 0.0 && !self.loops) {
            return (if since_start < 0.0 { -1.0 } else { 0.0 }, self.start);
        }
        let lap = if since_start < -slack {
            (since_start / period).floor()
        } else {
            (((since_start - slack) / period).ceil() - 1.0).max(0.0)
        };
        (lap, self.start + (since_start - lap * period).clamp(0.0, period))
    }

    /// The time within its lap.
    pub fn time_in_lap(&self, clock: Clock) -> f64 {
        self.lap_and_time(clock.now, clock.fps).1
    }

    /// Whether nothing came before this frame.
    pub fn begins(&self, clock: Clock) -> bool {
        clock.previous < 0.0 && !self.loops
    }

    /// Whether the track snaps back to its start between the two frames.
    pub fn restarts(&self, track: &Track, clock: Clock) -> bool {
        let lap = |seconds: f64| self.lap_and_time(seconds, clock.fps).0;
        self.begins(clock) || (!track.closes && lap(clock.previous) != lap(clock.now))
    }

    /// Whether the track jumps, at a step or a cut, between the two frames.
    pub fn jumps(&self, channel: &Channel, track: &Track, clock: Clock) -> bool {
        let stretch = |seconds: f64| track.stretch_at(self.lap_and_time(seconds, clock.fps).1 + lead(channel, clock));
        stretch(clock.previous) != stretch(clock.now)
    }

    /// Samples the track at `offset` seconds from the frame. The time is clamped so that it never crosses a jump, and a
    /// track that has just restarted holds still for that frame.
    pub fn sample(&self, channel: &Channel, track: &Track, clock: Clock, offset: f64, value: &mut Vec<f64>) {
        let ((lap, time), period) = (self.lap_and_time(clock.now, clock.fps), self.period(clock.fps));
        if channel.interpolation == Interpolation::Step || period <= 0.0 {
            return channel.sample(time + lead(channel, clock), value);
        }
        let (stretch, jumps) = (track.stretch_at(time), &track.jumps);
        let first = match stretch.checked_sub(1) {
            Some(jump) => jumps[jump].after,
            None if track.closes && (self.loops || lap > 0.0) => {
                jumps.last().map_or(f64::NEG_INFINITY, |jump| jump.after - period)
            }
            None => self.start,
        };
        let last = match jumps.get(stretch) {
            Some(jump) => jump.before,
            None if track.closes => jumps.first().map_or(f64::INFINITY, |jump| jump.before + period),
            None => self.start + period,
        };
        let near = (time + if self.restarts(track, clock) { 0.0 } else { offset }).max(first).min(last);
        let is_in_lap = !track.closes || (self.start..=self.start + period).contains(&near);
        let laps = if is_in_lap { 0.0 } else { ((near - self.start) / period).floor() };
        channel.sample(near - laps * period, value);
        channel.add_loop_drift(laps, value);
    }
}

/// How early a step key takes effect, to allow for rounded key times.
fn lead(channel: &Channel, clock: Clock) -> f64 {
    if channel.interpolation == Interpolation::Step { SLACK_FRAMES / clock.fps } else { 0.0 }
}

fn gap(channel: &Channel) -> f64 {
    channel.distance(0, channel.last_key())
}

/// The mean change over the channel's first and last key intervals.
fn step_at_seam(channel: &Channel) -> f64 {
    let last = channel.last_key();
    0.5 * (channel.distance(0, last.min(1)) + channel.distance(last.saturating_sub(1), last))
}

/// Whether each channel ends near enough to its start.
fn closing(channels: &[&Channel]) -> Vec<bool> {
    const LEAST_BAKED_KEYS: usize = 8;
    let mut widest: HashMap<Property, f64> = HashMap::new();
    for channel in channels.iter().filter(|channel| channel.interpolation != Interpolation::Step) {
        let (gap, range) = (gap(channel), channel.range());
        let is_a_key_short =
            channel.times.len() >= LEAST_BAKED_KEYS && gap <= (2.0 * step_at_seam(channel)).min(0.6 * range);
        let leeway = if is_a_key_short { gap.max(CLOSING_SHARE * range) } else { CLOSING_SHARE * range };
        if gap <= leeway {
            widest.entry(channel.property).and_modify(|widest| *widest = widest.max(leeway)).or_insert(leeway);
        }
    }
    // All channels of a property share the largest tolerance among them. In a motion-captured walk, a finger may drift
    // by the whole of its own small range.
    let leeway = |channel: &Channel| {
        widest.get(&channel.property).copied().filter(|_| channel.interpolation != Interpolation::Step)
    };
    channels.iter().map(|channel| gap(channel) <= leeway(channel).unwrap_or(0.0)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Played([Clip; 1], Timeline);

    fn played(interpolation: Interpolation, times: &[f32], values: &[f32]) -> Played {
        let channel = Channel::new(0, Property::MorphWeights, interpolation, times.into(), values.into());
        let clips = [Clip::new(String::new(), vec![channel])];
        let timeline = Timeline::new(&clips, vec![0], Some(&Sizes::default()));
        Played(clips, timeline)
    }

    /// A key on every frame, from `first`.
    fn baked(first: u32, values: impl IntoIterator<Item = f32>) -> Played {
        let (times, values): (Vec<f32>, Vec<f32>) = (first..).map(|frame| frame as f32 / 30.0).zip(values).unzip();
        played(Interpolation::Linear, &times, &values)
    }

    fn value(Played(clips, timeline): &Played, previous: f64, now: f64, offset: f64) -> f64 {
        let mut value = Vec::new();
        timeline.sample(
            &clips[0].channels[0],
            &timeline.tracks[0],
            Clock { previous, now, fps: 30.0 },
            offset,
            &mut value,
        );
        (value[0] * 1e4).round() / 1e4
    }

    /// The change over the half frame before and the half frame after.
    fn motion(played: &Played, frame: u32) -> [f64; 2] {
        let at = |frames: f64| value(played, (f64::from(frame) - 1.0) / 30.0, f64::from(frame) / 30.0, frames / 30.0);
        [at(0.0) - at(-0.5), at(0.5) - at(0.0)]
    }

    #[test]
    fn a_cubic_spline_reproduces_a_cubic() {
        // t cubed, whose slope is 0 at t = 0 and 12 at t = 2.
        let cubed = played(Interpolation::CubicSpline, &[0.0, 2.0], &[0.0, 0.0, 0.0, 12.0, 8.0, 12.0]);
        assert_eq!([0.5, 1.0, 1.5].map(|t| value(&cubed, t, t, 0.0)), [0.125, 1.0, 3.375]);
    }

    #[test]
    fn a_step_lands_on_its_frame_and_holds_through_the_exposure() {
        let steps = played(Interpolation::Step, &[0.0, 0.1, 1.0], &[1.0, 2.0, 2.0]);
        assert_eq!(value(&steps, 2.0 / 30.0, 3.0 / 30.0, -0.05), 2.0);
        assert_eq!(value(&steps, 1.0 / 30.0, 2.0 / 30.0, 0.05), 1.0);
    }

    #[test]
    fn steps_land_on_the_same_frames_in_every_lap_however_their_times_were_rounded() {
        for (frames, digits) in (2..40u32).flat_map(|frames| [1e3, 1e4, 1e7].map(|digits| (frames, digits))) {
            let times: Vec<f32> = (0..=frames).map(|key| (key as f32 / 30.0 * digits).round() / digits).collect();
            let steps =
                played(Interpolation::Step, &times, &Vec::from_iter((0..=frames).map(|key| (key % frames) as f32)));
            for frame in (0..200).chain(100_000..100_050) {
                let now = f64::from(frame) / 30.0;
                assert_eq!(value(&steps, now - 1.0 / 30.0, now, 0.0), f64::from(frame % frames), "{frames}, {digits}");
            }
        }
    }

    #[test]
    fn two_keys_at_one_time_are_a_cut() {
        for second in [0.5, 0.5001] {
            let cut = played(Interpolation::Linear, &[0.0, 0.5, second, 1.0], &[0.0, 1.0, 50.0, 50.0]);
            assert_eq!(value(&cut, 0.48, 0.51, -0.03), 50.0);
            assert_eq!(value(&cut, 0.46, 0.49, 0.03), 1.0);
        }
    }

    #[test]
    fn only_a_seamless_loop_moves_across_its_end() {
        let ramp = played(Interpolation::Linear, &[0.0, 1.0], &[0.0, 1.0]);
        assert_eq!([value(&ramp, 0.9, 1.0, 0.0), value(&ramp, 0.9, 1.0, 0.05)], [1.0, 1.0]);
        assert_eq!([value(&ramp, 0.95, 1.05, 0.0), value(&ramp, 0.95, 1.05, -0.1)], [0.05, 0.05]);
        assert_eq!((motion(&ramp, 0), ramp.1.all_frames(30.0)), ([0.0; 2], 0..31));
        let there_and_back = played(Interpolation::Linear, &[0.0, 0.5, 1.0], &[0.0, 1.0, 0.0]);
        assert_eq!(value(&there_and_back, 0.95, 1.05, -0.15), 0.2);
    }

    #[test]
    fn a_cycle_moves_through_its_seam_if_exact_drifting_a_key_short_or_from_frame_1() {
        let wave = |key: u32| (key as f32 / 20.0 * std::f32::consts::TAU).sin();
        for (cycle, seams) in [
            (baked(0, (0..=20).map(wave)), [0, 20, 40]),
            (baked(0, (0..=20).map(|key| wave(key) + 0.003 * key as f32)), [0, 20, 21]),
            (baked(0, (0..20).map(wave)), [0, 19, 20]),
            (baked(1, (0..=20).map(wave)), [0, 1, 21]),
        ] {
            assert_eq!(cycle.1.all_frames(30.0), 0..20);
            for motion in seams.map(|frame| motion(&cycle, frame)).as_flattened() {
                assert!((0.135..0.16).contains(motion), "{motion} near {seams:?}");
            }
        }
    }

    #[test]
    fn only_a_lone_jump_is_guessed_to_be_a_cut() {
        let cuts = |steps: &[f32]| {
            let values = [0.0].iter().chain(steps).scan(0.0, |sum, step| {
                *sum += step;
                Some(*sum)
            });
            Vec::from_iter(baked(0, values).1.tracks[0].jumps.iter().map(|jump| (jump.after * 30.0).round() as u32))
        };
        assert_eq!(cuts(&[0.0, 0.0, 9.0, 0.0, 0.0]), [3]);
        assert_eq!(cuts(&[0.3, 0.3, 0.3, -20.0, -0.1, -0.1, -0.1, 8.0, 0.0]), [4, 8]);
        for motion in [
            &[0.0, 0.0, 9.0, 9.0, 9.0][..],
            &[9.0, 9.0, 9.0, 0.0, 0.0],
            &[0.0, 0.0, 9.0, 9.0, 0.0, 0.0],
            &[-7.0, -8.0, -9.0, 1.0, 8.0, 7.0],
            &[0.0, 0.0, 9.0, -2.0, -1.5, -1.0],
            &[0.0, 1.5, 9.0, 1.5, 0.0],
            &[9.0],
        ] {
            assert!(cuts(motion).is_empty(), "{motion:?}");
        }
    }
}
