//! Notes that tell the user how a scene will play.

use super::animator::Animator;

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

    /// The times at which a jump is taken for a cut.
    pub fn guessed_cuts(&self) -> Vec<f64> {
        let jumps = self.timeline.tracks.iter().flat_map(|track| &track.jumps);
        let mut times: Vec<f64> = jumps.filter(|jump| jump.is_guessed).map(|jump| jump.after).collect();
        times.sort_by(f64::total_cmp);
        times.dedup();
        times
    }
}
