//! Numbered frames, each decoded once and kept only while it or a neighbour is being blurred.

use std::collections::BTreeMap;
use std::path::PathBuf;

use rayon::prelude::*;

use super::frame::Frame;
use super::grid::Window;
use super::prepare::neighbours::Neighbourhood;
use super::read::others::Wanted;
use super::read::reading::{FramePaths, Reading, Remedy};
use super::read::sources::sizes_differ;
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

    fn has(&self, side: Side, number: i64) -> bool {
        self.paths.contains_key(&number_on(side, number))
    }

    /// A few frames that stand for the whole sequence, the middle one first.
    pub fn probes(&self) -> Vec<i64> {
        let is_beside = |number: &i64| Side::BOTH.iter().any(|&side| self.has(side, *number));
        let numbers: Vec<i64> = self.paths.keys().copied().filter(is_beside).collect();
        let mut probes: Vec<i64> =
            [2, 1, 3].iter().filter_map(|quarters| numbers.get(numbers.len() * quarters / 4)).copied().collect();
        // A frame beside the first would show the same motion.
        let first = probes.first().copied().unwrap_or(0);
        probes.retain(|&number| number.abs_diff(first) != 1);
        probes.dedup();
        probes
    }

    /// The files of a frame's vectors, and of those to the other frame.
    fn vector_files(&self, number: i64, remedy: Option<Remedy>) -> [Option<&PathBuf>; 2] {
        let [ahead, back_ahead] = match remedy {
            Some(Remedy::Renumber(ahead)) => [ahead; 2],
            Some(Remedy::RenumberBack(ahead)) => [0, ahead],
            _ => [0; 2],
        };
        let paths = |ahead: i64| self.paths.get(&number.wrapping_add(ahead));
        [paths(ahead).map(|paths| &paths.vectors), paths(back_ahead).and_then(|paths| paths.vectors_back.as_ref())]
    }

    /// Vectors lie between frames, so the first or last frame may have no file of them, or only zeros where they would
    /// lead out of the sequence. It then borrows its neighbour's.
    pub fn read(&self, number: i64, reading: &Reading) -> Result<Frame> {
        let own = self.paths.get(&number).ok_or_else(|| Error::Invalid(format!("there is no frame {number}")))?;
        let inwards = Side::BOTH.into_iter().find(|&side| self.has(side, number) && !self.has(side.other(), number));
        let is_due = |path: &&PathBuf| inwards.is_none() || **path == own.colour || reading.exists(path);
        let [vectors, back] = self.vector_files(number, reading.remedy).map(|path| path.filter(is_due).cloned());
        let borrow = |side: Side| {
            let [vectors, _] = self.vector_files(number_on(side, number), reading.remedy);
            let vectors = vectors.filter(|path| reading.exists(path))?;
            let with_them =
                |paths: &FramePaths| FramePaths { vectors: vectors.clone(), vectors_back: None, ..paths.clone() };
            let lender = Frame::read(&with_them(&self.paths[&number_on(side, number)]), reading, None);
            Some(lender.and_then(|lender| Frame::read(&with_them(own), reading, Some((side, &lender)))))
        };
        let Some(vectors) = vectors else {
            return inwards.and_then(borrow).unwrap_or_else(|| Frame::read(own, reading, None));
        };
        let frame = Frame::read(&FramePaths { vectors, vectors_back: back, ..own.clone() }, reading, None)?;
        let lender = inwards.filter(|&inwards| !frame.moves && frame.mirrored_side == Some(inwards));
        Ok(lender.and_then(borrow).and_then(Result::ok).filter(|borrowed| borrowed.moves).unwrap_or(frame))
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

        let size_of = |number: i64| Some(self.loaded.get(&number)?.as_ref().ok()?.format().display);
        let Some(own) = size_of(number) else { return self.loaded.remove(&number).transpose().map(drop) };
        // A frame is the odd one out if it has neither a neighbour's size nor the usual one.
        let beside = Side::BOTH.map(|side| size_of(number_on(side, number)));
        let is_alone = beside != [None; 2] && !beside.contains(&Some(own));
        match is_alone.then(|| self.usual_size()).flatten().filter(|(_, usual)| *usual != own) {
            Some((other, usual)) => {
                Err(Error::File { path: self.paths[&number].colour.clone(), reason: sizes_differ(own, other, usual) })
            }
            None => Ok(()),
        }
    }

    /// The commonest size among a few frames, and the first of them that has it.
    fn usual_size(&self) -> Option<(&PathBuf, Window)> {
        let tried = self.paths.values().step_by(self.paths.len().div_ceil(15));
        let sizes: Vec<_> =
            tried.filter_map(|paths| Some((&paths.colour, self.reading.open(&paths.colour).ok()?.display))).collect();
        sizes.iter().rev().max_by_key(|(_, own)| sizes.iter().filter(|(_, size)| size == own).count()).copied()
    }

    /// `go_to` must have just read this frame.
    pub fn around(&self, number: i64) -> Result<Neighbourhood<'_>> {
        let loaded = |number: i64| self.loaded.get(&number)?.as_ref().ok();
        let frame = loaded(number).ok_or_else(|| Error::Invalid(format!("frame {number} was not read")))?;
        let fits = |other: &&Frame| other.format().display == frame.format().display;
        Ok(Neighbourhood { frame, beside: Side::BOTH.map(|side| loaded(number_on(side, number)).filter(fits)) })
    }

    /// Why each of the frame's neighbours is of no use to it.
    pub fn faults_beside(&self, number: i64, frame: &Frame) -> impl Iterator<Item = String> {
        let size = frame.format().display;
        Side::BOTH.into_iter().filter_map(move |side| match self.loaded.get(&number_on(side, number))? {
            Ok(other) => (other.format().display != size).then(|| {
                format!("{}: {}", other.name(), sizes_differ(other.format().display, &frame.paths.colour, size))
            }),
            Err(error) => Some(error.to_string()),
        })
    }

    /// Whether any of a few frames, spread over the whole sequence, has a vector.
    pub fn moves_anywhere(&self) -> bool {
        const TRIES: usize = 6;
        let reading = Reading { passes: Wanted::None, ..self.reading.clone() };
        let mut tried = self.paths.keys().rev().step_by(self.paths.len().div_ceil(TRIES).max(1));
        tried.any(|&number| self.read(number, &reading).is_ok_and(|frame| frame.moves))
    }
}
