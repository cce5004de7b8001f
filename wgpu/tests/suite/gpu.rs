//! A device with WebGPU's default limits, and textures to and from it.

use std::cell::Cell;

use glam::{UVec2, Vec4};
use half::f16;
use vblur_wgpu::{Blur, BlurSettings, Inputs};
use wgpu::util::DeviceExt;
use wgpu::{BufferUsages, TextureFormat, TextureUsages, TextureView};

pub struct Gpu {
    #[cfg_attr(not(feature = "wgpu-31"), expect(dead_code))]
    pub adapter: wgpu::Adapter,
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
}

thread_local! {
    static COMPLAINTS: Cell<u32> = const { Cell::new(0) };
}

/// wgpu logs what the validation layer says.
struct Complaints;

impl log::Log for Complaints {
    fn enabled(&self, _: &log::Metadata<'_>) -> bool {
        true
    }

    fn log(&self, record: &log::Record<'_>) {
        let text = record.args().to_string();
        // Older layers do not know the number by which wgpu marks a debug shader as coming from WGSL.
        if (text.starts_with("VALIDATION") || text.starts_with("PERFORMANCE"))
            && !text.contains("Invalid source language")
        {
            eprintln!("{text}");
            COMPLAINTS.set(COMPLAINTS.get() + 1);
        }
    }

    fn flush(&self) {}
}

pub fn adapter(flags: wgpu::InstanceFlags) -> wgpu::Adapter {
    let plain = wgpu::InstanceDescriptor::new_without_display_handle();
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor { backends: wgpu::Backends::VULKAN, flags, ..plain });
    pollster::block_on(instance.request_adapter(&Default::default())).expect("the tests need a Vulkan driver")
}

pub fn with_gpu_from(open: fn(&wgpu::Adapter) -> (wgpu::Device, wgpu::Queue), test: impl FnOnce(&Gpu)) {
    // wgpu carries on in silence if the layer is missing.
    // SAFETY: the system's loader is trusted to be one.
    let layers = unsafe { vblur::ash::Entry::load().unwrap().enumerate_instance_layer_properties() }.unwrap();
    let has_layer = layers.iter().any(|layer| layer.layer_name_as_c_str() == Ok(c"VK_LAYER_KHRONOS_validation"));
    assert!(has_layer, "the tests need vulkan-validationlayers or the Vulkan SDK");
    let _ = log::set_logger(&Complaints);
    log::set_max_level(log::LevelFilter::Warn);
    let adapter = adapter(wgpu::InstanceFlags::debugging());
    let (device, queue) = open(&adapter);
    test(&Gpu { adapter, device, queue });
    assert_eq!(COMPLAINTS.get(), 0);
}

pub fn with_gpu(test: impl FnOnce(&Gpu)) {
    with_gpu_from(|adapter| pollster::block_on(adapter.request_device(&Default::default())).unwrap(), test);
}

pub fn descriptor(size: UVec2, format: TextureFormat) -> wgpu::TextureDescriptor<'static> {
    wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d { width: size.x, height: size.y, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage: TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_SRC,
        view_formats: &[],
        #[cfg(feature = "wgpu-31")]
        texture_binding_view_dimension: None,
    }
}

pub fn pixels(size: UVec2) -> impl Iterator<Item = UVec2> {
    (0..size.element_product()).map(move |index| UVec2::new(index % size.x, index / size.x))
}

impl Gpu {
    pub fn texture(&self, desc: &wgpu::TextureDescriptor<'_>) -> TextureView {
        self.device.create_texture(desc).create_view(&Default::default())
    }

    pub fn output(&self, size: UVec2) -> TextureView {
        self.texture(&descriptor(size, TextureFormat::Rgba16Float))
    }

    pub fn filled<T: bytemuck::Pod>(
        &self,
        size: UVec2,
        format: TextureFormat,
        texel: impl Fn(UVec2) -> T,
    ) -> TextureView {
        let (texels, desc): (Vec<T>, _) = (pixels(size).map(texel).collect(), descriptor(size, format));
        let bytes = bytemuck::cast_slice(&texels);
        self.device
            .create_texture_with_data(&self.queue, &desc, Default::default(), bytes)
            .create_view(&Default::default())
    }

    pub fn submit<T>(&self, record: impl FnOnce(&mut wgpu::CommandEncoder) -> T) -> T {
        let mut encoder = self.device.create_command_encoder(&Default::default());
        let recorded = record(&mut encoder);
        self.queue.submit([encoder.finish()]);
        self.device.poll(wgpu::PollType::wait_indefinitely()).unwrap();
        recorded
    }

    pub fn blurred(&self, blur: &mut Blur, inputs: &Inputs<'_>, settings: &BlurSettings) -> Vec<Vec4> {
        self.submit(|encoder| blur.record(encoder, inputs, settings)).unwrap();
        self.read(inputs.output)
    }

    pub fn read_bytes(&self, size: u64, copy: impl FnOnce(&mut wgpu::CommandEncoder, &wgpu::Buffer)) -> Vec<u8> {
        let usage = BufferUsages::COPY_DST | BufferUsages::MAP_READ;
        let buffer =
            self.device.create_buffer(&wgpu::BufferDescriptor { label: None, size, usage, mapped_at_creation: false });
        self.submit(|encoder| {
            copy(encoder, &buffer);
            encoder.map_buffer_on_submit(&buffer, wgpu::MapMode::Read, .., drop);
        });
        let bytes = buffer.get_mapped_range(..);
        #[cfg(any(feature = "wgpu-30", feature = "wgpu-31"))]
        let bytes = bytes.unwrap();
        bytes.to_vec()
    }

    /// For half floats, in a width that 32 divides.
    pub fn read(&self, view: &TextureView) -> Vec<Vec4> {
        let texture = view.texture();
        let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(8 * texture.width()), ..Default::default() };
        let bytes = self.read_bytes((8 * texture.width() * texture.height()).into(), |encoder, buffer| {
            encoder.copy_texture_to_buffer(
                texture.as_image_copy(),
                wgpu::TexelCopyBufferInfo { buffer, layout },
                texture.size(),
            );
        });
        bytes.chunks(8).map(|texel| bytemuck::pod_read_unaligned::<[f16; 4]>(texel).map(f32::from).into()).collect()
    }
}

pub fn psnr(a: &[Vec4], b: &[Vec4]) -> f32 {
    assert_eq!(a.len(), b.len());
    let squares: f32 = a.iter().zip(b).map(|(a, b)| a.truncate().distance_squared(b.truncate())).sum();
    -10.0 * (squares / (3 * a.len()) as f32 + 1e-12).log10()
}
