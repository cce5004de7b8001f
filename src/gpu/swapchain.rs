//! A window's surface and swapchain.

use std::sync::Arc;

use ash::{khr, vk};
use glam::UVec2;
use winit::raw_window_handle::{RawDisplayHandle, RawWindowHandle};

use super::device::{Device, Owned};
use super::frames::{FRAMES_IN_FLIGHT, Frames, Presentation};
use super::instance::Instance;
use super::memory::{extent, new_view};
use crate::error::{During, Error, Result};

pub struct Surface {
    api: khr::surface::Instance,
    raw: vk::SurfaceKHR,
    _instance: Arc<Instance>,
}

impl Surface {
    /// # Safety
    /// The window outlives the surface, and the instance has the extensions that the display needs.
    pub unsafe fn new(instance: &Arc<Instance>, display: RawDisplayHandle, window: RawWindowHandle) -> Result<Self> {
        // SAFETY: the caller's promise.
        let raw = unsafe { ash_window::create_surface(&instance.entry, &instance.raw, display, window, None) };
        let api = khr::surface::Instance::new(&instance.entry, &instance.raw);
        Ok(Self { api, raw: raw.during("create the window's surface")?, _instance: instance.clone() })
    }

    pub fn can_present(&self, physical: vk::PhysicalDevice, family: u32) -> bool {
        // SAFETY: callers pass a device of the same instance, and one of its families.
        unsafe { self.api.get_physical_device_surface_support(physical, family, self.raw) }.unwrap_or(false)
    }
}

impl Drop for Surface {
    fn drop(&mut self) {
        // SAFETY: the swapchain that owns this has been destroyed.
        unsafe { self.api.destroy_surface(self.raw, None) }
    }
}

struct Entry {
    image: vk::Image,
    view: Owned<vk::ImageView>,
    /// There is one per image, because only reacquiring an image proves that its last present is done with the
    /// semaphore.
    drawn: Owned<vk::Semaphore>,
}

/// An image to draw the next frame into.
#[derive(Clone, Copy)]
pub struct Acquired {
    pub image: vk::Image,
    pub view: vk::ImageView,
    pub presentation: Presentation,
    index: u32,
}

pub struct Swapchain {
    device: Arc<Device>,
    api: khr::swapchain::Device,
    raw: vk::SwapchainKHR,
    entries: Vec<Entry>,
    acquired: Vec<Owned<vk::Semaphore>>,
    window_size: UVec2,
    stale: bool,
    /// The compositor rotates each image. Drivers report that as suboptimal, but rebuilding the swapchain would not
    /// help.
    is_turned: bool,
    pub format: vk::SurfaceFormatKHR,
    pub size: UVec2,
    surface: Surface,
}

fn semaphore(device: &Arc<Device>, name: &str) -> Result<Owned<vk::Semaphore>> {
    // SAFETY: a default binary semaphore.
    device.own(name, unsafe { device.raw.create_semaphore(&Default::default(), None) })
}

/// Whether the hardware applies the sRGB curve when writing this format; if not, the shaders do.
pub fn encodes_srgb(format: vk::Format) -> bool {
    [vk::Format::B8G8R8A8_SRGB, vk::Format::R8G8B8A8_SRGB, vk::Format::A8B8G8R8_SRGB_PACK32].contains(&format)
}

/// Prefers a UNORM format: every surface has one, and egui's text is designed to be blended in gamma space.
fn choose_format(offered: &[vk::SurfaceFormatKHR]) -> Option<vk::SurfaceFormatKHR> {
    offered.iter().copied().min_by_key(|offer| {
        let plain = [vk::Format::B8G8R8A8_UNORM, vk::Format::R8G8B8A8_UNORM].contains(&offer.format);
        (offer.color_space != vk::ColorSpaceKHR::SRGB_NONLINEAR, !plain, !encodes_srgb(offer.format))
    })
}

fn choose_size(capabilities: &vk::SurfaceCapabilitiesKHR, window_size: UVec2) -> UVec2 {
    let size = |extent: vk::Extent2D| UVec2::new(extent.width, extent.height);
    // On Wayland the surface has no extent of its own: the window takes the size of the swapchain.
    if capabilities.current_extent.width == u32::MAX {
        window_size.max(size(capabilities.min_image_extent)).min(size(capabilities.max_image_extent))
    } else {
        size(capabilities.current_extent)
    }
}

/// vblur does not pre-rotate, so on a rotated screen the compositor must do the rotation.
fn choose_transform(capabilities: &vk::SurfaceCapabilitiesKHR) -> vk::SurfaceTransformFlagsKHR {
    let identity = vk::SurfaceTransformFlagsKHR::IDENTITY;
    if capabilities.supported_transforms.contains(identity) { identity } else { capabilities.current_transform }
}

impl Swapchain {
    pub fn new(device: &Arc<Device>, surface: Surface) -> Result<Self> {
        // SAFETY: the device was chosen for this surface.
        let offered = unsafe { surface.api.get_physical_device_surface_formats(device.physical, surface.raw) };
        let format = choose_format(&offered.during("list the window's formats")?);
        Ok(Self {
            device: device.clone(),
            api: khr::swapchain::Device::new(&device.instance, &device.raw),
            raw: vk::SwapchainKHR::null(),
            entries: Vec::new(),
            acquired: (0..FRAMES_IN_FLIGHT).map(|_| semaphore(device, "acquired")).collect::<Result<_>>()?,
            window_size: UVec2::ZERO,
            stale: true,
            is_turned: false,
            format: format.ok_or_else(|| Error::Unsupported("the window offers no pixel format".into()))?,
            size: UVec2::ZERO,
            surface,
        })
    }

    /// Follows the window's size. False while there is nothing to draw into.
    pub fn fit(&mut self, window_size: UVec2) -> Result<bool> {
        if window_size.min_element() == 0 {
            return Ok(false);
        }
        if self.stale || window_size != self.window_size {
            (self.window_size, self.stale) = (window_size, true);
            self.rebuild()?;
        }
        Ok(!self.stale)
    }

    fn rebuild(&mut self) -> Result<()> {
        let (device, surface) = (&self.device, &self.surface);
        // SAFETY: only this thread uses the queue, and the device was chosen for this surface.
        let capabilities = unsafe {
            device.raw.device_wait_idle().during("wait before resizing")?;
            surface
                .api
                .get_physical_device_surface_capabilities(device.physical, surface.raw)
                .during("query the window")?
        };
        self.size = choose_size(&capabilities, self.window_size);
        if self.size.min_element() == 0 {
            return Ok(());
        }
        self.is_turned = choose_transform(&capabilities) != capabilities.current_transform;
        let most_images = if capabilities.max_image_count == 0 { u32::MAX } else { capabilities.max_image_count };
        // The lowest bit is `OPAQUE` where that is offered.
        let alpha = 1 << capabilities.supported_composite_alpha.as_raw().trailing_zeros();
        let info = vk::SwapchainCreateInfoKHR::default()
            .surface(surface.raw)
            .min_image_count((capabilities.min_image_count + 1).min(most_images))
            .image_format(self.format.format)
            .image_color_space(self.format.color_space)
            .image_extent(extent(self.size))
            .image_array_layers(1)
            .image_usage(vk::ImageUsageFlags::COLOR_ATTACHMENT)
            .pre_transform(choose_transform(&capabilities))
            .composite_alpha(vk::CompositeAlphaFlagsKHR::from_raw(alpha))
            .present_mode(vk::PresentModeKHR::FIFO)
            .clipped(true)
            .old_swapchain(self.raw);
        // SAFETY: the values come from the surface's capabilities, and the old chain is idle.
        let images = unsafe {
            let created = self.api.create_swapchain(&info, None).during("create the swapchain")?;
            self.entries.clear();
            self.api.destroy_swapchain(std::mem::replace(&mut self.raw, created), None);
            self.api.get_swapchain_images(created).during("list the swapchain's images")?
        };
        for image in images {
            let view = new_view(device, "swapchain", image, self.format.format)?;
            self.entries.push(Entry { image, view, drawn: semaphore(device, "drawn")? });
        }
        self.stale = false;
        Ok(())
    }

    /// `None` when the window has changed since `fit`, or is not being shown.
    pub fn acquire(&mut self, frames: &mut Frames) -> Result<Option<Acquired>> {
        const PATIENCE_NS: u64 = 1_000_000_000;
        let acquired = self.acquired[frames.wait_for_slot()?].raw;
        // SAFETY: the frame that last waited on this semaphore has finished.
        let answer = unsafe { self.api.acquire_next_image(self.raw, PATIENCE_NS, acquired, vk::Fence::null()) };
        let (index, suboptimal) = match answer {
            Err(code @ (vk::Result::ERROR_OUT_OF_DATE_KHR | vk::Result::TIMEOUT | vk::Result::NOT_READY)) => {
                self.stale |= code == vk::Result::ERROR_OUT_OF_DATE_KHR;
                return Ok(None);
            }
            other => other.during("get an image from the window")?,
        };
        // A suboptimal image has signalled its semaphore, so it is still drawn and presented.
        self.stale |= suboptimal && !self.is_turned;
        let Entry { image, view, drawn } = &self.entries[index as usize];
        Ok(Some(Acquired {
            image: *image,
            view: view.raw,
            presentation: Presentation { acquired, drawn: drawn.raw },
            index,
        }))
    }

    pub fn present(&mut self, queue: vk::Queue, image: Acquired) -> Result<()> {
        let (drawn, chains, indices) = ([image.presentation.drawn], [self.raw], [image.index]);
        let info = vk::PresentInfoKHR::default().wait_semaphores(&drawn).swapchains(&chains).image_indices(&indices);
        // SAFETY: a submitted frame signals `drawn` and leaves the image in the present layout.
        self.stale |= match unsafe { self.api.queue_present(queue, &info) } {
            Err(vk::Result::ERROR_OUT_OF_DATE_KHR) => true,
            other => other.during("present a frame")? && !self.is_turned,
        };
        Ok(())
    }
}

impl Drop for Swapchain {
    fn drop(&mut self) {
        // SAFETY: nothing uses the chain once the device is idle, and its views go first.
        unsafe {
            let _ = self.device.raw.device_wait_idle();
            self.entries.clear();
            self.api.destroy_swapchain(self.raw, None);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_surface_gets_a_format_and_the_right_encoding() {
        let pick = |formats: &[vk::Format]| {
            let offered: Vec<_> = formats.iter().map(|&f| vk::SurfaceFormatKHR::default().format(f)).collect();
            choose_format(&offered).map(|chosen| (chosen.format, encodes_srgb(chosen.format)))
        };
        let (plain, srgb, deep) =
            (vk::Format::B8G8R8A8_UNORM, vk::Format::B8G8R8A8_SRGB, vk::Format::A2B10G10R10_UNORM_PACK32);
        assert_eq!(pick(&[deep, srgb, plain]), Some((plain, false)));
        assert_eq!(pick(&[deep, srgb]), Some((srgb, true)));
        assert_eq!(pick(&[deep]), Some((deep, false)));
    }

    #[test]
    fn a_rotated_screen_is_drawn_upright_where_it_can_be() {
        use vk::SurfaceTransformFlagsKHR as Turn;
        let turned = vk::SurfaceCapabilitiesKHR::default().current_transform(Turn::ROTATE_90);
        assert_eq!(choose_transform(&turned.supported_transforms(Turn::ROTATE_90 | Turn::IDENTITY)), Turn::IDENTITY);
        assert_eq!(choose_transform(&turned.supported_transforms(Turn::ROTATE_90)), Turn::ROTATE_90);
    }

    #[test]
    fn an_undefined_extent_follows_the_window_within_limits() {
        let open = vk::SurfaceCapabilitiesKHR::default()
            .current_extent(extent(UVec2::MAX))
            .min_image_extent(extent(UVec2::ONE))
            .max_image_extent(extent(UVec2::splat(4096)));
        assert_eq!(choose_size(&open, UVec2::new(5000, 600)), UVec2::new(4096, 600));
        assert_eq!(choose_size(&open.current_extent(extent(UVec2::ZERO)), UVec2::new(800, 600)), UVec2::ZERO);
    }
}
