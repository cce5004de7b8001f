//! Estimates of the motion that a vector pass leaves out: of the sky, of strands thinner than a pixel, and of shadows
//! and reflections. Every decision is made on the beauty, and what it does to colour is linear, so that light passes
//! can be treated alike and still add up.

mod changes;
mod coverage;
mod fields;
mod reflections;
mod regions;
mod shadows;
mod sky;
mod strands;
mod trial;
mod tuft;

use std::borrow::Cow;

use glam::{IVec2, Vec4};

use self::fields::Exposure;
use self::shadows::Shadows;
use self::tuft::Tuft;
use super::frame::Frame;
use super::grid::Grid;
use super::layer::Beside;
use super::options::Estimates;
use super::prepare::neighbours::{Neighbourhood, Shot};
use super::read::others::Other;
use super::read::shading::is_albedo;
use super::vectors::Side;
use crate::BlurSettings;

/// The pixels that each kind of estimate has changed.
#[derive(Default)]
pub struct Acted {
    pub sky: Vec<IVec2>,
    pub strands: Vec<IVec2>,
    pub shadows: Vec<IVec2>,
    pub reflections: Vec<IVec2>,
}

/// A frame and its neighbours, with the estimates made.
pub struct Estimated<'a> {
    frame: Cow<'a, Frame>,
    beside: [Option<Cow<'a, Frame>>; 2],
    tufts: Vec<Tuft>,
    shadows: Option<Shadows>,
    /// What is added to the beauty after the filter.
    pub overlay: Option<Grid<Vec4>>,
    pub acted: Acted,
}

impl<'a> Estimated<'a> {
    pub fn new(around: &Neighbourhood<'a>, wanted: Estimates, settings: &BlurSettings) -> Self {
        let (frame, beside) = (Cow::Borrowed(around.frame), around.beside.map(|other| other.map(Cow::Borrowed)));
        let mut found =
            Self { frame, beside, tufts: Vec::new(), shadows: None, overlay: None, acted: Acted::default() };
        let (wanted, exposure) =
            (if settings.shutter_degrees > 0.0 { wanted } else { Estimates::NONE }, Exposure::of(settings));
        if wanted.sky {
            found.move_sky(around);
        }
        if wanted.strands {
            found.lift_strands(exposure);
        }
        if wanted.shadows || wanted.reflections {
            found.move_shading(wanted, exposure);
        }
        found
    }

    fn move_sky(&mut self, around: &Neighbourhood<'_>) {
        let Some(flow) = sky::find(around) else { return };
        flow.give_to(self.frame.to_mut(), None);
        for (side, other) in Side::BOTH.into_iter().zip(&mut self.beside) {
            other.iter_mut().for_each(|other| flow.give_to(other.to_mut(), Some(side)));
        }
        let (given, now) = (&around.frame.layer.motion, &self.frame.layer.motion);
        self.acted.sky = now.window.search(|pixel| (now[pixel] != given[pixel]).then_some(pixel));
    }

    fn lift_strands(&mut self, exposure: Exposure) {
        let shot = self.shot();
        self.tufts = strands::find(shot.frame).iter().filter_map(|found| Tuft::new(&shot, found, exposure)).collect();
        if self.tufts.is_empty() {
            return;
        }
        let (frame, beside) = (self.frame.to_mut(), colours_of(&self.beside));
        for tuft in &self.tufts {
            tuft.lift_off(&mut frame.layer.colour, beside, &mut self.overlay);
            tuft.clear_from(&mut frame.layer);
            self.acted.strands.extend(tuft.pixels());
        }
        frame.find_fringe_again();
    }

    fn move_shading(&mut self, wanted: Estimates, exposure: Exposure) {
        let shot = self.shot();
        let Some(changes) = changes::find(&shot) else { return };
        let reflected = if wanted.reflections { reflections::find(&shot, &changes) } else { Vec::new() };
        if !reflected.is_empty() {
            reflections::give_to(self.frame.to_mut(), &reflected);
            self.acted.reflections = reflected.into_iter().map(|(pixel, _)| pixel).collect();
        }
        // A reflection is a surface of its own by now, and so is not taken for a shadow as well.
        self.shadows = wanted.shadows.then(|| Shadows::new(&self.shot(), &changes, exposure)).flatten();
        if let Some(shadows) = &self.shadows {
            shadows.average(&mut self.frame.to_mut().layer.colour, colours_of(&self.beside));
            self.acted.shadows = shadows.pixels().collect();
        }
    }

    pub fn shot(&self) -> Shot<'_> {
        Shot::new(&self.frame, self.beside.each_ref().map(Option::as_deref))
    }

    /// Does to a light pass what was done to the beauty, and returns its overlay.
    pub fn repeat_on(&self, pass: &Other, colour: &mut Grid<Vec4>, beside: Beside<'_>) -> Option<Grid<Vec4>> {
        let mut overlay = None;
        self.tufts.iter().for_each(|tuft| tuft.lift_off(colour, beside, &mut overlay));
        self.shadows.iter().filter(|_| !is_albedo(pass)).for_each(|shadows| shadows.average(colour, beside));
        overlay
    }
}

fn colours_of<'a>(beside: &'a [Option<Cow<'_, Frame>>; 2]) -> Beside<'a> {
    beside.each_ref().map(|other| other.as_ref().map(|other| &other.layer.colour))
}
