//! Tells the blur what a camera's textures mean, and records it. It works in place, so it leaves other viewports and
//! still parts of the picture alone.

use bevy::camera::MainPassResolutionOverride;
use bevy::core_pipeline::blit::BlitPipeline;
use bevy::core_pipeline::prepass::ViewPrepassTextures;
use bevy::ecs::query::QueryData;
use bevy::prelude::*;
use bevy::render::camera::TemporalJitter;
use bevy::render::diagnostic::RecordDiagnostics;
use bevy::render::render_asset::RenderAssets;
use bevy::render::render_resource::{PipelineCache, TextureDimension, TextureViewDimension};
use bevy::render::renderer::{RenderContext, ViewQuery};
use bevy::render::texture::GpuImage;
use bevy::render::view::{ExtractedView, ViewDepthTexture, ViewTarget};
use vblur_wgpu::v29::{BlurSettings, Error, Inputs, Rect, Result};

use crate::Vblur;
use crate::builder::Builder;
use crate::views::{View, Views};
use crate::write_back::WriteBack;

#[derive(QueryData)]
pub struct Drawn {
    view: &'static ExtractedView,
    target: &'static ViewTarget,
    depth: &'static ViewDepthTexture,
    prepass: Option<&'static ViewPrepassTextures>,
    msaa: &'static Msaa,
    is_jittered: Has<TemporalJitter>,
    lowered: Option<&'static MainPassResolutionOverride>,
    write_back: Option<&'static WriteBack>,
}

/// One camera's frame.
struct Frame<'a> {
    /// All but the mask.
    inputs: Inputs<'a>,
    antialiased: bool,
    images: &'a RenderAssets<GpuImage>,
}

pub fn blur<const IS_EARLY: bool>(
    camera: ViewQuery<Drawn>,
    (mut views, mut builder): (ResMut<Views>, ResMut<Builder>),
    (images, cache, blit): (Res<RenderAssets<GpuImage>>, Res<PipelineCache>, Res<BlitPipeline>),
    mut context: RenderContext,
) {
    let frame_seconds = views.frame_seconds;
    let Some(view) = views.of_cameras.get_mut(&camera.entity()).filter(|view| view.is_early == IS_EARLY) else {
        return;
    };
    let drawn = camera.into_inner();
    let frame = Frame::new(&drawn, view, frame_seconds, &images);
    match frame.record(view, &mut builder, &mut context) {
        Ok(is_blurred) => (view.was_blurred, view.has_warned) = (is_blurred, false),
        Err(_) if view.has_warned => {}
        Err(error) => {
            view.has_warned = true;
            warn!("Camera {} has no motion blur: {error}", drawn.view.retained_view_entity.main_entity.id());
        }
    }
    if let Some(write_back) = drawn.write_back.filter(|_| IS_EARLY && view.was_blurred) {
        write_back.record(&mut context, drawn.target, drawn.main_pass_rect(), &cache, &blit);
    }
}

impl DrawnItem<'_, '_> {
    fn viewport(&self) -> Rect {
        let [x, y, width, height] = self.view.viewport.to_array();
        Rect { x, y, width, height }
    }

    fn main_pass_rect(&self) -> Rect {
        self.lowered.map_or(self.viewport(), |size| Rect { width: size.x, height: size.y, ..self.viewport() })
    }
}

impl<'a> Frame<'a> {
    fn new(drawn: &'a DrawnItem<'_, '_>, view: &View, seconds: f32, images: &'a RenderAssets<GpuImage>) -> Self {
        let velocity = drawn.prepass.and_then(ViewPrepassTextures::motion_vectors_view).map(|it| &**it);
        let mut inputs = Inputs::in_place(drawn.target.main_texture_view(), &**drawn.depth.view(), velocity);
        // An upscaler runs after the early blur, and before the late one.
        let is_upscaled = drawn.lowered.is_some() && !view.is_early;
        let picture = if is_upscaled { drawn.viewport() } else { drawn.main_pass_rect() };
        let whole = drawn.target.main_texture().size();
        let is_whole = picture == Rect { x: 0, y: 0, width: whole.width, height: whole.height };
        inputs.picture_rect = (!is_whole).then_some(picture);
        inputs.render_rect = is_upscaled.then(|| drawn.main_pass_rect());
        inputs.previous_clip_from_clip = Some(view.previous_clip_from_clip.to_cols_array_2d());
        inputs.frame_seconds = Some(seconds);
        inputs.stretches_mask = true;
        let antialiased = *drawn.msaa != Msaa::Off || (drawn.is_jittered && !view.is_early) || is_upscaled;
        Self { inputs, antialiased, images }
    }

    /// Returns whether the frame is blurred.
    fn record(&self, view: &mut View, builder: &mut Builder, context: &mut RenderContext) -> Result<bool> {
        let (inputs, settings) = self.with(&view.wanted)?;
        let is_ready = view.blur.missing_pipelines(&inputs, &settings)?.is_none_or(|missing| builder.build(missing));
        if is_ready {
            view.built = Some(view.wanted.clone());
        }
        let Some(built) = view.built.as_ref().filter(|_| !view.is_cut && !view.wanted.is_off()) else {
            return Ok(false);
        };
        let (inputs, settings) = self.with(built)?;
        if !is_ready && view.blur.missing_pipelines(&inputs, &settings)?.is_some() {
            return Ok(false);
        }
        let diagnostics = context.diagnostic_recorder();
        let diagnostics = diagnostics.as_deref();
        let span = diagnostics.time_span(context.command_encoder(), "vblur");
        let recorded = view.blur.record(context.command_encoder(), &inputs, &settings);
        span.end(context.command_encoder());
        recorded.map(|()| true)
    }

    /// A mask that has yet to load is left out.
    fn with(&self, settings: &Vblur) -> Result<(Inputs<'a>, BlurSettings)> {
        let mask = settings.sharp_mask.as_ref().and_then(|handle| self.images.get(handle));
        if !mask.is_none_or(is_flat) {
            return Err(Error::Invalid("the sharp_mask image must be 2D, with one layer".into()));
        }
        let mut inputs = self.inputs;
        inputs.sharp_mask = mask.map(|image| &*image.texture_view);
        Ok((inputs, settings.blur_settings(self.antialiased)))
    }
}

fn is_flat(image: &GpuImage) -> bool {
    let viewed_as = image.texture_view_descriptor.as_ref().and_then(|view| view.dimension);
    (image.texture.dimension(), image.texture.depth_or_array_layers()) == (TextureDimension::D2, 1)
        && viewed_as.is_none_or(|dimension| dimension == TextureViewDimension::D2)
}
