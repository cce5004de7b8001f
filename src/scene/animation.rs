//! Keyframes, and the rule that a jump is not motion.

use glam::DQuat;

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Property {
    Translation,
    Rotation,
    Scale,
    MorphWeights,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Interpolation {
    Step,
    Linear,
    CubicSpline,
}

pub struct Clip {
    pub name: String,
    pub channels: Vec<Channel>,
    pub duration: f64,
}

impl Clip {
    pub fn new(name: String, channels: Vec<Channel>) -> Self {
        let duration = channels.iter().filter_map(|channel| channel.times.last()).fold(0.0, |a: f32, &b| a.max(b));
        Self { name, channels, duration: duration.into() }
    }

    /// How many times the clip has been played through, and the time within it. The end belongs to the lap that
    /// it ends, so a one-second clip shows its last key at one second.
    fn lap_and_time(&self, seconds: f64) -> (f64, f64) {
        // Key times are single precision, and frame times are not.
        const SLACK: f64 = 1e-6;
        if self.duration <= 0.0 {
            return (0.0, 0.0);
        }
        let lap = ((seconds / self.duration * (1.0 - SLACK)).ceil() - 1.0).max(0.0);
        (lap, (seconds - lap * self.duration).clamp(0.0, self.duration))
    }

    /// Whether the channel snaps back to its start between two frames.
    pub fn restarts(&self, channel: &Channel, previous: f64, now: f64) -> bool {
        !channel.loops_smoothly && self.lap_and_time(previous).0 != self.lap_and_time(now).0
    }

    /// Whether the channel jumps, at a step or a cut, between two frames.
    pub fn jumps(&self, channel: &Channel, previous: f64, now: f64) -> bool {
        channel.stretch_at(self.lap_and_time(previous).1) != channel.stretch_at(self.lap_and_time(now).1)
    }

    /// The clip time for `offset` seconds from the frame at `now`. It never lies across a jump from that frame;
    /// and a channel that has just restarted holds still for a frame, as everything does on frame 0.
    pub fn time_near(&self, channel: &Channel, previous: f64, now: f64, offset: f64) -> f64 {
        let time = self.lap_and_time(now).1;
        if channel.interpolation == Interpolation::Step || self.restarts(channel, previous, now) {
            time
        } else if channel.loops_smoothly && channel.jumps.is_empty() {
            self.lap_and_time(now + offset).1
        } else {
            let stretch = channel.stretch_at(time);
            let start = stretch.checked_sub(1).map_or(0.0, |jump| channel.jumps[jump].1);
            let end = channel.jumps.get(stretch).map_or(self.duration, |jump| jump.0);
            (time + offset).max(start).min(end)
        }
    }
}

pub struct Channel {
    pub node: usize,
    pub property: Property,
    interpolation: Interpolation,
    times: Vec<f32>,
    /// `width` numbers a key; a cubic spline has an in-tangent before each and an out-tangent after.
    values: Vec<f32>,
    width: usize,
    loops_smoothly: bool,
    /// The last time before each jump, and the first after it.
    jumps: Vec<(f64, f64)>,
}

impl Channel {
    /// `times` is not empty and never falls; `values` holds a whole number of values for each.
    pub fn new(
        node: usize,
        property: Property,
        interpolation: Interpolation,
        times: Vec<f32>,
        values: Vec<f32>,
    ) -> Self {
        let width = values.len() / times.len() / if interpolation == Interpolation::CubicSpline { 3 } else { 1 };
        let mut channel =
            Self { node, property, interpolation, times, values, width, loops_smoothly: false, jumps: Vec::new() };
        channel.loops_smoothly = channel.same_value(0, channel.times.len() - 1);
        let jump = |key: usize| {
            (f64::from(channel.times[key - 1].min(channel.times[key].next_down())), channel.times[key].into())
        };
        channel.jumps = (1..channel.times.len()).filter(|&key| channel.jumps_to(key)).map(jump).collect();
        channel
    }

    /// Exporters write a cut in a smooth channel as two keys that all but share a time.
    fn jumps_to(&self, key: usize) -> bool {
        const INSTANT_SECONDS: f32 = 1.1e-3;
        let gap = |key: usize| (1..self.times.len()).contains(&key).then(|| self.times[key] - self.times[key - 1]);
        let own = gap(key).unwrap_or_default();
        let sudden =
            own < INSTANT_SECONDS && [key - 1, key + 1].into_iter().filter_map(gap).all(|other| other >= 8.0 * own);
        (sudden || self.interpolation == Interpolation::Step) && !self.same_value(key - 1, key)
    }

    fn same_value(&self, a: usize, b: usize) -> bool {
        let (a, b) = (self.part(a, 1), self.part(b, 1));
        let matches = |sign: f32| a.iter().zip(b).all(|(a, b)| (a - sign * b).abs() <= 1e-5 + 1e-6 * a.abs());
        matches(1.0) || (self.property == Property::Rotation && matches(-1.0))
    }

    /// How many jumps lie at or before `time`.
    fn stretch_at(&self, time: f64) -> usize {
        self.jumps.partition_point(|jump| jump.1 as f32 <= time as f32)
    }

    /// A key's in-tangent (0), value (1) or out-tangent (2).
    fn part(&self, key: usize, part: usize) -> &[f32] {
        let index = if self.interpolation == Interpolation::CubicSpline { 3 * key + part } else { key };
        &self.values[index * self.width..][..self.width]
    }

    /// Replaces `value` with the channel's value at a time within its clip. A rotation is not normalised.
    pub fn sample(&self, time: f64, value: &mut Vec<f64>) {
        value.clear();
        let next = self.times.partition_point(|&key| key <= time as f32);
        let key = next.saturating_sub(1);
        let wide = |key: usize, part: usize| self.part(key, part).iter().copied().map(f64::from);
        if next == 0 || next == self.times.len() || self.interpolation == Interpolation::Step {
            return value.extend(wide(key, 1));
        }
        let (start, span) = (f64::from(self.times[key]), f64::from(self.times[next]) - f64::from(self.times[key]));
        let t = ((time - start) / span).clamp(0.0, 1.0);
        if self.interpolation == Interpolation::CubicSpline {
            let (ease, leave, arrive) = (t * t * (3.0 - 2.0 * t), t * (1.0 - t) * (1.0 - t), t * t * (t - 1.0));
            let ends = wide(key, 1).zip(wide(next, 1)).zip(wide(key, 2).zip(wide(next, 0)));
            value.extend(ends.map(|((a, b), (out, into))| a + (b - a) * ease + span * (out * leave + into * arrive)));
        } else if self.property == Property::Rotation {
            let rotation = |key: usize| unit_rotation(glam::Quat::from_slice(self.part(key, 1)).as_dquat());
            value.extend(rotation(key).slerp(rotation(next), t).to_array());
        } else {
            value.extend(wide(key, 1).zip(wide(next, 1)).map(|(a, b)| a + (b - a) * t));
        }
    }
}

/// Files hold rotations that are a little off unit length, or even zero.
pub fn unit_rotation(rotation: DQuat) -> DQuat {
    if rotation.length_squared() > 1e-20 { rotation.normalize() } else { DQuat::IDENTITY }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn clip(interpolation: Interpolation, times: &[f32], values: &[f32]) -> Clip {
        Clip::new(
            String::new(),
            vec![Channel::new(0, Property::MorphWeights, interpolation, times.into(), values.into())],
        )
    }

    fn value(clip: &Clip, previous: f64, now: f64, offset: f64) -> f64 {
        let mut value = Vec::new();
        clip.channels[0].sample(clip.time_near(&clip.channels[0], previous, now, offset), &mut value);
        (value[0] * 1e4).round() / 1e4
    }

    #[test]
    fn a_cubic_spline_reproduces_a_cubic() {
        // t cubed, whose slope is 0 at t = 0 and 12 at t = 2.
        let cubed = clip(Interpolation::CubicSpline, &[0.0, 2.0], &[0.0, 0.0, 0.0, 12.0, 8.0, 12.0]);
        assert_eq!([0.5, 1.0, 1.5].map(|t| value(&cubed, t, t, 0.0)), [0.125, 1.0, 3.375]);
    }

    #[test]
    fn a_step_lands_on_its_frame_and_holds_through_the_exposure() {
        let steps = clip(Interpolation::Step, &[0.0, 0.1, 1.0], &[1.0, 2.0, 2.0]);
        assert_eq!(value(&steps, 2.0 / 30.0, 3.0 / 30.0, -0.05), 2.0);
        assert_eq!(value(&steps, 1.0 / 30.0, 2.0 / 30.0, 0.05), 1.0);
    }

    #[test]
    fn two_keys_at_one_time_are_a_cut() {
        for second in [0.5, 0.5001] {
            let cut = clip(Interpolation::Linear, &[0.0, 0.5, second, 1.0], &[0.0, 1.0, 50.0, 50.0]);
            assert_eq!(value(&cut, 0.48, 0.51, -0.03), 50.0);
            assert_eq!(value(&cut, 0.46, 0.49, 0.03), 1.0);
        }
    }

    #[test]
    fn only_a_seamless_loop_moves_across_its_end() {
        let ramp = clip(Interpolation::Linear, &[0.0, 1.0], &[0.0, 1.0]);
        assert_eq!([value(&ramp, 0.9, 1.0, 0.0), value(&ramp, 0.9, 1.0, 0.05)], [1.0, 1.0]);
        assert_eq!([value(&ramp, 0.95, 1.05, 0.0), value(&ramp, 0.95, 1.05, -0.1)], [0.05, 0.05]);
        let there_and_back = clip(Interpolation::Linear, &[0.0, 0.5, 1.0], &[0.0, 1.0, 0.0]);
        assert_eq!(value(&there_and_back, 0.95, 1.05, -0.15), 0.2);
    }
}
