//! Numbered frames, each decoded once and kept only while it or a neighbour is being blurred.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::frame::Frame;
use super::neighbours::Shot;
use super::sources::{COLOUR, FramePaths, Wishes, sizes_differ};
use super::vectors::Side;
use crate::error::{Error, Result};

pub struct Sequence {
    paths: BTreeMap<u32, FramePaths>,
    wishes: Wishes,
    loaded: BTreeMap<u32, Result<Frame>>,
}

/// A frame, and whichever of the two beside it exist and could be read.
pub struct Neighbourhood<'a> {
    pub frame: &'a Frame,
    pub beside: [Option<&'a Frame>; 2],
}

impl<'a> Neighbourhood<'a> {
    pub(super) fn shot(&self) -> Shot<'a> {
        Shot::new(self.frame, self.beside)
    }
}

impl Sequence {
    pub fn new(paths: BTreeMap<u32, FramePaths>, wishes: Wishes) -> Self {
        Self { paths, wishes, loaded: BTreeMap::new() }
    }

    pub fn go_to(&mut self, number: u32) -> Result<Neighbourhood<'_>> {
        let numbers = [number.checked_sub(1), number.checked_add(1), Some(number)];
        self.loaded.retain(|loaded, _| numbers.contains(&Some(*loaded)));
        let missing: Vec<(&u32, &FramePaths)> = (numbers.iter().flatten())
            .filter(|number| !self.loaded.contains_key(number))
            .filter_map(|number| self.paths.get_key_value(number))
            .collect();
        let read: Vec<_> = missing.into_par_iter().map(|(&n, paths)| (n, Frame::read(paths, &self.wishes))).collect();
        self.loaded.extend(read);

        if self.loaded.get(&number).is_some_and(Result::is_err) {
            self.loaded.remove(&number).transpose()?;
        }
        let Some(Ok(frame)) = self.loaded.get(&number) else {
            return Err(Error::Invalid(format!("there is no frame {number}")));
        };
        let mut beside = [None; 2];
        for side in Side::BOTH {
            match numbers[side as usize].and_then(|number| self.loaded.get(&number)) {
                Some(Ok(other)) if other.format.display != frame.format.display => {
                    let reason = sizes_differ(other.format.display, &frame.paths[COLOUR], frame.format.display);
                    return Err(Error::File { path: other.paths[COLOUR].clone(), reason });
                }
                Some(Ok(other)) => beside[side as usize] = Some(other),
                Some(Err(error)) => log::warn!("frame {number} is blurred without its neighbour {error}"),
                None => {}
            }
        }
        Ok(Neighbourhood { frame, beside })
    }
}
