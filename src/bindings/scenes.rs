//! `vblur render` to arrays, with the camera and occlusion besides.

use std::ffi::OsString;
use std::ops::Range;
use std::path::Path;

use clap::Parser;
use glam::{DMat3, DMat4, DVec2, DVec3};

use super::Pixels;
use crate::cli::options::Options;
use crate::error::{Error, Result, check_range};
use crate::footage::read::arrays::Samples;
use crate::render::headless::occlusion::occlusion;
use crate::render::time::FrameTime;
use crate::render::viewports::ViewportId;
use crate::scene::camera::{Eye, Lens};
use crate::scene::shake::Shake;
use crate::{Method, Picture, RenderSettings, Renderer};

#[derive(Parser)]
#[command(no_binary_name = true)]
struct Words {
    #[command(flatten)]
    options: Options,
}

/// A renderer with its settings.
#[derive(Debug)]
pub struct SceneRenderer {
    renderer: Renderer,
    settings: RenderSettings,
    eye: Option<Eye>,
}

/// One frame, with all that is known of it. Matrices are in rows, with the conventions of OpenCV.
#[derive(Debug)]
#[allow(missing_docs)]
pub struct SceneFrame {
    pub blurred: Pixels,
    pub sharp: Pixels,
    pub flow: Pixels,
    pub depth: Pixels,
    /// Bytes that are 0 or 1.
    pub occlusion: Pixels,
    pub intrinsics: [[f64; 3]; 3],
    /// From the camera to the world.
    pub pose: [[f64; 4]; 4],
    pub is_orthographic: bool,
}

impl SceneRenderer {
    /// `words` are options of `vblur render`. Warnings go to the log.
    pub fn new(scene: &Path, words: Vec<OsString>, shake_degrees: f64, seed: u32) -> Result<Self> {
        check_range("shake", shake_degrees, 0.0, 45.0)?;
        let Words { options } = Words::try_parse_from(words).map_err(|error| {
            let text = error.to_string();
            Error::Invalid(text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default().into())
        })?;
        let plain =
            |error: anyhow::Error| error.downcast().unwrap_or_else(|other| Error::Invalid(format!("{other:#}")));
        let settings = options.settings(Method::Layered).map_err(plain)?;
        options.warn_of_ignored(&settings);
        let mut renderer = options.renderer(scene, &settings, None).map_err(plain)?;
        if shake_degrees > 0.0 {
            renderer.scene.animator.set_shake(Shake { degrees: shake_degrees, seed });
        }
        Ok(Self { renderer, settings, eye: options.eye })
    }

    /// The frames that play the animation once.
    pub fn frames(&self) -> Range<u32> {
        self.renderer.scene.animator.all_frames(self.settings.fps)
    }

    /// Pictures are linear floats, or else bytes as in a PNG.
    pub fn frame(&mut self, number: u32, is_linear: bool) -> Result<SceneFrame> {
        let settings = self.settings;
        let [now, next] =
            [number, number.saturating_add(1)].map(|frame| FrameTime::at_frame(frame, settings.fps, self.eye));
        let blurred = self.picture(ViewportId::Main, &now, &settings, is_linear)?;
        let sharp = self.picture(ViewportId::Second, &now, &settings.with_method(Method::Off), is_linear)?;
        let (flow, depth) = self.renderer.flow_and_depth(&[now, next], &settings)?;
        let (return_flow, next_depth) = self.renderer.flow_and_depth(&[next, now], &settings)?;
        let hidden = occlusion(&flow, &return_flow, &next_depth).into_iter().map(u8::from).collect();

        let (animator, span) = (&self.renderer.scene.animator, now.span(0, &settings));
        let size = DVec2::from(settings.size.map(f64::from));
        let (lens, eye) = (animator.lens(&span, 0.0, size.x / size.y), animator.eye(&span, 0.0, size.x / size.y));
        let (focal_px, centre_px) = (DVec2::splat(size.y / lens.height_at(1.0)), (size - 1.0) / 2.0);
        let intrinsics = DMat3::from_scale_angle_translation(focal_px, 0.0, centre_px);
        let pose = DMat4::from_scale_rotation_translation(DVec3::new(1.0, -1.0, -1.0), eye.rotation, eye.position);
        let Picture { width, height, .. } = flow;
        let array = |channels: usize, samples| Pixels { shape: [height as usize, width as usize, channels], samples };
        Ok(SceneFrame {
            blurred,
            sharp,
            flow: array(2, Samples::Floats(flow.pixels.into_flattened())),
            depth: array(1, Samples::Floats(depth.pixels)),
            occlusion: array(1, Samples::Bytes(hidden)),
            // Adding 0 turns -0 into 0.
            intrinsics: intrinsics.transpose().to_cols_array_2d().map(|row| row.map(|value| value + 0.0)),
            pose: pose.transpose().to_cols_array_2d(),
            is_orthographic: matches!(lens, Lens::Orthographic { .. }),
        })
    }

    fn picture(
        &mut self,
        id: ViewportId,
        time: &FrameTime,
        settings: &RenderSettings,
        is_linear: bool,
    ) -> Result<Pixels> {
        let encoding = (!is_linear).then(|| settings.encoding());
        let download = self.renderer.start(id, time, settings, encoding.as_ref())?.wait(&mut self.renderer.frames)?;
        let channels = 3 + usize::from(settings.transparent);
        Ok(if is_linear {
            Pixels::of_rgba(settings.size, channels, &download.texels(), Samples::Floats)
        } else {
            Pixels::of_rgba(settings.size, channels, download.bytes().as_chunks().0, Samples::Bytes)
        })
    }
}
