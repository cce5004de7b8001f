//! The one description of the blur's passes, their images and their sizes.
//!
//! It knows no graphics API: a [`Planner`] turns one frame's inputs and settings into a [`Plan`], which is plain data.
//! The Vulkan library and the package in `wgpu/` both compile this folder and carry its plans out, and the Godot
//! add-on's list of passes is generated from them.

mod adapt;
mod camera;
mod check;
pub mod conventions;
mod edges;
pub mod given;
mod history;
mod layered;
mod object;
mod pass;
mod reconstruct;
pub mod settings;
pub mod steps;
mod tiles;
pub mod verdict;

use glam::UVec2;

use self::given::Given;
use self::history::{History, Reading};
pub use self::pass::Setup;
use self::pass::{Pass, Passes, Sources};
use self::settings::{BlurSettings, Filter};
use self::steps::Plan;
use crate::error::Result;
use crate::host::shaders;
use crate::shared::BIND_COLOUR;

/// What one view's blur remembers from frame to frame.
#[derive(Default)]
pub struct Planner {
    /// The filter, size, margin and `antialiased` setting that the host's images were made for.
    purpose: Option<(Filter, UVec2, u32, bool)>,
    /// The previous frame's render size, needed because that frame's jitter is in pixels of that size.
    previous_render_size: Option<UVec2>,
    /// Whether that frame's motion was adapted, and whether it was weighed.
    treated_before: (bool, bool),
    history: History,
}

impl Planner {
    /// Forgets the previous frame. A host also calls this when it could not carry a plan out.
    pub fn cut(&mut self) {
        self.history.before = None;
    }

    /// One frame: adapt the inputs if they need it, run the filter, and remember what the next will want.
    pub fn plan(&mut self, setup: &Setup, given: &Given, settings: &BlurSettings) -> Result<Plan> {
        settings.check()?;
        given.check_numbers(setup.size, setup.max_side)?;
        let settings = &settings.as_planned();
        let mut passes = Passes::new(setup, given, settings);
        if matches!(settings.filter, Filter::Reconstruct | Filter::Layered) || settings.show_check {
            tiles::lay_out(&mut passes)?;
        }

        let purpose = Some((settings.filter, setup.size, given.margin, settings.antialiased));
        passes.plan.starts_afresh = std::mem::replace(&mut self.purpose, purpose) != purpose;
        let (is_adapted, is_weighed) = (adapt::is_needed(&passes), settings.weighs_motion());
        let is_treated_alike =
            std::mem::replace(&mut self.treated_before, (is_adapted, is_weighed)) == (is_adapted, is_weighed);
        // Weighed velocity does not lead back to where a point was, which is what `Reconstruct` looks back for.
        let cannot_look_back = (is_weighed || settings.keeps_weights) && settings.filter == Filter::Reconstruct;
        if passes.plan.starts_afresh || !is_treated_alike || cannot_look_back {
            self.cut();
        }
        passes.constants.has_history = self.history.before.is_some().into();

        let render_size = given.render(setup.size).size;
        let previous_render_size = self.previous_render_size.replace(render_size).unwrap_or(render_size);
        let mut sources = Sources::of(given);
        if is_adapted {
            adapt::plan(&mut passes, &mut sources, previous_render_size);
        }
        let (passes, history) = (&mut passes, &mut self.history);
        match settings.filter {
            _ if settings.show_check => check::plan(passes, &sources, history),
            Filter::Off => {
                let images = &[(BIND_COLOUR, sources.colour)];
                passes.draw_output(&Pass { name: "copy", shader: &shaders::COPY_FRAG, images, own: 0 });
            }
            Filter::Camera => camera::plan(passes, &sources, is_adapted),
            Filter::Object => object::plan(passes, &sources, history, is_adapted),
            Filter::Reconstruct => reconstruct::plan(passes, &sources, history),
            Filter::Layered => layered::plan(passes, &sources),
        }
        history.before = Some(Reading { picture: passes.picture, px_from_velocity: passes.constants.px_from_velocity });
        Ok(std::mem::take(&mut passes.plan))
    }

    /// The plans of a first frame and of a later one. Between them they have every image and pipeline that such frames
    /// can need.
    pub fn rehearse(setup: &Setup, given: &Given, settings: &BlurSettings) -> Result<[Plan; 2]> {
        let mut planner = Self::default();
        let first = planner.plan(setup, given, settings)?;
        if let Some(before) = planner.history.before.as_mut().filter(|_| given.picture_rect.is_some()) {
            // `picture_rect` may change between frames, so include what such a change needs.
            before.picture.size += 1;
        }
        Ok([first, planner.plan(setup, given, settings)?])
    }
}
