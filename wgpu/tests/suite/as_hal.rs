//! The Vulkan library inside wgpu, through `as_hal`. The tests and the benchmark compare this package with it.

use vblur::ash::{khr, vk};
use vblur::{Blur, BlurDesc, BlurSettings, Conventions, Inputs};
use wgpu::hal::api::Vulkan;
use wgpu::hal::vulkan::CreateDeviceCallbackArgs;

type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

const NOT_VULKAN: &str = "vblur needs wgpu's Vulkan backend";
const FRAMES_IN_FLIGHT: usize = 3;

/// Use this instead of `Adapter::request_device`, which does not enable the two features that the blur needs.
pub fn request_device(
    adapter: &wgpu::Adapter,
    desc: &wgpu::DeviceDescriptor<'_>,
) -> Outcome<(wgpu::Device, wgpu::Queue)> {
    let mut rendering = vk::PhysicalDeviceDynamicRenderingFeatures::default().dynamic_rendering(true);
    let mut synchronization = vk::PhysicalDeviceSynchronization2Features::default().synchronization2(true);
    let features = (&mut rendering, &mut synchronization);
    // SAFETY: the callback only adds to what wgpu asks for, and only what the device offers.
    unsafe {
        let raw = adapter.as_hal::<Vulkan>().ok_or(NOT_VULKAN)?;
        let extensions = [khr::dynamic_rendering::NAME, khr::synchronization2::NAME];
        if let Some(name) = extensions.iter().find(|name| !raw.physical_device_capabilities().supports_extension(name))
        {
            return Err(format!("the device lacks {name:?}").into());
        }
        let opened = raw.open_with_callback(
            desc.required_features,
            &desc.required_limits,
            &desc.memory_hints,
            Some(Box::new(move |args: CreateDeviceCallbackArgs<'_, '_, '_>| {
                let (rendering, synchronization) = features;
                args.extensions.extend(extensions);
                *args.create_info = args.create_info.push_next(rendering).push_next(synchronization);
            })),
        )?;
        Ok(adapter.create_device_from_hal(opened, desc)?)
    }
}

/// One frame's views. Each covers a whole texture, and all have the same size. The inputs need `TEXTURE_BINDING` usage
/// and must have been drawn to; the output needs `RENDER_ATTACHMENT`.
#[derive(Clone)]
pub struct Views {
    pub colour: wgpu::TextureView,
    pub depth: wgpu::TextureView,
    pub velocity: wgpu::TextureView,
    pub output: wgpu::TextureView,
    pub sharp_mask: Option<wgpu::TextureView>,
    pub paths: Option<wgpu::TextureView>,
}

pub struct MotionBlur {
    blur: Blur,
    frame_number: u64,
    /// wgpu does not know what raw commands use, so each frame's views are held here until it has finished.
    in_flight: [Option<(wgpu::SubmissionIndex, Views)>; FRAMES_IN_FLIGHT],
    output_format: wgpu::TextureFormat,
    /// Declared after the blur, so that the device outlives it.
    device: wgpu::Device,
}

impl MotionBlur {
    /// # Safety
    /// `device` came from this file's `request_device`, on `adapter`.
    pub unsafe fn new(
        adapter: &wgpu::Adapter,
        device: &wgpu::Device,
        output_format: wgpu::TextureFormat,
        conventions: Conventions,
    ) -> Outcome<Self> {
        // SAFETY: the handles belong together and have the features, and `Self` keeps the device alive.
        let blur = unsafe {
            let (raw_adapter, raw) = adapter.as_hal::<Vulkan>().zip(device.as_hal::<Vulkan>()).ok_or(NOT_VULKAN)?;
            let instance = raw.shared_instance().raw_instance();
            let mut desc = BlurDesc::new(instance, raw.raw_physical_device(), raw.raw_device(), [1, 1]);
            desc.output_format = raw_adapter.texture_format_as_raw(output_format);
            desc.frames_in_flight = FRAMES_IN_FLIGHT as u32;
            desc.conventions = conventions;
            Blur::new(&desc)?
        };
        Ok(Self { blur, frame_number: 0, in_flight: Default::default(), output_format, device: device.clone() })
    }

    /// Submits `drawn`, which holds the frame up to here, and the blur after it. `set_options` may set anything
    /// of the inputs but their views.
    pub fn submit(
        &mut self,
        queue: &wgpu::Queue,
        mut drawn: wgpu::CommandEncoder,
        views: &Views,
        settings: &BlurSettings,
        set_options: impl FnOnce(&mut Inputs),
    ) -> Outcome<()> {
        let optional = views.sharp_mask.iter().chain(&views.paths);
        let inputs: Vec<_> = [&views.colour, &views.depth, &views.velocity].into_iter().chain(optional).collect();
        let output = views.output.texture();
        if output.format() != self.output_format || inputs.iter().any(|view| view.texture().size() != output.size()) {
            return Err("the blur's textures differ in size, or its output in format".into());
        }
        self.blur.resize([output.width(), output.height()])?;
        let slot = &mut self.in_flight[self.frame_number as usize % FRAMES_IN_FLIGHT];
        if let Some((submission, _)) = slot {
            self.device.poll(wgpu::PollType::Wait { submission_index: Some(submission.clone()), timeout: None })?;
        }

        // This empty pass transitions the output to a colour attachment, and makes wgpu treat it as initialised.
        // Otherwise wgpu would zero it before its next use, erasing the blur.
        let ops = wgpu::Operations { load: wgpu::LoadOp::Load, store: wgpu::StoreOp::Store };
        let attachment =
            wgpu::RenderPassColorAttachment { view: &views.output, depth_slice: None, resolve_target: None, ops };
        drawn.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(attachment)],
            ..Default::default()
        });
        let state = wgpu::TextureUses::RESOURCE;
        let sampled =
            inputs.iter().map(|view| wgpu::TextureTransition { texture: view.texture(), selector: None, state });
        drawn.transition_resources(std::iter::empty(), sampled);

        // wgpu's commands and raw ones cannot share an encoder.
        let mut blurred = self.device.create_command_encoder(&Default::default());
        // SAFETY: the images are in the layouts named, the oldest frame has finished, and `drop` waits for the rest.
        unsafe {
            let raw =
                |view: &wgpu::TextureView| view.as_hal::<Vulkan>().map(|view| view.raw_handle()).unwrap_or_default();
            let mut inputs =
                Inputs::new(raw(&views.colour), raw(&views.depth), raw(&views.velocity), raw(&views.output));
            set_options(&mut inputs);
            (inputs.sharp_mask, inputs.paths) = (views.sharp_mask.as_ref().map(raw), views.paths.as_ref().map(raw));
            inputs.multisampled_depth = views.depth.texture().sample_count() > 1;
            inputs.multisampled_velocity = views.velocity.texture().sample_count() > 1;
            inputs.layouts.depth = vk::ImageLayout::DEPTH_STENCIL_READ_ONLY_OPTIMAL;
            blurred.as_hal_mut::<Vulkan, _, Outcome<()>>(|encoder| {
                Ok(self.blur.record(encoder.ok_or(NOT_VULKAN)?.raw_handle(), self.frame_number, &inputs, settings)?)
            })?;
        }
        *slot =
            Some((queue.submit([drawn.finish(), blurred.finish()]).ok_or("wgpu refused the frame")?, views.clone()));
        self.frame_number += 1;
        Ok(())
    }
}

impl Drop for MotionBlur {
    fn drop(&mut self) {
        // A device that is lost has nothing left running.
        let _ = self.device.poll(wgpu::PollType::wait_indefinitely());
    }
}
