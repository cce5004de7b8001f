//! Numbered frames, each decoded once and kept only while it or a neighbour is being blurred.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::frame::Frame;
use super::prepare::neighbours::Neighbourhood;
use super::read::others::Wanted;
use super::read::sources::{COLOUR, FramePaths, Reading, VECTORS, sizes_differ};
use super::vectors::Side;
use crate::error::{Error, Result};

pub struct Sequence {
    paths: BTreeMap<i64, FramePaths>,
    reading: Reading,
    loaded: BTreeMap<i64, Result<Frame>>,
}

fn number_on(side: Side, number: i64) -> i64 {
    if side == Side::Previous { number.wrapping_sub(1) } else { number.wrapping_add(1) }
}

impl Sequence {
    pub fn new(paths: BTreeMap<i64, FramePaths>, reading: Reading) -> Self {
        Self { paths, reading, loaded: BTreeMap::new() }
    }

    pub fn reading(&self) -> &Reading {
        &self.reading
    }

    /// Every frame is read again, in this way.
    pub fn read_with(&mut self, reading: Reading) {
        self.reading = reading;
        self.loaded.clear();
    }

    /// Flow lies between frames, so the first or last frame may have none. It then borrows its neighbour's.
    fn read(&self, number: i64, reading: &Reading) -> Result<Frame> {
        let mut paths =
            self.paths.get(&number).ok_or_else(|| Error::Invalid(format!("there is no frame {number}")))?.clone();
        let beside = |side: Side| self.paths.get(&number_on(side, number));
        let lacks_vectors = paths[VECTORS] != paths[COLOUR] && !paths[VECTORS].exists();
        let lender = Side::BOTH.into_iter().filter(|side| lacks_vectors && beside(side.other()).is_none());
        let lender = lender.filter_map(|side| Some((side, &beside(side)?[VECTORS]))).find(|(_, path)| path.exists());
        lender.iter().for_each(|(_, path)| paths[VECTORS].clone_from(path));
        Frame::read(&paths, reading, lender.map(|(side, _)| side))
    }

    /// Reads the frame and its neighbours, and fails if the frame itself cannot be read.
    pub fn go_to(&mut self, number: i64) -> Result<()> {
        let numbers = number.saturating_sub(1)..=number.saturating_add(1);
        self.loaded.retain(|loaded, _| numbers.contains(loaded));
        let is_needed =
            |other: &i64| (*other == number || self.paths.contains_key(other)) && !self.loaded.contains_key(other);
        let needed: Vec<i64> = numbers.filter(is_needed).collect();
        let read: Vec<_> = needed.into_par_iter().map(|number| (number, self.read(number, &self.reading))).collect();
        self.loaded.extend(read);

        // A frame of another size than both its neighbours is the odd one out.
        let size_of = |number: i64| Some(self.loaded.get(&number)?.as_ref().ok()?.format().display);
        let (own, beside) = (size_of(number), Side::BOTH.map(|side| size_of(number_on(side, number))));
        let odd = Side::BOTH.into_iter().find_map(|side| Some((number_on(side, number), beside[side as usize]?)));
        if let Some((own, (other, size))) = own.zip(odd).filter(|_| !beside.contains(&own)) {
            let reason = sizes_differ(size, &self.paths[&number][COLOUR], own);
            return Err(Error::File { path: self.paths[&other][COLOUR].clone(), reason });
        }
        if own.is_none() {
            self.loaded.remove(&number).transpose()?;
        }
        Ok(())
    }

    /// `go_to` must have just read this frame.
    pub fn around(&self, number: i64) -> Result<Neighbourhood<'_>> {
        let loaded = |number: i64| self.loaded.get(&number)?.as_ref().ok();
        let frame = loaded(number).ok_or_else(|| Error::Invalid(format!("frame {number} was not read")))?;
        let fits = |other: &&Frame| other.format().display == frame.format().display;
        Ok(Neighbourhood { frame, beside: Side::BOTH.map(|side| loaded(number_on(side, number)).filter(fits)) })
    }

    /// Why each of the frame's neighbours could not be read.
    pub fn faults_beside(&self, number: i64) -> impl Iterator<Item = &Error> {
        Side::BOTH.into_iter().filter_map(move |side| self.loaded.get(&number_on(side, number))?.as_ref().err())
    }

    /// Whether any of a few frames, spread over the whole sequence, has a vector.
    pub fn moves_anywhere(&self) -> bool {
        const TRIES: usize = 6;
        let reading = Reading { passes: Wanted::None, ..self.reading.clone() };
        let mut tried = self.paths.keys().rev().step_by(self.paths.len().div_ceil(TRIES).max(1));
        tried.any(|&number| self.read(number, &reading).is_ok_and(|frame| frame.moves))
    }
}
