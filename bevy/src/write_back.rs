//! With MSAA, Bevy draws transparent things into the samples and resolves them again, which would undo an early blur. So
//! the blurred picture is written back to the samples.

use bevy::core_pipeline::blit::{BlitPipeline, BlitPipelineKey};
use bevy::prelude::*;
use bevy::render::render_resource::{
    CachedRenderPipelineId, LoadOp, Operations, PipelineCache, RenderPassColorAttachment, RenderPassDescriptor,
    SpecializedRenderPipelines, StoreOp,
};
use bevy::render::renderer::RenderContext;
use bevy::render::view::ViewTarget;
use vblur_wgpu::v29::Rect;

use crate::views::Views;

#[derive(Component)]
pub struct WriteBack(CachedRenderPipelineId);

pub fn prepare(
    mut commands: Commands,
    views: Res<Views>,
    cameras: Query<(Entity, &ViewTarget, &Msaa)>,
    (cache, blit): (Res<PipelineCache>, Res<BlitPipeline>),
    mut pipelines: ResMut<SpecializedRenderPipelines<BlitPipeline>>,
) {
    let early = views.of_cameras.iter().filter(|(_, view)| view.is_early).map(|(entity, _)| entity);
    for (entity, target, msaa) in cameras.iter_many(early).filter(|(.., msaa)| **msaa != Msaa::Off) {
        let (target_format, samples) = (target.main_texture_format(), msaa.samples());
        let key = BlitPipelineKey { target_format, samples, blend_state: None, source_space: None };
        commands.entity(entity).insert(WriteBack(pipelines.specialize(&cache, &blit, key)));
    }
}

impl WriteBack {
    pub fn record(
        &self,
        context: &mut RenderContext,
        target: &ViewTarget,
        area: Rect,
        cache: &PipelineCache,
        blit: &BlitPipeline,
    ) {
        let Some((view, pipeline)) = target.sampled_main_texture_view().zip(cache.get_render_pipeline(self.0)) else {
            return;
        };
        let picture = blit.create_bind_group(context.render_device(), target.main_texture_view(), cache);
        let ops = Operations { load: LoadOp::Load, store: StoreOp::Store };
        let mut pass = context.command_encoder().begin_render_pass(&RenderPassDescriptor {
            label: Some("vblur write back"),
            color_attachments: &[Some(RenderPassColorAttachment {
                view,
                depth_slice: None,
                resolve_target: None,
                ops,
            })],
            ..default()
        });
        pass.set_scissor_rect(area.x, area.y, area.width, area.height);
        pass.set_pipeline(pipeline);
        pass.set_bind_group(0, &picture, &[]);
        pass.draw(0..3, 0..1);
    }
}
