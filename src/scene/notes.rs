//! Notes that tell the user how a scene will play.

use glam::{DVec3, DVec4};

use super::animator::{Animator, Span};
use super::bounds::Bounds;
use super::pieces::pieces;

/// Longer lists of clip names are cut short.
const MOST_NAMES: usize = 8;

impl Animator {
    fn clip_names(&self, clips: &[usize]) -> String {
        let name = |&clip: &usize| match &*self.data().clips[clip].name {
            "" => clip.to_string(),
            name => format!("{name:?}"),
        };
        let more = clips.len().checked_sub(MOST_NAMES + 1).map(|more| format!("{} more", more + 1));
        Vec::from_iter(clips.iter().take(MOST_NAMES).map(name).chain(more)).join(", ")
    }

    /// Which clips play, if there is a choice.
    pub fn choice_note(&self) -> Option<String> {
        let (playing, count) = (&self.timeline.playing, self.data().clips.len());
        let others: Vec<usize> = (0..count).filter(|clip| playing.binary_search(clip).is_err()).collect();
        let together = if playing.len() > 1 { " together" } else { "" };
        let choice =
            if others.is_empty() { "picks one".into() } else { format!("also takes {}", self.clip_names(&others)) };
        (count > 1).then(|| format!("playing {}{together}; --animation {choice}", self.clip_names(playing)))
    }

    /// A note for when the motion starts late and `frame` comes before it.
    pub fn late_note(&self, frame: u32, fps: f64) -> Option<String> {
        let seconds = self.timeline.late_start()?;
        let first = (seconds * fps).round();
        (f64::from(frame) < first).then(|| {
            format!(
                "nothing moves until frame {first} ({seconds:.3} s at {} frames a second); try --frames all",
                (fps * 1e3).round() / 1e3
            )
        })
    }

    /// A note for a turntable whose end will not meet its start, because the animation does not.
    pub fn seam_note(&self) -> Option<String> {
        let (seconds, lap) = (self.turntable?, self.timeline.end);
        let laps = (seconds / lap).round().max(1.0);
        let fitting = (laps * lap * 1e3).round() / 1e3;
        (lap > 0.0 && (seconds - fitting).abs() > 0.02)
            .then(|| format!("the animation will jump where the turn ends; --turntable {fitting} holds it whole"))
    }

    /// Why a frame shows next to nothing, if it does.
    pub fn emptiness(&self, span: &Span, aspect: f64) -> Option<&'static str> {
        /// As a share of the picture's height.
        const SPECK: f64 = 0.03;
        let (pose, clip_from_world) = (self.pose(span, 0.0), self.clip_from_world(span, 0.0, aspect));
        let (mut seen, mut has_pieces, mut is_clipped) = (Bounds::EMPTY, false, false);
        for piece in pieces(self.data(), &self.extents, &pose) {
            let corners = || piece.bounds.corners().map(|corner| clip_from_world * corner.extend(1.0));
            let is_beyond = |side: fn(DVec4) -> f64| corners().all(|corner| side(corner) > corner.w);
            has_pieces = true;
            if is_beyond(|clip| clip.x)
                || is_beyond(|clip| -clip.x)
                || is_beyond(|clip| clip.y)
                || is_beyond(|clip| -clip.y)
            {
                continue;
            }
            if is_beyond(|clip| clip.z) || is_beyond(|clip| clip.w - clip.z) {
                is_clipped |= corners().any(|corner| corner.w > 0.0);
            } else if corners().any(|corner| corner.w <= 0.0) {
                return None;
            } else {
                seen =
                    seen.union(Bounds::around(corners().map(|clip| DVec3::new(clip.x * aspect, clip.y, 0.0) / clip.w)));
            }
        }
        match seen.size().max_element() / 2.0 {
            _ if !has_pieces => Some("all of the model is hidden or scaled to nothing; try another frame or clip"),
            ..0.0 if is_clipped => Some("the model is beyond the camera's near or far plane; try --camera close"),
            ..0.0 => Some("the model is out of the camera's view; try another frame, or --camera close"),
            ..SPECK => Some("the model is a speck; try another frame, --camera close, or --eye"),
            _ => None,
        }
    }

    /// The times at which a jump is taken for a cut.
    pub fn guessed_cuts(&self) -> Vec<f64> {
        let jumps = self.timeline.tracks.iter().flat_map(|track| &track.jumps);
        let mut times: Vec<f64> = jumps.filter(|jump| jump.is_guessed).map(|jump| jump.after).collect();
        times.sort_by(f64::total_cmp);
        times.dedup();
        times
    }
}
