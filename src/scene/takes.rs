//! Chooses which clips play when none is named. Clips that animate different things play together. Clips that animate
//! the same figure are alternative takes, and only one of them plays.

use std::collections::HashMap;

use super::animation::{Clip, Property};
use super::cuts::LONGEST_FRAME_SECONDS;
use super::data::SceneData;

/// Something that a clip animates. Two clips with the same claim cannot play together.
#[derive(PartialEq, Eq, Hash)]
enum Claim {
    Value(usize, Property),
    Skin(usize),
}

/// Picks one clip for each figure: the first that has motion, or else the first.
pub fn chosen(scene: &SceneData) -> Vec<usize> {
    let clips = &scene.clips;
    let mut skins_of: HashMap<usize, Vec<usize>> = HashMap::new();
    for (index, skin) in scene.skins.iter().enumerate() {
        skin.joints.iter().for_each(|joint| skins_of.entry(joint.0).or_default().push(index));
    }
    // Union-find groups the takes of each figure. Two clips that share nothing still join if a third overlaps both.
    let (mut links, mut claimed) = (Vec::from_iter(0..clips.len()), HashMap::new());
    for (index, clip) in clips.iter().enumerate() {
        for channel in &clip.channels {
            let skins = skins_of.get(&channel.subject).filter(|_| channel.property.is_transform());
            for claim in skins
                .into_iter()
                .flatten()
                .map(|&skin| Claim::Skin(skin))
                .chain([Claim::Value(channel.subject, channel.property)])
            {
                let is_skin = matches!(claim, Claim::Skin(_));
                let other = *claimed.entry(claim).or_insert(index);
                if other != index && !(is_skin && are_bones_of_one_take(clip, &clips[other])) {
                    let [own, theirs] = [index, other].map(|clip| root(&mut links, clip));
                    links[own] = theirs;
                }
            }
        }
    }
    let mut best: HashMap<usize, usize> = HashMap::new();
    for index in 0..clips.len() {
        let take = best.entry(root(&mut links, index)).or_insert(index);
        *take = if clips[index].moves && !clips[*take].moves { index } else { *take };
    }
    let mut chosen: Vec<usize> = best.into_values().collect();
    chosen.sort_unstable();
    chosen
}

fn root(links: &mut [usize], mut clip: usize) -> usize {
    while links[clip] != clip {
        links[clip] = links[links[clip]];
        clip = links[clip];
    }
    clip
}

/// Converters from COLLADA write a clip for each bone.
fn are_bones_of_one_take(a: &Clip, b: &Clip) -> bool {
    let has_one_node = |clip: &Clip| clip.channels.iter().all(|channel| channel.subject == clip.channels[0].subject);
    let is_as_long = (a.duration - b.duration).abs() < LONGEST_FRAME_SECONDS.into();
    has_one_node(a) && has_one_node(b) && (is_as_long || a.name == b.name)
}
