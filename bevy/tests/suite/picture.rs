//! A camera's picture, and how alike two are.

use bevy::asset::RenderAssetUsages;
use bevy::prelude::*;
use bevy::render::render_resource::{Extent3d, TextureDimension, TextureFormat};

pub const fn part(x: f32, y: f32, width: f32, height: f32) -> Rect {
    Rect { min: Vec2::new(x, y), max: Vec2::new(x + width, y + height) }
}

pub const WHOLE: Rect = part(0.0, 0.0, 1.0, 1.0);

#[derive(Clone)]
pub struct Picture {
    pub size: UVec2,
    pub pixels: Vec<Srgba>,
}

impl Picture {
    /// In linear light.
    pub fn mean(all: &[Self]) -> Self {
        let sum = |nth: usize| all.iter().map(|it| LinearRgba::from(it.pixels[nth]).to_vec4()).sum::<Vec4>();
        let pixels = (0..all[0].pixels.len()).map(|nth| LinearRgba::from_vec4(sum(nth) / all.len() as f32).into());
        Self { size: all[0].size, pixels: pixels.collect() }
    }

    pub fn crop(&self, shares: Rect) -> Self {
        let [min, max] = [shares.min, shares.max].map(|share| (share * self.size.as_vec2()).round().as_uvec2());
        let rows = self.pixels.chunks(self.size.x as usize).take(max.y as usize).skip(min.y as usize);
        Self { size: max - min, pixels: rows.flat_map(|row| &row[min.x as usize..max.x as usize]).copied().collect() }
    }

    /// Over all four channels. Equal pictures get 100.
    pub fn psnr(&self, other: &Self, shares: Rect) -> f32 {
        assert_eq!(self.size, other.size);
        let [ours, theirs] = [self, other].map(|it| it.crop(shares).pixels);
        let squares: f32 = ours.iter().zip(&theirs).map(|(a, b)| a.to_vec4().distance_squared(b.to_vec4())).sum();
        (-10.0 * (squares / (3 * ours.len()) as f32).log10()).min(100.0)
    }

    /// Leaves it in the build folder, to be looked at.
    pub fn save(&self, name: &str) -> &Self {
        let size = Extent3d { width: self.size.x, height: self.size.y, depth_or_array_layers: 1 };
        let bytes = self.pixels.iter().flat_map(|pixel| pixel.to_u8_array()).collect();
        let usage = RenderAssetUsages::MAIN_WORLD;
        let image = Image::new(size, TextureDimension::D2, bytes, TextureFormat::Rgba8UnormSrgb, usage);
        image.try_into_dynamic().unwrap().save(format!("{}/{name}.png", env!("CARGO_TARGET_TMPDIR"))).unwrap();
        self
    }
}

#[track_caller]
pub fn assert_like(picture: &Picture, wanted: &Picture, shares: Rect, least_db: f32) {
    let db = picture.psnr(wanted, shares);
    println!("{}: {db:.1} dB", std::panic::Location::caller());
    assert!(db >= least_db, "{db:.1} dB is less than {least_db}");
}

#[track_caller]
pub fn assert_unlike(picture: &Picture, other: &Picture, shares: Rect) {
    let db = picture.psnr(other, shares);
    assert!(db < 35.0, "they are alike, at {db:.1} dB");
}
