//! The frame function. A film is one picture being made: its targets, its blur, and how far it has got.

use ash::vk;
use glam::DMat4;

use super::compose;
use super::geometry::{GeometryPass, Output};
use super::placement::Placement;
use super::settings::{Method, RenderSettings, Shot, SpriteEffect};
use super::studio::Rig;
use super::targets::{COLOUR_FORMAT, Targets};
use crate::blur::{Blur, BlurSettings, Filter, HiddenLayer, Inputs};
use crate::error::Result;
use crate::gpu::commands::{Load, Target};
use crate::gpu::descriptors::Resource;
use crate::gpu::frames::Frame;
use crate::gpu::memory::Image;
use crate::gpu::pipeline::Blend;
use crate::scene::stage::Span;
use crate::shared::{BIND_FRONT_DEPTH, BIND_FRONT_PATH};

#[derive(Default)]
pub struct Progress {
    subject: Option<(Shot, RenderSettings)>,
    pub parts_done: u32,
    /// The frame that the blur's history is of, and its background.
    remembered: Option<(Span, Option<[u8; 3]>)>,
    /// Whether the frame drawn last could use the one before it.
    pub had_history: bool,
}

pub struct Film {
    pub targets: Targets,
    pub blur: Blur,
    pub progress: Progress,
}

impl Film {
    /// Draws up to `most_parts` more of the picture, and says whether it is finished. Nothing is drawn twice.
    pub fn develop(
        &mut self,
        frame: &mut Frame<'_>,
        rig: &mut Rig,
        shot: &Shot,
        settings: &RenderSettings,
        most_parts: u32,
    ) -> Result<bool> {
        if self.progress.subject.replace((*shot, *settings)) != Some((*shot, *settings)) {
            self.progress.parts_done = 0;
        }
        let (first, count) = (self.progress.parts_done, settings.parts());
        let last = count.min(first.saturating_add(most_parts));
        let mut exposure = Exposure {
            frame,
            rig,
            film: self,
            settings,
            span: shot.span(0, settings),
            shutter_frames: shot.shutter_frames(settings),
        };
        for part in first..last {
            exposure.catch_up_history(shot)?;
            exposure.draw_part(spread_evenly(part, count), count)?;
            compose::accumulate(exposure.frame, &mut exposure.rig.screen, &mut exposure.film.targets, part == 0)?;
        }
        if first < last {
            compose::average(frame, &mut rig.screen, &self.targets)?;
        }
        self.progress.parts_done = last;
        Ok(last == count)
    }

    /// The next `develop` starts again, even on the same frame.
    pub fn forget_picture(&mut self) {
        self.progress.subject = None;
    }
}

/// Visits every part once, in an order whose every beginning covers the exposure, so a reference refines evenly.
fn spread_evenly(turn: u32, count: u32) -> u32 {
    let shares_no_factor =
        |stride: &u32| (2..=*stride).all(|factor| !stride.is_multiple_of(factor) || !count.is_multiple_of(factor));
    let stride = ((f64::from(count) * 0.382).round() as u32..)
        .find(|stride| *stride > 0 && shares_no_factor(stride))
        .unwrap_or(1);
    (count / 2 + turn * stride) % count
}

struct Exposure<'a, 'frame> {
    frame: &'a mut Frame<'frame>,
    rig: &'a mut Rig,
    film: &'a mut Film,
    settings: &'a RenderSettings,
    span: Span,
    shutter_frames: f64,
}

impl Exposure<'_, '_> {
    /// One part of the exposure, from geometry to blur. Instants are in frames from the frame's own.
    fn draw_part(&mut self, part: u32, parts: u32) -> Result<()> {
        let length = self.shutter_frames / f64::from(parts);
        let middle = (f64::from(part) + 0.5) * length - self.shutter_frames / 2.0 + self.middle_of_exposure();
        match self.settings.method {
            Method::Off | Method::Camera => self.draw_colour(Output::Colour, 0.0)?,
            Method::Object | Method::Reconstruct => self.draw_colour_and_velocity()?,
            Method::Stretch => self.draw_sprites()?,
            Method::Layered => {
                return self.draw_layers_and_blur([0.0, -0.5, -0.25, 0.25, 0.5].map(|at| middle + at * length));
            }
            Method::Reference => return self.draw_colour(Output::Colour, middle),
        }
        self.blur(self.settings.method.filter(), false)
    }

    fn middle_of_exposure(&self) -> f64 {
        f64::from(self.settings.shutter_position.middle()) * self.shutter_frames
    }

    /// Makes the blur's history that of the previous frame, drawing that frame unless it was the last one drawn.
    /// A frame rendered alone so equals the same frame in a sequence.
    fn catch_up_history(&mut self, shot: &Shot) -> Result<()> {
        if !self.settings.method.looks_back() {
            return Ok(());
        }
        let (now, previous) = (self.span, shot.span(1, self.settings));
        let follows = now.now != now.previous && !self.rig.stage.is_cut(&now);
        let background = self.settings.background;
        let is_remembered = self.film.progress.remembered.replace((now, background)) == Some((previous, background));
        self.film.progress.had_history = follows;
        if !follows || !is_remembered {
            self.film.blur.camera_cut();
        }
        if follows && !is_remembered {
            self.frame.pass("previous frame");
            self.frame.merges_passes = true;
            // With the shutter closed the filter has next to nothing to do.
            Exposure {
                span: previous,
                shutter_frames: 0.0,
                frame: self.frame,
                rig: self.rig,
                film: self.film,
                settings: self.settings,
            }
            .draw_part(0, 1)?;
            self.frame.merges_passes = false;
        }
        Ok(())
    }

    fn draw_colour(&mut self, output: Output, instant: f64) -> Result<()> {
        let placement = self.place(&[instant])?;
        self.geometry(output, &placement, &self.film.targets.front_targets(None), &[])
    }

    fn draw_colour_and_velocity(&mut self) -> Result<()> {
        self.film.targets.swap_history();
        let placement = self.place(&[0.0, -1.0])?;
        let targets = self.film.targets.front_targets(self.film.targets.velocity.first());
        if self.settings.two_pass {
            self.draw_colour(Output::Colour, 0.0)?;
            self.geometry(Output::Velocity, &placement, &targets[1..], &[])
        } else {
            self.geometry(Output::ColourAndVelocity, &placement, &targets, &[])
        }
    }

    fn draw_sprites(&mut self) -> Result<()> {
        let middle = self.middle_of_exposure();
        self.draw_colour(Output::Backdrop, middle)?;
        let placement = self.place(&[middle, middle - 1.0])?;
        let has = |effect: SpriteEffect| f32::from([effect, SpriteEffect::Both].contains(&self.settings.sprite_effect));
        let output = Output::Sprites {
            shutter_frames: self.shutter_frames as f32,
            longest_step_uv: has(SpriteEffect::Blur) * self.settings.sprite_step_uv,
            stretch: has(SpriteEffect::Stretch),
        };
        let front = &self.film.targets.front;
        self.geometry(
            output,
            &placement,
            &[Target::new(&front.colour, Load::Keep), Target::new(&front.depth, Load::Keep).stored_if(false)],
            &[],
        )
    }

    fn draw_layers_and_blur(&mut self, instants: [f64; 5]) -> Result<()> {
        let placement = self.place(&instants)?;
        if !placement.anything_moves() {
            self.draw_colour(Output::Colour, instants[0])?;
            return self.blur(Filter::Off, false);
        }
        let targets = self.film.targets.front_targets(self.film.targets.front.paths.as_ref());
        self.geometry(Output::Front, &placement, &targets, &[])?;
        let (Targets { front, hidden, .. }, has_parallax) = (&self.film.targets, !placement.parallax.is_empty());
        if let (Some(hidden), Some(paths), true) = (hidden, &front.paths, has_parallax) {
            let peel = [(BIND_FRONT_DEPTH, &front.depth), (BIND_FRONT_PATH, paths)];
            let peel = peel.map(|(binding, image)| (binding, self.rig.screen.nearest(image.view())));
            self.geometry(Output::Hidden, &placement, &hidden.hidden_targets(), &peel)?;
        }
        self.blur(Filter::Layered, has_parallax)?;
        (0..placement.veil_count).try_for_each(|veil| self.draw_veil(&placement, veil))
    }

    /// Into the layers' colour targets, which are free by now. Their depth and paths stay, so solid things hide the
    /// veil as they move.
    fn draw_veil(&mut self, placement: &Placement, veil: u32) -> Result<()> {
        let (scene, targets) = (self.rig.stage.data(), &mut self.film.targets);
        let mut own = placement.batches.iter().filter(|batch| batch.veil == Some(veil));
        let tints = own.any(|batch| placement.pose.material(scene, scene.primitives[batch.primitive].material).tints());
        if targets.veil.is_none() {
            targets.veil =
                Some(Image::target(targets.picture.device(), "veil", targets.canvas.picture, COLOUR_FORMAT)?);
        }
        let Targets { front, hidden: Some(hidden), .. } = &self.film.targets else { return Ok(()) };
        let [light, tint] =
            [(front, 0.0), (hidden, 1.0)].map(|(layer, empty)| Target::new(&layer.colour, Load::Clear(empty)));
        let kept: Vec<Target> =
            front.paths.iter().chain([&front.depth]).map(|image| Target::new(image, Load::Keep)).collect();
        if tints {
            self.geometry(Output::VeilTint(veil), placement, &[tint, kept[1]], &[])?;
        }
        self.geometry(Output::Veil(veil), placement, &[light, kept[0], kept[1]], &[])?;
        if tints {
            self.blur_and_lay_on(tint.view, Blend::Tint, false)?;
        }
        self.blur_and_lay_on(light.view, Blend::Over, !tints)
    }

    fn blur_and_lay_on(&mut self, colour: vk::ImageView, blend: Blend, has_alpha: bool) -> Result<()> {
        let inputs = Inputs { colour, ..self.inputs(false) };
        let settings =
            BlurSettings { blurs_alpha: has_alpha, show_tiles: false, ..self.settings.blur(self.shutter_frames) };
        let Film { targets, blur, .. } = &mut *self.film;
        let Some(veil) = &targets.veil else { return Ok(()) };
        record_blur(self.frame, blur, inputs, &settings, veil)?;
        compose::lay_on(self.frame, &mut self.rig.screen, veil, targets.blurred(), blend, has_alpha)
    }

    fn blur(&mut self, filter: Filter, has_hidden_layer: bool) -> Result<()> {
        let (inputs, settings) =
            (self.inputs(has_hidden_layer), BlurSettings { filter, ..self.settings.blur(self.shutter_frames) });
        record_blur(self.frame, &mut self.film.blur, inputs, &settings, self.film.targets.blurred())
    }

    /// All but the output.
    fn inputs(&self, has_hidden_layer: bool) -> Inputs {
        let (previous_clip_from_clip, targets) = (self.previous_clip_from_clip(), &self.film.targets);
        let velocity = |age: usize| targets.velocity.get(age).map(|image| image.view());
        let mut inputs = Inputs::new(
            targets.front.colour.view(),
            targets.front.depth.view(),
            velocity(0).unwrap_or_default(),
            vk::ImageView::null(),
        );
        inputs.previous_colour = targets.previous_colour.as_ref().map(|image| image.view());
        inputs.previous_velocity = velocity(1);
        inputs.previous_clip_from_clip = Some(previous_clip_from_clip.as_mat4().to_cols_array_2d());
        inputs.paths = targets.front.paths.as_ref().map(|image| image.view());
        let hidden = targets.hidden.as_ref().filter(|_| has_hidden_layer);
        inputs.hidden = hidden.and_then(|layer| {
            Some(HiddenLayer::new(layer.colour.view(), layer.depth.view(), layer.paths.as_ref()?.view()))
        });
        inputs.margin = targets.canvas.margin;
        inputs
    }

    fn previous_clip_from_clip(&self) -> DMat4 {
        let (stage, aspect) = (&self.rig.stage, self.film.targets.canvas.aspect());
        let [now, previous] = [0.0, -1.0].map(|frames| stage.eye(&self.span, frames, aspect).view_from_world());
        let [lens_now, lens_before] =
            [0.0, -1.0].map(|frames| stage.lens(&self.span, frames, aspect).clip_from_view(aspect));
        if (now, lens_now) == (previous, lens_before) {
            DMat4::IDENTITY
        } else {
            lens_before * DMat4::from(previous * now.inverse()) * lens_now.inverse()
        }
    }

    fn place(&mut self, instants: &[f64]) -> Result<Placement> {
        let instants: Vec<_> = instants.iter().map(|&frames| (self.span, frames)).collect();
        Placement::new(self.frame.uploads, &self.rig.stage, &instants, self.film.targets.canvas, self.settings)
    }

    fn geometry(
        &mut self,
        output: Output,
        placement: &Placement,
        targets: &[Target],
        front: &[(u32, Resource)],
    ) -> Result<()> {
        let Rig { geometry, assets, stage, .. } = &mut *self.rig;
        let canvas = self.film.targets.canvas;
        geometry
            .draw(self.frame, &GeometryPass { output, scene: stage.data(), assets, placement, canvas, targets, front })
    }
}

/// Through the library's public interface, as any other renderer would.
fn record_blur(
    frame: &mut Frame<'_>,
    blur: &mut Blur,
    inputs: Inputs,
    settings: &BlurSettings,
    output: &Image,
) -> Result<()> {
    let (commands, number, inputs) = (frame.commands, frame.number, Inputs { output: output.view(), ..inputs });
    // SAFETY: the geometry passes left the inputs readable, and `Frames` has waited for the older frames.
    commands.lend(output, || unsafe {
        blur.record_marked(commands.raw, number, &inputs, settings, &mut |name| frame.pass(name))
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_part_is_drawn_exactly_once() {
        for count in (1..200).chain([4096]) {
            let mut parts: Vec<u32> = (0..count).map(|turn| super::spread_evenly(turn, count)).collect();
            parts.sort();
            assert_eq!(parts, (0..count).collect::<Vec<_>>());
        }
    }
}
