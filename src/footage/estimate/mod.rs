//! Estimates of the motion that a vector pass leaves out: of the sky, of strands thinner than a pixel, and of shadows
//! and reflections. Every decision is made on the beauty, and what it does to colour is linear, so that light passes
//! can be treated alike and still add up.

mod changes;
mod fields;
mod reflections;
mod shadows;
mod sky;
mod strands;
mod tuft;

use std::borrow::Cow;

use glam::Vec4;

use self::fields::Exposure;
use self::shadows::Shadows;
use self::tuft::Tuft;
use super::frame::Frame;
use super::grid::Grid;
use super::layer::Beside;
use super::prepare::neighbours::{Neighbourhood, Shot};
use super::vectors::Side;
use crate::BlurSettings;

pub struct Estimates<'a> {
    frame: Cow<'a, Frame>,
    beside: [Option<Cow<'a, Frame>>; 2],
    tufts: Vec<Tuft>,
    shadows: Option<Shadows>,
    /// What is added to the beauty after the filter.
    pub overlay: Option<Grid<Vec4>>,
}

impl<'a> Estimates<'a> {
    pub fn none(around: &Neighbourhood<'a>) -> Self {
        let (frame, beside) = (Cow::Borrowed(around.frame), around.beside.map(|other| other.map(Cow::Borrowed)));
        Self { frame, beside, tufts: Vec::new(), shadows: None, overlay: None }
    }

    pub fn new(around: &Neighbourhood<'a>, settings: &BlurSettings) -> Self {
        let (mut found, exposure) = (Self::none(around), Exposure::of(settings));
        if settings.shutter_degrees == 0.0 {
            return found;
        }
        if let Some(flow) = sky::find(around) {
            flow.give_to(found.frame.to_mut(), None);
            for (side, other) in Side::BOTH.into_iter().zip(&mut found.beside) {
                other.iter_mut().for_each(|other| flow.give_to(other.to_mut(), Some(side)));
            }
        }
        let shot = found.shot();
        let tufts: Vec<Tuft> =
            strands::find(shot.frame).iter().filter_map(|found| Tuft::new(&shot, found, exposure)).collect();
        if !tufts.is_empty() {
            let Self { frame, beside, overlay, .. } = &mut found;
            let (frame, beside) = (frame.to_mut(), colours_of(beside));
            for tuft in &tufts {
                tuft.lift_off(&mut frame.layer.colour, beside, overlay);
                tuft.clear_from(&mut frame.layer);
            }
            frame.find_fringe_again();
        }
        found.tufts = tufts;

        let shot = found.shot();
        let Some(changes) = changes::find(&shot) else { return found };
        let reflected = reflections::find(&shot, &changes);
        if !reflected.is_empty() {
            reflections::give_to(found.frame.to_mut(), &reflected);
        }
        // A reflection is a surface of its own by now, and so is not taken for a shadow as well.
        let shadows = Shadows::new(&found.shot(), &changes, exposure);
        if let Some(shadows) = &shadows {
            shadows.average(&mut found.frame.to_mut().layer.colour, colours_of(&found.beside));
        }
        Self { shadows, ..found }
    }

    pub fn shot(&self) -> Shot<'_> {
        Shot::new(&self.frame, self.beside.each_ref().map(Option::as_deref))
    }

    /// Does to a light pass what was done to the beauty, and returns its overlay.
    pub fn repeat_on(&self, colour: &mut Grid<Vec4>, beside: Beside<'_>) -> Option<Grid<Vec4>> {
        let mut overlay = None;
        self.tufts.iter().for_each(|tuft| tuft.lift_off(colour, beside, &mut overlay));
        self.shadows.iter().for_each(|shadows| shadows.average(colour, beside));
        overlay
    }
}

fn colours_of<'a>(beside: &'a [Option<Cow<'_, Frame>>; 2]) -> Beside<'a> {
    beside.each_ref().map(|other| other.as_ref().map(|other| &other.layer.colour))
}
