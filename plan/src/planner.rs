//! Turns one frame's request into its plan. Start reading here.

use glam::UVec2;

use crate::clock::{Clock, Timing};
use crate::constants::BIND_COLOUR;
use crate::given::Area;
use crate::history::{self, History};
use crate::pass::{Pass, Passes, Sources};
use crate::request::Request;
use crate::settings::{BlurSettings, Filter};
use crate::shaders::Shader;
use crate::steps::Plan;
use crate::{adapt, camera, check, fast, layered, object, reconstruct};

/// What one view's blur remembers from frame to frame.
#[derive(Default)]
pub struct Planner {
    /// The filter, size, margin, reduction, `antialiased` and `guess_jumps` that the host's images were made for.
    purpose: Option<(Filter, UVec2, [u32; 2], [bool; 2])>,
    previous_render_size: Option<UVec2>,
    /// Where the previous frame's picture was, if it left notes for `guess_jumps`.
    noted_picture: Option<Area>,
    /// Whether that frame's motion was adapted, and whether it was weighed.
    treated_before: (bool, bool),
    history: History,
    clock: Clock,
}

impl Planner {
    /// Forgets the previous frame. A host also calls this when it could not carry a plan out.
    pub fn cut(&mut self) {
        self.history.before = None;
        self.noted_picture = None;
    }

    /// One frame: adapt the inputs if they need it, run the filter, and remember what the next will want.
    pub fn plan(&mut self, request: &Request) -> Plan {
        let Request { setup, given, settings, .. } = request;
        let Timing { shutter_degrees, time_ratio } = self.clock.tick(given.frame_seconds, settings);
        let settings = &BlurSettings { shutter_degrees, ..*settings };
        let mut passes = Passes::new(request, settings);
        let switches = [settings.antialiased, settings.guess_jumps];
        let purpose = Some((settings.filter, setup.size, [given.margin, passes.reduction], switches));
        passes.plan.starts_afresh = std::mem::replace(&mut self.purpose, purpose) != purpose;
        if passes.plan.starts_afresh {
            self.cut();
        }
        let (is_adapted, is_weighed) = (adapt::is_needed(&passes), settings.weighs_motion());
        let is_treated_alike =
            std::mem::replace(&mut self.treated_before, (is_adapted, is_weighed)) == (is_adapted, is_weighed);
        // Weighed velocity does not lead back to where a point was, which is what `Reconstruct` looks back for.
        let cannot_look_back = (is_weighed || given.extras.keeps_weights) && settings.filter == Filter::Reconstruct;
        if !is_treated_alike || cannot_look_back {
            self.history.before = None;
        }
        passes.constants.has_history = self.history.before.is_some().into();

        let render_size = given.render(setup.size).size;
        let picture_to_note = settings.guess_jumps.then(|| given.picture(setup.size));
        let before = adapt::Before {
            render_size: self.previous_render_size.replace(render_size).unwrap_or(render_size),
            noted_picture: std::mem::replace(&mut self.noted_picture, picture_to_note),
            time_ratio,
        };
        let mut sources = Sources::of(given);
        if given.extras.is_in_place && passes.reduction == 1 {
            history::copy_colour_first(&mut passes, &mut sources);
        }
        if is_adapted && passes.reduction == 1 {
            adapt::plan(&mut passes, &mut sources, before);
        }
        let (passes, history) = (&mut passes, &mut self.history);
        match settings.filter {
            _ if settings.show_check => check::plan(passes, &sources, history),
            Filter::Off => {
                let images = &[(BIND_COLOUR, sources.colour)];
                passes.draw_output(&Pass { name: "copy", shader: Shader::CopyFrag, images, own: 0 });
            }
            Filter::Camera => camera::plan(passes, &sources, is_adapted),
            Filter::Object => object::plan(passes, &sources, history, is_adapted),
            Filter::Reconstruct if passes.reduction > 1 => fast::plan(passes, &sources, history, before),
            Filter::Reconstruct => reconstruct::plan(passes, &sources, history),
            Filter::Layered => layered::plan(passes, &sources),
        }
        history.end_frame(passes);
        std::mem::take(&mut passes.plan)
    }

    /// The plans of a first frame and of a later one. Between them they have every image and pipeline that such frames
    /// can need.
    pub fn rehearse(request: &Request) -> [Plan; 2] {
        let mut planner = Self::default();
        let first = planner.plan(request);
        if let Some(before) = planner.history.before.as_mut().filter(|_| request.given.picture_rect.is_some()) {
            // `picture_rect` may change between frames, so include what such a change needs.
            before.picture.size += 1;
        }
        [first, planner.plan(request)]
    }
}
