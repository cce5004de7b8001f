//! A stand-in for your renderer, in ordinary wgpu. It draws colour, velocity and depth, with or without MSAA.

// The package's tests also build this file on older releases of wgpu.
#![allow(unexpected_cfgs)]

use glam::{Mat4, Vec3};
use vblur_wgpu::VELOCITY_WGSL;
use wgpu::{BufferUsages, TextureFormat, TextureUsages};

const FORMATS: [TextureFormat; 3] = [TextureFormat::Rgba16Float, TextureFormat::Rg16Float, TextureFormat::Depth32Float];
const BOXES: u32 = 13;
/// An `Instant` of the shader's, in floats.
const INSTANT_FLOATS: usize = 20;

pub struct Scene {
    /// Resolved. Depth and velocity stay multisampled, as the blur takes them so.
    pub colour: wgpu::TextureView,
    pub velocity: wgpu::TextureView,
    pub depth: wgpu::TextureView,
    multisampled_colour: Option<wgpu::TextureView>,
    pipeline: wgpu::RenderPipeline,
    instants: wgpu::Buffer,
    bindings: wgpu::BindGroup,
}

fn target(
    device: &wgpu::Device,
    [width, height]: [u32; 2],
    format: TextureFormat,
    sample_count: u32,
) -> wgpu::TextureView {
    let texture = device.create_texture(&wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage: TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING,
        view_formats: &[],
        #[cfg(any(feature = "wgpu-31", not(any(feature = "wgpu-29", feature = "wgpu-30"))))]
        texture_binding_view_dimension: None,
    });
    texture.create_view(&Default::default())
}

impl Scene {
    /// A browser would keep the targets until it next collects garbage.
    #[allow(dead_code, reason = "the tests share this file, and never resize")]
    pub fn destroy(self) {
        let targets = [self.colour, self.velocity, self.depth].into_iter().chain(self.multisampled_colour);
        targets.for_each(|view| view.texture().destroy());
    }

    pub fn new(device: &wgpu::Device, size: [u32; 2], samples: u32) -> Self {
        let source = wgpu::ShaderSource::Wgsl([VELOCITY_WGSL, include_str!("scene.wgsl")].concat().into());
        let module = &device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source });
        let pipeline = device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: None,
            layout: None,
            vertex: wgpu::VertexState {
                module,
                entry_point: None,
                compilation_options: Default::default(),
                buffers: &[],
            },
            primitive: Default::default(),
            depth_stencil: Some(wgpu::DepthStencilState {
                format: FORMATS[2],
                depth_write_enabled: Some(true),
                depth_compare: Some(wgpu::CompareFunction::Less),
                stencil: Default::default(),
                bias: Default::default(),
            }),
            multisample: wgpu::MultisampleState { count: samples, ..Default::default() },
            fragment: Some(wgpu::FragmentState {
                module,
                entry_point: None,
                compilation_options: Default::default(),
                targets: &[Some(FORMATS[0].into()), Some(FORMATS[1].into())],
            }),
            multiview_mask: None,
            cache: None,
        });
        let instants = device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: size_of::<[[f32; INSTANT_FLOATS]; 2]>() as u64,
            usage: BufferUsages::UNIFORM | BufferUsages::COPY_DST,
            mapped_at_creation: false,
        });
        let bindings = device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &pipeline.get_bind_group_layout(0),
            entries: &[wgpu::BindGroupEntry { binding: 0, resource: instants.as_entire_binding() }],
        });
        Self {
            colour: target(device, size, FORMATS[0], 1),
            velocity: target(device, size, FORMATS[1], samples),
            depth: target(device, size, FORMATS[2], samples),
            multisampled_colour: (samples > 1).then(|| target(device, size, FORMATS[0], samples)),
            pipeline,
            instants,
            bindings,
        }
    }

    fn clip_from_world(&self, seconds: f32) -> Mat4 {
        let aspect = self.colour.texture().width() as f32 / self.colour.texture().height() as f32;
        let around = 1.2 * seconds;
        let eye = Vec3::new(8.0 * around.sin(), 3.6 + 1.6 * (3.0 * seconds).sin(), 8.0 * around.cos());
        Mat4::perspective_rh(0.75, aspect, 0.5, 150.0) * Mat4::look_at_rh(eye, Vec3::Y, Vec3::Y)
    }

    /// Draws the scene at the first time, with velocity since the second. Returns `previous_clip_from_clip`.
    pub fn draw(&self, queue: &wgpu::Queue, encoder: &mut wgpu::CommandEncoder, seconds: [f32; 2]) -> [[f32; 4]; 4] {
        let matrices = seconds.map(|seconds| self.clip_from_world(seconds));
        let instants = [0, 1].map(|nth| [&matrices[nth].to_cols_array()[..], &[seconds[nth]; 4]].concat()).concat();
        queue.write_buffer(&self.instants, 0, bytemuck::cast_slice(&instants));

        let attachment = |view, resolve_target| {
            Some(wgpu::RenderPassColorAttachment { view, depth_slice: None, resolve_target, ops: Default::default() })
        };
        let colour = match &self.multisampled_colour {
            Some(samples) => attachment(samples, Some(&self.colour)),
            None => attachment(&self.colour, None),
        };
        let depth_ops = Some(wgpu::Operations { load: wgpu::LoadOp::Clear(1.0), store: wgpu::StoreOp::Store });
        let depth = wgpu::RenderPassDepthStencilAttachment { view: &self.depth, depth_ops, stencil_ops: None };
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[colour, attachment(&self.velocity, None)],
            depth_stencil_attachment: Some(depth),
            ..Default::default()
        });
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, &self.bindings, &[]);
        pass.draw(0..36, 0..BOXES);
        (matrices[1] * matrices[0].inverse()).to_cols_array_2d()
    }
}
