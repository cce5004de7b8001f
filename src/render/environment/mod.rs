//! Light from the surroundings: a panorama, filtered for each roughness, in one image.

mod panorama;
mod studio;
mod sun;

use std::path::PathBuf;
use std::sync::Arc;

use ash::vk::Format;
use glam::{UVec2, Vec4};
use half::f16;

pub use self::panorama::Panorama;
pub use self::sun::Sun;
use super::settings::Surroundings;
use crate::error::Result;
use crate::gpu::constants::{ENVIRONMENT_BAND_WIDTH, ENVIRONMENT_BANDS, ENVIRONMENT_LEAST_MIP_WIDTH};
use crate::gpu::frames::Frames;
use crate::gpu::memory::Image;
use crate::gpu::transfer::Batch;

/// With its borders, this fits the smallest image that any device allows.
pub const LARGEST_PANORAMA: UVec2 = UVec2::new(4094, 2047);

/// What `--environment` names, and holds.
#[derive(Clone)]
pub struct PanoramaFile {
    pub path: PathBuf,
    pub turn_degrees: f64,
    pub panorama: Arc<Panorama>,
    pub sun: Option<Sun>,
}

/// Laid out as `environment.glsl` describes.
pub struct Environment {
    pub atlas: Image,
    pub sharp_size: UVec2,
}

impl Environment {
    /// `sharp` is at most `LARGEST_PANORAMA`.
    pub fn new(frames: &mut Frames, sharp: &Panorama) -> Result<Self> {
        let band_size = UVec2::new(ENVIRONMENT_BAND_WIDTH, ENVIRONMENT_BAND_WIDTH / 2);
        let (small, mips_top) = (sharp.resized(band_size), band_size.y + sharp.size.y);
        let width = (sharp.size.x + 2).max(ENVIRONMENT_BANDS * (band_size.x + 2));
        let size = UVec2::new(width, mips_top + sharp.size.y.div_ceil(2));
        let mut texels = vec![[f16::ZERO; 4]; size.element_product() as usize];
        let mut place = |picture: &Panorama, corner: UVec2| {
            let width = picture.size.x as usize;
            for (row, to) in
                picture.texels.chunks(width).zip(texels.chunks_mut(size.x as usize).skip(corner.y as usize))
            {
                let wrapped = row[width - 1..].iter().chain(row).chain(&row[..1]);
                let halves = wrapped.map(|texel| texel.min(Vec4::splat(f16::MAX.into())).to_array().map(f16::from_f32));
                to[corner.x as usize..].iter_mut().zip(halves).for_each(|(to, texel)| *to = texel);
            }
        };
        place(sharp, UVec2::Y * band_size.y);
        let mut mip: Option<Panorama> = None;
        for level in 1..=(sharp.size.x / ENVIRONMENT_LEAST_MIP_WIDTH).max(1).ilog2() {
            let halved = mip.as_ref().unwrap_or(sharp).resized((sharp.size >> level).max(UVec2::ONE));
            let left = sharp.size.x - (sharp.size.x >> (level - 1)) + 2 * (level - 1);
            place(mip.insert(halved), UVec2::new(left, mips_top));
        }
        for band in 0..ENVIRONMENT_BANDS {
            let roughness = (band + 1) as f32 / (ENVIRONMENT_BANDS - 1) as f32;
            let filtered = if band + 1 < ENVIRONMENT_BANDS { small.reflected(roughness) } else { small.irradiance() };
            place(&filtered.resized(band_size), UVec2::X * band * (band_size.x + 2));
        }
        let mut batch = Batch::new(frames);
        let atlas =
            batch.image("environment", size, Format::R16G16B16A16_SFLOAT, false, bytemuck::cast_slice(&texels))?;
        batch.finish().map(|()| Self { atlas, sharp_size: sharp.size })
    }
}

#[derive(Default)]
pub struct Environments {
    /// It is made when first asked for.
    studio: Option<Environment>,
    pub file: Option<Environment>,
}

impl Environments {
    pub fn prepare(&mut self, frames: &mut Frames, surroundings: Surroundings) -> Result<()> {
        if matches!(surroundings, Surroundings::Studio | Surroundings::StudioLight) && self.studio.is_none() {
            self.studio = Some(Environment::new(frames, &studio::panorama())?);
        }
        Ok(())
    }

    pub fn of(&self, surroundings: Surroundings) -> Option<&Environment> {
        match surroundings {
            Surroundings::Sky => None,
            Surroundings::StudioLight | Surroundings::Studio => self.studio.as_ref(),
            Surroundings::File => self.file.as_ref(),
        }
    }
}
