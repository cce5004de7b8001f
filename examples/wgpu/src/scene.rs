//! A stand-in for your renderer, in ordinary wgpu: a white square that crosses a black picture.

use wgpu::util::DeviceExt;
use wgpu::{BufferUsages, TextureFormat, TextureUsages};

use crate::blur::Views;

pub const SIZE: [u32; 2] = [128, 96];
pub const OUTPUT_FORMAT: TextureFormat = TextureFormat::Rgba8Unorm;
pub const SIDE_PX: f32 = 32.0;
const FORMATS: [TextureFormat; 3] = [TextureFormat::Rgba16Float, TextureFormat::Rg16Float, TextureFormat::Depth32Float];

/// The square's top left corner, in pixels, at a time in frames.
pub fn corner_px(time: f32) -> [f32; 2] {
    [20.0 * time, 4.0 + 10.0 * time]
}

fn clip_from_model(time: f32) -> [f32; 16] {
    let ([x, y], across, down) = (corner_px(time), 2.0 / SIZE[0] as f32, -2.0 / SIZE[1] as f32);
    let columns = [
        [SIDE_PX * across, 0.0, 0.0, 0.0],
        [0.0, SIDE_PX * down, 0.0, 0.0],
        [0.0, 0.0, 1.0, 0.0],
        [x * across - 1.0, y * down + 1.0, 0.5, 1.0],
    ];
    std::array::from_fn(|index| columns[index / 4][index % 4])
}

fn bytes(floats: &[f32]) -> Vec<u8> {
    floats.iter().flat_map(|float| float.to_ne_bytes()).collect()
}

pub struct Scene {
    pub views: Views,
    pipeline: wgpu::RenderPipeline,
    vertices: wgpu::Buffer,
    matrices: wgpu::Buffer,
    bindings: wgpu::BindGroup,
}

impl Scene {
    pub fn new(device: &wgpu::Device) -> Self {
        let view = |format: TextureFormat, usage: TextureUsages| {
            let texture = device.create_texture(&wgpu::TextureDescriptor {
                label: None,
                size: wgpu::Extent3d { width: SIZE[0], height: SIZE[1], depth_or_array_layers: 1 },
                mip_level_count: 1,
                sample_count: 1,
                dimension: wgpu::TextureDimension::D2,
                format,
                usage: usage | TextureUsages::RENDER_ATTACHMENT,
                view_formats: &[],
                texture_binding_view_dimension: None,
            });
            texture.create_view(&Default::default())
        };
        let [colour, velocity, depth] = FORMATS.map(|format| view(format, TextureUsages::TEXTURE_BINDING));
        let buffer = |floats: &[f32], usage: BufferUsages| {
            device.create_buffer_init(&wgpu::util::BufferInitDescriptor {
                label: None,
                contents: &bytes(floats),
                usage,
            })
        };
        let matrices = buffer(&[0.0; 32], BufferUsages::UNIFORM | BufferUsages::COPY_DST);
        // The shader is parsed here because wgpu would otherwise mark its SPIR-V as coming from WGSL, which older
        // validation layers report as an error.
        let parsed = wgpu::naga::front::wgsl::parse_str(include_str!("scene.wgsl")).expect("the shader is valid");
        let source = wgpu::ShaderSource::Naga(std::borrow::Cow::Owned(parsed));
        let module = &device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source });
        let attributes = &wgpu::vertex_attr_array![0 => Float32x2];
        let layout = wgpu::VertexBufferLayout { array_stride: 8, step_mode: wgpu::VertexStepMode::Vertex, attributes };
        let pipeline = device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: None,
            layout: None,
            vertex: wgpu::VertexState {
                module,
                entry_point: None,
                compilation_options: Default::default(),
                buffers: &[Some(layout)],
            },
            primitive: wgpu::PrimitiveState { topology: wgpu::PrimitiveTopology::TriangleStrip, ..Default::default() },
            depth_stencil: Some(wgpu::DepthStencilState {
                format: FORMATS[2],
                depth_write_enabled: Some(true),
                depth_compare: Some(wgpu::CompareFunction::Less),
                stencil: Default::default(),
                bias: Default::default(),
            }),
            multisample: Default::default(),
            fragment: Some(wgpu::FragmentState {
                module,
                entry_point: None,
                compilation_options: Default::default(),
                targets: &[Some(FORMATS[0].into()), Some(FORMATS[1].into())],
            }),
            multiview_mask: None,
            cache: None,
        });
        let bindings = device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &pipeline.get_bind_group_layout(0),
            entries: &[wgpu::BindGroupEntry { binding: 0, resource: matrices.as_entire_binding() }],
        });
        Self {
            views: Views { colour, depth, velocity, output: view(OUTPUT_FORMAT, TextureUsages::COPY_SRC) },
            vertices: buffer(&[0.0, 0.0, 1.0, 0.0, 0.0, 1.0, 1.0, 1.0], BufferUsages::VERTEX),
            pipeline,
            matrices,
            bindings,
        }
    }

    pub fn draw(&self, queue: &wgpu::Queue, encoder: &mut wgpu::CommandEncoder, time: f32) {
        queue.write_buffer(&self.matrices, 0, &bytes([time, time - 1.0].map(clip_from_model).as_flattened()));
        let color_attachments = &[&self.views.colour, &self.views.velocity].map(|view| {
            Some(wgpu::RenderPassColorAttachment {
                view,
                depth_slice: None,
                resolve_target: None,
                ops: Default::default(),
            })
        });
        let depth_ops = Some(wgpu::Operations { load: wgpu::LoadOp::Clear(1.0), store: wgpu::StoreOp::Store });
        let depth = wgpu::RenderPassDepthStencilAttachment { view: &self.views.depth, depth_ops, stencil_ops: None };
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments,
            depth_stencil_attachment: Some(depth),
            ..Default::default()
        });
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, &self.bindings, &[]);
        pass.set_vertex_buffer(0, self.vertices.slice(..));
        pass.draw(0..4, 0..1);
    }

    /// The output's red channel, where a real renderer would tone-map and present it.
    pub fn read_output(
        &self,
        device: &wgpu::Device,
        queue: &wgpu::Queue,
    ) -> Result<Vec<f32>, Box<dyn std::error::Error>> {
        let (texture, usage) = (self.views.output.texture(), BufferUsages::COPY_DST | BufferUsages::MAP_READ);
        let size = (4 * SIZE[0] * SIZE[1]).into();
        let buffer =
            &device.create_buffer(&wgpu::BufferDescriptor { label: None, size, usage, mapped_at_creation: false });
        let layout = wgpu::TexelCopyBufferLayout { offset: 0, bytes_per_row: Some(4 * SIZE[0]), rows_per_image: None };
        let mut encoder = device.create_command_encoder(&Default::default());
        encoder.copy_texture_to_buffer(
            texture.as_image_copy(),
            wgpu::TexelCopyBufferInfo { buffer, layout },
            texture.size(),
        );
        encoder.map_buffer_on_submit(buffer, wgpu::MapMode::Read, .., drop);
        queue.submit([encoder.finish()]);
        device.poll(wgpu::PollType::wait_indefinitely())?;
        Ok(buffer.get_mapped_range(..)?.iter().step_by(4).map(|&red| f32::from(red) / 255.0).collect())
    }
}
