//! The lights of one instant, and their shadow maps.

mod atlas;
mod casters;
mod contact;
mod drawing;
mod maps;
mod shadows;
mod swept;
mod uniforms;

use glam::DMat4;

use self::atlas::AtlasPlan;
pub use self::contact::CONTACT_REACH;
pub use self::drawing::Drawing;
use self::shadows::Shadows;
use self::uniforms::{Light, LightUniforms};
use super::draws::DrawList;
use super::environment::Environment;
use super::exposure::Exposure;
use super::settings::{RenderSettings, Surroundings};
use super::sweep::Sweep;
use crate::error::Result;
use crate::gpu::constants::{
    BIND_ENVIRONMENT, BIND_LIGHTS, LIGHTS_DIRECTIONAL, LIGHTS_ENVIRONMENT, LIGHTS_ENVIRONMENT_SHOWN, LIGHTS_LAMPS,
    LIGHTS_MANY, LIGHTS_PANORAMAS_SUN, LIGHTS_SHADOWED,
};
use crate::gpu::descriptors::Resource;
use crate::gpu::frames::{Frame, Frames};
use crate::scene::animator::Animator;

/// The lighting resources that a shading pass binds.
#[derive(Default)]
pub struct Lighting {
    pub resources: Vec<(u32, Resource)>,
    /// The `LIGHTS_` bits.
    pub kinds: u32,
}

#[derive(Default)]
pub struct Lights {
    shadows: Option<Shadows>,
}

impl Lights {
    /// It waits for the GPU only if the atlas changes.
    pub fn prepare(&mut self, frames: &mut Frames, animator: &Animator, settings: &RenderSettings) -> Result<()> {
        let plan = (settings.shadows && (settings.ground || animator.data().has_lit_surfaces())).then(|| {
            let (survey, exposure) = (animator.survey(), Exposure::new(animator, settings));
            let own = if exposure.has_scene_lights { survey.lights.clone() } else { vec![Vec::new()] };
            let instants: Vec<_> = own.into_iter().map(|own| exposure.beside(own)).collect();
            AtlasPlan::new(survey, &instants, settings.size.into(), frames.device().max_side())
        });
        let plan = plan.flatten();
        if plan.as_ref() != self.shadows.as_ref().map(|shadows| &shadows.plan) {
            frames.finish()?;
            // Free the old atlas before allocating the new one.
            self.shadows = None;
            self.shadows = plan.map(|plan| Shadows::new(frames, plan)).transpose()?;
        }
        Ok(())
    }

    pub fn forget_shadows(&mut self) {
        self.shadows.iter_mut().for_each(|shadows| shadows.drawn = None);
    }

    /// Places the lights for the instant that `draws` shows, and draws their shadow maps.
    pub fn draw(
        &mut self,
        frame: &mut Frame<'_>,
        mut drawing: Drawing<'_>,
        draws: &DrawList,
        environment: Option<&Environment>,
        settings: &RenderSettings,
    ) -> Result<Lighting> {
        let exposure = Exposure::new(drawing.animator, settings);
        let placed = exposure.shining_lights(&draws.pose);
        let mut uniforms = LightUniforms { light_count: placed.len() as u32, ..Default::default() };
        for (light, placed) in uniforms.lights.iter_mut().zip(&placed) {
            *light = Light::new(placed, exposure.lights, draws.eye.position);
        }
        let mut resources = Vec::new();
        if let Some(shadows) = &mut self.shadows {
            let (contents, swept) =
                shadows.aim(drawing.animator, draws, &placed, !exposure.has_scene_lights, &mut uniforms);
            resources = shadows.draw(frame, &mut drawing, &draws.pose, contents)?;
            if let Some(views) = &swept {
                resources.extend(shadows.draw_swept(frame, &mut drawing, &draws.pose, views)?);
            }
        }
        if let Some(floor_from_ndc) = draws.sweep.as_ref().and_then(Sweep::floor_from_ndc) {
            uniforms.floor_from_ndc = (DMat4::from_translation(-draws.eye.position) * floor_from_ndc).as_mat4();
        }
        if let Some(Environment { atlas, sharp_size }) = environment {
            uniforms.environment_px = (sharp_size.as_vec2(), atlas.size.as_vec2()).into();
            resources.push((BIND_ENVIRONMENT, drawing.screen.linear(atlas.view())));
        }
        if let Some(sun) = exposure.panoramas_sun {
            (uniforms.panoramas_sun_tint, uniforms.panoramas_sun_index) = (sun.tint.into(), uniforms.light_count - 1);
        }
        resources.push((BIND_LIGHTS, Resource::Uniform(frame.uploads.write(bytemuck::bytes_of(&uniforms))?)));
        let kinds = [
            (LIGHTS_MANY, placed.len() > 1),
            (LIGHTS_DIRECTIONAL, placed.iter().any(|light| light.position.is_none())),
            (LIGHTS_LAMPS, placed.iter().any(|light| light.position.is_some())),
            (LIGHTS_ENVIRONMENT, environment.is_some()),
            (LIGHTS_ENVIRONMENT_SHOWN, environment.is_some() && settings.surroundings != Surroundings::StudioLight),
            (LIGHTS_PANORAMAS_SUN, exposure.panoramas_sun.is_some()),
            (LIGHTS_SHADOWED, self.shadows.is_some()),
        ];
        Ok(Lighting { resources, kinds: kinds.into_iter().filter(|(_, applies)| *applies).map(|(bit, _)| bit).sum() })
    }
}
