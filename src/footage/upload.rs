//! Uploads pictures to the device, reusing images from frame to frame.

use ash::vk::{self, Format};
use glam::{IVec2, Vec4};
use half::f16;
use half::slice::HalfFloatSliceExt;
use rayon::prelude::*;

use super::grid::Window;
use super::layer::NEAREST;
use crate::error::Result;
use crate::gpu::frames::Frames;
use crate::gpu::memory::Image;
use crate::gpu::transfer::{Staging, fill_image};

pub const FLOATS: Format = Format::R32G32B32A32_SFLOAT;

/// A type with the memory layout of one texel of `FORMAT`.
pub trait Texel: bytemuck::Pod {
    const FORMAT: Format;
}

macro_rules! texels {
    ($($type:ty: $format:ident),*) => {$(
        impl Texel for $type {
            const FORMAT: Format = Format::$format;
        }
    )*};
}

texels!(f32: R32_SFLOAT, glam::Vec2: R32G32_SFLOAT, Vec4: R32G32B32A32_SFLOAT, [f16; 4]: R16G16B16A16_SFLOAT, [u32; 4]: R32G32B32A32_UINT);

fn halves(colour: Vec4) -> [f16; 4] {
    let (mut halves, largest) = ([f16::ZERO; 4], Vec4::splat(f16::MAX.into()));
    halves.convert_from_f32_slice(colour.clamp(-largest, largest).as_ref());
    halves
}

/// Converts nearness to reversed depth from 0 to 1.
pub fn depth(nearness: f32) -> f32 {
    (nearness / NEAREST).min(1.0)
}

pub struct Uploader {
    pub frames: Frames,
    pub colour_format: Format,
    staging: Staging,
    /// The images uploaded for the current frame, and those of the last frame, which can be reused.
    images: Vec<Image>,
    spare_images: Vec<Image>,
}

impl Uploader {
    pub fn new(frames: Frames, colour_format: Format) -> Self {
        Self { frames, colour_format, staging: Staging::default(), images: Vec::new(), spare_images: Vec::new() }
    }

    /// The views given out so far will not be used again.
    pub fn next_frame(&mut self) {
        self.spare_images = std::mem::take(&mut self.images);
    }

    pub fn mark(&self) -> usize {
        self.images.len()
    }

    /// The views given out since the mark will not be used again.
    pub fn release_since(&mut self, mark: usize) {
        self.spare_images.extend(self.images.drain(mark..));
    }

    pub fn every_colour(&mut self, window: Window, colour: impl Fn(IVec2) -> Vec4 + Sync) -> Result<vk::ImageView> {
        match self.colour_format {
            FLOATS => self.every(window, colour),
            _ => self.every(window, |pixel| halves(colour(pixel))),
        }
    }

    pub fn some_colours(
        &mut self,
        window: Window,
        colours: impl Iterator<Item = (IVec2, Vec4)>,
    ) -> Result<vk::ImageView> {
        match self.colour_format {
            FLOATS => self.some(window, colours),
            _ => self.some(window, colours.map(|(pixel, colour)| (pixel, halves(colour)))),
        }
    }

    pub fn every<T: Texel>(&mut self, window: Window, texel: impl Fn(IVec2) -> T + Sync) -> Result<vk::ImageView> {
        self.upload::<T>(window, |bytes| {
            bytes.par_chunks_mut(window.size().x as usize * size_of::<T>()).enumerate().for_each(|(y, row)| {
                for (x, slot) in row.chunks_exact_mut(size_of::<T>()).enumerate() {
                    slot.copy_from_slice(bytemuck::bytes_of(&texel(window.first + IVec2::new(x as i32, y as i32))));
                }
            })
        })
    }

    /// Uploads the given texels, with zeros everywhere else.
    pub fn some<T: Texel>(
        &mut self,
        window: Window,
        texels: impl Iterator<Item = (IVec2, T)>,
    ) -> Result<vk::ImageView> {
        self.upload::<T>(window, |bytes| {
            bytes.fill(0);
            for (pixel, texel) in texels {
                bytes[window.offset(pixel) * size_of::<T>()..][..size_of::<T>()]
                    .copy_from_slice(bytemuck::bytes_of(&texel));
            }
        })
    }

    fn upload<T: Texel>(&mut self, window: Window, fill: impl FnOnce(&mut [u8])) -> Result<vk::ImageView> {
        self.spare_images.retain(|spare| spare.size == window.size());
        let image = match self.spare_images.iter().position(|spare| spare.format == T::FORMAT) {
            Some(place) => self.spare_images.swap_remove(place),
            None => Image::for_upload(self.frames.device(), "footage", window.size(), T::FORMAT, 1)?,
        };
        fill_image(&mut self.frames, &mut self.staging, &image, window.area() * size_of::<T>(), fill)?;
        let view = image.view();
        self.images.push(image);
        Ok(view)
    }
}
