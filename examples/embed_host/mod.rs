//! A stand-in for your renderer, in plain ash. It knows nothing of vblur. Its "geometry pass" clears a rectangle
//! in the colour, velocity and depth targets, so it needs no shaders.

use std::ffi::{CStr, c_void};
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Mutex};

use ash::khr;
use ash::vk::{self, ImageAspectFlags as Aspect, ImageLayout as Layout, ImageUsageFlags as Usage};
use gpu_allocator::MemoryLocation;
use gpu_allocator::vulkan::{Allocation, AllocationCreateDesc, AllocationScheme, Allocator, AllocatorCreateDesc};

pub type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

pub const SIZE: [u32; 2] = [160, 64];
pub const FRAMES_IN_FLIGHT: u32 = 2;
pub const OUTPUT_FORMAT: vk::Format = vk::Format::R8G8B8A8_UNORM;
pub const BOX_PX: u32 = 32;
pub const SPEED_PX: u32 = 24;

const EXTENT: vk::Extent2D = vk::Extent2D { width: SIZE[0], height: SIZE[1] };

static MESSAGES: AtomicU32 = AtomicU32::new(0);

#[cfg(test)]
pub fn validation_messages() -> u32 {
    MESSAGES.load(Ordering::Relaxed)
}

unsafe extern "system" fn on_message(
    _: vk::DebugUtilsMessageSeverityFlagsEXT,
    _: vk::DebugUtilsMessageTypeFlagsEXT,
    data: *const vk::DebugUtilsMessengerCallbackDataEXT<'_>,
    _: *mut c_void,
) -> vk::Bool32 {
    MESSAGES.fetch_add(1, Ordering::Relaxed);
    // SAFETY: Vulkan keeps `data` valid for this call.
    eprintln!("{:?}", unsafe { (*data).message_as_c_str() });
    vk::FALSE
}

#[derive(Default)]
pub struct Target {
    image: vk::Image,
    pub view: vk::ImageView,
    range: vk::ImageSubresourceRange,
}

pub struct Host {
    pub instance: ash::Instance,
    pub physical_device: vk::PhysicalDevice,
    pub device: ash::Device,
    pub allocator: std::mem::ManuallyDrop<Arc<Mutex<Allocator>>>,
    pub colour: Target,
    pub velocity: Target,
    pub depth: Target,
    pub output: Target,
    readback: vk::Buffer,
    /// The readback buffer's allocation is the last one.
    memory: Vec<Allocation>,
    queue: vk::Queue,
    pool: vk::CommandPool,
    frames: Vec<(vk::CommandBuffer, vk::Fence)>,
    messenger: Option<vk::DebugUtilsMessengerEXT>,
    entry: ash::Entry,
}

fn offers(extensions: &[vk::ExtensionProperties], name: &CStr) -> bool {
    extensions.iter().any(|extension| extension.extension_name_as_c_str() == Ok(name))
}

fn new_instance(entry: &ash::Entry, validate: bool) -> Outcome<(ash::Instance, Option<vk::DebugUtilsMessengerEXT>)> {
    let application = vk::ApplicationInfo::default().api_version(vk::API_VERSION_1_3);
    let mut info = vk::InstanceCreateInfo::default().application_info(&application);
    let layers = [c"VK_LAYER_KHRONOS_validation".as_ptr()];
    let mut extensions = Vec::new();
    // The loader lists MoltenVK only if portability enumeration is enabled.
    // SAFETY: takes no handles.
    if offers(&unsafe { entry.enumerate_instance_extension_properties(None) }?, khr::portability_enumeration::NAME) {
        extensions.push(khr::portability_enumeration::NAME.as_ptr());
        info = info.flags(vk::InstanceCreateFlags::ENUMERATE_PORTABILITY_KHR);
    }
    let mut features = vk::ValidationFeaturesEXT::default()
        .enabled_validation_features(&[vk::ValidationFeatureEnableEXT::SYNCHRONIZATION_VALIDATION]);
    if validate {
        extensions.extend([ash::ext::debug_utils::NAME.as_ptr(), ash::ext::validation_features::NAME.as_ptr()]);
        info = info.enabled_layer_names(&layers).push_next(&mut features);
    }
    info = info.enabled_extension_names(&extensions);
    let listen = vk::DebugUtilsMessengerCreateInfoEXT::default()
        .message_severity(vk::DebugUtilsMessageSeverityFlagsEXT::ERROR | vk::DebugUtilsMessageSeverityFlagsEXT::WARNING)
        .message_type(vk::DebugUtilsMessageTypeFlagsEXT::VALIDATION | vk::DebugUtilsMessageTypeFlagsEXT::PERFORMANCE)
        .pfn_user_callback(Some(on_message));
    // SAFETY: the infos borrow only locals, and the messenger's extension is on whenever it is made.
    unsafe {
        let instance = entry.create_instance(&info, None)?;
        let utils = ash::ext::debug_utils::Instance::new(entry, &instance);
        let messenger = validate.then(|| utils.create_debug_utils_messenger(&listen, None)).transpose()?;
        Ok((instance, messenger))
    }
}

impl Host {
    pub fn new(validate: bool) -> Outcome<Self> {
        // SAFETY: each call gets handles made just before it, and `drop` destroys them in reverse.
        unsafe {
            let entry = ash::Entry::load()?;
            let (instance, messenger) = new_instance(&entry, validate)?;
            let physical_device = *instance.enumerate_physical_devices()?.first().ok_or("no Vulkan device")?;
            let families = instance.get_physical_device_queue_family_properties(physical_device);
            let wanted = vk::QueueFlags::GRAPHICS | vk::QueueFlags::COMPUTE;
            let family =
                families.iter().position(|family| family.queue_flags.contains(wanted)).ok_or("no graphics queue")?
                    as u32;
            let queues = [vk::DeviceQueueCreateInfo::default().queue_family_index(family).queue_priorities(&[1.0])];
            // The only two features that the blur needs.
            let mut features =
                vk::PhysicalDeviceVulkan13Features::default().dynamic_rendering(true).synchronization2(true);
            let is_subset = offers(
                &instance.enumerate_device_extension_properties(physical_device)?,
                khr::portability_subset::NAME,
            );
            let extensions = Vec::from_iter(is_subset.then_some(khr::portability_subset::NAME.as_ptr()));
            let info = vk::DeviceCreateInfo::default()
                .queue_create_infos(&queues)
                .enabled_extension_names(&extensions)
                .push_next(&mut features);
            let device = instance.create_device(physical_device, &info, None)?;
            let allocator = Allocator::new(&AllocatorCreateDesc {
                instance: instance.clone(),
                device: device.clone(),
                physical_device,
                debug_settings: Default::default(),
                buffer_device_address: false,
                allocation_sizes: Default::default(),
            })?;

            let info = vk::CommandPoolCreateInfo::default()
                .queue_family_index(family)
                .flags(vk::CommandPoolCreateFlags::RESET_COMMAND_BUFFER);
            let pool = device.create_command_pool(&info, None)?;
            let info =
                vk::CommandBufferAllocateInfo::default().command_pool(pool).command_buffer_count(FRAMES_IN_FLIGHT);
            let mut frames = Vec::new();
            for commands in device.allocate_command_buffers(&info)? {
                frames.push((
                    commands,
                    device.create_fence(&vk::FenceCreateInfo::default().flags(vk::FenceCreateFlags::SIGNALED), None)?,
                ));
            }
            let info = vk::BufferCreateInfo::default()
                .size((4 * SIZE[0] * SIZE[1]).into())
                .usage(vk::BufferUsageFlags::TRANSFER_DST);
            let (readback, queue) = (device.create_buffer(&info, None)?, device.get_device_queue(family, 0));
            let (colour, velocity, depth, output, memory) = Default::default();
            let allocator = std::mem::ManuallyDrop::new(Arc::new(Mutex::new(allocator)));
            let mut host = Self {
                instance,
                physical_device,
                device,
                allocator,
                colour,
                velocity,
                depth,
                output,
                readback,
                memory,
                queue,
                pool,
                frames,
                messenger,
                entry,
            };

            host.colour =
                host.target(vk::Format::R16G16B16A16_SFLOAT, Usage::COLOR_ATTACHMENT | Usage::SAMPLED, Aspect::COLOR)?;
            host.velocity =
                host.target(vk::Format::R16G16_SFLOAT, Usage::COLOR_ATTACHMENT | Usage::SAMPLED, Aspect::COLOR)?;
            host.depth =
                host.target(vk::Format::D16_UNORM, Usage::DEPTH_STENCIL_ATTACHMENT | Usage::SAMPLED, Aspect::DEPTH)?;
            host.output = host.target(OUTPUT_FORMAT, Usage::COLOR_ATTACHMENT | Usage::TRANSFER_SRC, Aspect::COLOR)?;
            let (memory, offset) =
                host.allocate(host.device.get_buffer_memory_requirements(readback), MemoryLocation::GpuToCpu)?;
            host.device.bind_buffer_memory(readback, memory, offset)?;
            Ok(host)
        }
    }

    fn allocate(
        &mut self,
        requirements: vk::MemoryRequirements,
        location: MemoryLocation,
    ) -> Outcome<(vk::DeviceMemory, u64)> {
        let (linear, allocation_scheme) = (location != MemoryLocation::GpuOnly, AllocationScheme::GpuAllocatorManaged);
        let desc = AllocationCreateDesc { name: "host", requirements, location, linear, allocation_scheme };
        let allocation = self.allocator.lock().map_err(|_| "the allocator's lock is poisoned")?.allocate(&desc)?;
        // SAFETY: the memory is only bound, never freed through this handle.
        let place = (unsafe { allocation.memory() }, allocation.offset());
        self.memory.push(allocation);
        Ok(place)
    }

    fn target(&mut self, format: vk::Format, usage: Usage, aspect: Aspect) -> Outcome<Target> {
        let info =
            vk::ImageCreateInfo::default().image_type(vk::ImageType::TYPE_2D).format(format).extent(EXTENT.into());
        let info = info.mip_levels(1).array_layers(1).samples(vk::SampleCountFlags::TYPE_1).usage(usage);
        let range = vk::ImageSubresourceRange::default().aspect_mask(aspect).level_count(1).layer_count(1);
        // SAFETY: every device supports these formats for these uses.
        unsafe {
            let image = self.device.create_image(&info, None)?;
            let (memory, offset) =
                self.allocate(self.device.get_image_memory_requirements(image), MemoryLocation::GpuOnly)?;
            self.device.bind_image_memory(image, memory, offset)?;
            let info =
                vk::ImageViewCreateInfo::default().image(image).view_type(vk::ImageViewType::TYPE_2D).format(format);
            Ok(Target { image, view: self.device.create_image_view(&info.subresource_range(range), None)?, range })
        }
    }

    fn change_layout(&self, commands: vk::CommandBuffer, target: &Target, from: Layout, to: Layout) {
        let (stages, access) =
            (vk::PipelineStageFlags2::ALL_COMMANDS, vk::AccessFlags2::MEMORY_READ | vk::AccessFlags2::MEMORY_WRITE);
        let barrier = vk::ImageMemoryBarrier2::default()
            .src_stage_mask(stages)
            .src_access_mask(access)
            .dst_stage_mask(stages)
            .dst_access_mask(access);
        let barrier = barrier.image(target.image).subresource_range(target.range).old_layout(from).new_layout(to);
        // SAFETY: callers are recording, outside a render pass.
        unsafe {
            self.device
                .cmd_pipeline_barrier2(commands, &vk::DependencyInfo::default().image_memory_barriers(&[barrier]))
        }
    }

    /// Leaves the inputs ready to be sampled, and the output ready to be drawn to.
    pub fn begin_frame_and_draw(&self, frame_number: u64) -> Outcome<vk::CommandBuffer> {
        let (commands, fence) = self.frames[frame_number as usize % self.frames.len()];
        let colour = |float32: [f32; 4]| vk::ClearValue { color: vk::ClearColorValue { float32 } };
        let depth = |depth: f32| vk::ClearValue { depth_stencil: vk::ClearDepthStencilValue { depth, stencil: 0 } };
        // Each target's layout while it is drawn, its background, and its value inside the box.
        let targets = [
            (&self.colour, Layout::COLOR_ATTACHMENT_OPTIMAL, colour([0.0, 0.0, 0.0, 1.0]), colour([1.0; 4])),
            (
                &self.velocity,
                Layout::COLOR_ATTACHMENT_OPTIMAL,
                colour([0.0; 4]),
                colour([SPEED_PX as f32, 0.0, 0.0, 0.0]),
            ),
            (&self.depth, Layout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL, depth(1.0), depth(0.5)),
        ];
        let attachments = targets.map(|(target, layout, background, _)| {
            let attachment = vk::RenderingAttachmentInfo::default().image_view(target.view).image_layout(layout);
            attachment.load_op(vk::AttachmentLoadOp::CLEAR).clear_value(background)
        });
        let pass = vk::RenderingInfo::default().render_area(EXTENT.into()).layer_count(1);
        let offset = vk::Offset2D { x: (frame_number as u32 * SPEED_PX) as i32, y: 16 };
        let area = vk::ClearRect::default()
            .rect(vk::Rect2D { offset, extent: vk::Extent2D { width: BOX_PX, height: BOX_PX } })
            .layer_count(1);
        // SAFETY: the fence says that this command buffer's last frame has finished; the box lies inside the pass.
        unsafe {
            self.device.wait_for_fences(&[fence], true, u64::MAX)?;
            self.device.reset_fences(&[fence])?;
            self.device.begin_command_buffer(commands, &Default::default())?;
            targets
                .iter()
                .for_each(|(target, layout, ..)| self.change_layout(commands, target, Layout::UNDEFINED, *layout));
            self.device.cmd_begin_rendering(
                commands,
                &pass.color_attachments(&attachments[..2]).depth_attachment(&attachments[2]),
            );
            for (color_attachment, (target, .., clear_value)) in (0..).zip(targets) {
                let inside =
                    vk::ClearAttachment { aspect_mask: target.range.aspect_mask, color_attachment, clear_value };
                self.device.cmd_clear_attachments(commands, &[inside], &[area]);
            }
            self.device.cmd_end_rendering(commands);
        }
        targets.iter().for_each(|(target, layout, ..)| {
            self.change_layout(commands, target, *layout, Layout::SHADER_READ_ONLY_OPTIMAL)
        });
        self.change_layout(commands, &self.output, Layout::UNDEFINED, Layout::COLOR_ATTACHMENT_OPTIMAL);
        Ok(commands)
    }

    /// Copies the output to host memory, where a real renderer would tone-map and present it.
    pub fn submit_frame(&self, frame_number: u64) -> Outcome<()> {
        let (commands, fence) = self.frames[frame_number as usize % self.frames.len()];
        self.change_layout(commands, &self.output, Layout::COLOR_ATTACHMENT_OPTIMAL, Layout::TRANSFER_SRC_OPTIMAL);
        let layers = vk::ImageSubresourceLayers::default().aspect_mask(Aspect::COLOR).layer_count(1);
        let region = vk::BufferImageCopy::default().image_subresource(layers).image_extent(EXTENT.into());
        let copied = vk::MemoryBarrier2::default()
            .src_stage_mask(vk::PipelineStageFlags2::COPY)
            .src_access_mask(vk::AccessFlags2::TRANSFER_WRITE);
        let copied = copied.dst_stage_mask(vk::PipelineStageFlags2::HOST).dst_access_mask(vk::AccessFlags2::HOST_READ);
        // SAFETY: the buffer is as large as the image, and the fence was reset when the frame began.
        unsafe {
            self.device.cmd_copy_image_to_buffer(
                commands,
                self.output.image,
                Layout::TRANSFER_SRC_OPTIMAL,
                self.readback,
                &[region],
            );
            self.device.cmd_pipeline_barrier2(commands, &vk::DependencyInfo::default().memory_barriers(&[copied]));
            self.device.end_command_buffer(commands)?;
            Ok(self.device.queue_submit(
                self.queue,
                &[vk::SubmitInfo::default().command_buffers(&[commands])],
                fence,
            )?)
        }
    }

    pub fn middle_row(&self) -> Outcome<Vec<f32>> {
        // SAFETY: only this thread uses the queue.
        unsafe { self.device.device_wait_idle() }?;
        let bytes = self.memory.last().and_then(Allocation::mapped_slice).ok_or("the readback buffer is not mapped")?;
        let row = bytes.chunks(4).skip((SIZE[0] * SIZE[1] / 2) as usize).take(SIZE[0] as usize);
        Ok(row.map(|pixel| f32::from(pixel[0]) / 255.0).collect())
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        // SAFETY: the device is idle, and everything goes before what it was made from.
        unsafe {
            let _ = self.device.device_wait_idle();
            for target in [&self.colour, &self.velocity, &self.depth, &self.output] {
                self.device.destroy_image_view(target.view, None);
                self.device.destroy_image(target.image, None);
            }
            self.device.destroy_buffer(self.readback, None);
            self.frames.iter().for_each(|&(_, fence)| self.device.destroy_fence(fence, None));
            self.device.destroy_command_pool(self.pool, None);
            if let Ok(mut allocator) = self.allocator.lock() {
                self.memory.drain(..).for_each(|allocation| drop(allocator.free(allocation)));
            }
            std::mem::ManuallyDrop::drop(&mut self.allocator);
            self.device.destroy_device(None);
            if let Some(messenger) = self.messenger {
                ash::ext::debug_utils::Instance::new(&self.entry, &self.instance)
                    .destroy_debug_utils_messenger(messenger, None);
            }
            self.instance.destroy_instance(None);
        }
    }
}
