//! One channel, in the precision that its file has.

use exr::image::FlatSamples;
use exr::meta::attribute::SampleType;
use glam::{IVec2, Vec4};
use half::f16;
use half::slice::HalfFloatSliceExt;
use rayon::prelude::*;

use super::grid::{Grid, Window};

#[derive(Clone)]
pub struct Plane {
    pub window: Window,
    pub samples: FlatSamples,
}

impl Plane {
    pub fn zeroed(window: Window, kind: SampleType) -> Self {
        let samples = match kind {
            SampleType::F16 => FlatSamples::F16(bytemuck::zeroed_vec(window.area())),
            SampleType::F32 => FlatSamples::F32(bytemuck::zeroed_vec(window.area())),
            SampleType::U32 => FlatSamples::U32(bytemuck::zeroed_vec(window.area())),
        };
        let mut plane = Self { window, samples };
        crate::gpu::pages::prefer_huge(plane.bytes_mut());
        plane
    }

    pub fn of_floats(window: Window, values: impl Iterator<Item = f32>) -> Self {
        Self { window, samples: FlatSamples::F32(values.collect()) }
    }

    /// One lane of a picture. Halves are clamped, so that none becomes infinite.
    pub fn of_lane(picture: &Grid<Vec4>, lane: usize, is_float: bool) -> Self {
        let values = picture.values.iter().map(|pixel| pixel[lane]);
        if is_float {
            return Self::of_floats(picture.window, values);
        }
        let mut halves = vec![f16::ZERO; picture.values.len()];
        halves.par_chunks_mut(4096).zip(picture.values.par_chunks(4096)).for_each(|(halves, pixels)| {
            let clamped = pixels.iter().map(|pixel| pixel[lane].clamp(f16::MIN.into(), f16::MAX.into()));
            halves.convert_from_f32_slice(&clamped.collect::<Vec<_>>());
        });
        Self { window: picture.window, samples: FlatSamples::F16(halves) }
    }

    pub fn kind(&self) -> SampleType {
        match self.samples {
            FlatSamples::F16(_) => SampleType::F16,
            FlatSamples::F32(_) => SampleType::F32,
            FlatSamples::U32(_) => SampleType::U32,
        }
    }

    /// In the machine's own byte order.
    pub fn bytes(&self) -> &[u8] {
        match &self.samples {
            FlatSamples::F16(values) => bytemuck::cast_slice(values),
            FlatSamples::F32(values) => bytemuck::cast_slice(values),
            FlatSamples::U32(values) => bytemuck::cast_slice(values),
        }
    }

    pub fn bytes_mut(&mut self) -> &mut [u8] {
        match &mut self.samples {
            FlatSamples::F16(values) => bytemuck::cast_slice_mut(values),
            FlatSamples::F32(values) => bytemuck::cast_slice_mut(values),
            FlatSamples::U32(values) => bytemuck::cast_slice_mut(values),
        }
    }

    /// Zero outside the plane.
    pub fn at(&self, pixel: IVec2) -> f32 {
        if self.window.contains(pixel) {
            self.samples.value_by_flat_index(self.window.offset(pixel)).to_f32()
        } else {
            0.0
        }
    }

    /// Fills `values` from the row that starts at `first`, which must lie within the plane.
    fn read_row(&self, first: IVec2, values: &mut [f32]) {
        let range = self.window.offset(first)..self.window.offset(first) + values.len();
        match &self.samples {
            FlatSamples::F16(stored) => stored[range].convert_to_f32_slice(values),
            FlatSamples::F32(stored) => values.copy_from_slice(&stored[range]),
            FlatSamples::U32(stored) => values.iter_mut().zip(&stored[range]).for_each(|(to, &from)| *to = from as f32),
        }
    }
}

/// Up to four planes as the lanes of one picture, with zeros wherever they have no value.
pub fn interleave<'a>(planes: impl IntoIterator<Item = &'a Plane>, window: Window) -> Grid<Vec4> {
    let (planes, mut grid): (Vec<&Plane>, Grid<Vec4>) = (planes.into_iter().collect(), Grid::zeroed(window));
    let rows = grid.values.par_chunks_mut(window.size().x.max(1) as usize).enumerate();
    rows.for_each_init(Vec::new, |values, (y, row)| {
        let y = window.first.y + y as i32;
        for (lane, plane) in planes.iter().enumerate() {
            let shared =
                plane.window.intersection(Window { first: window.first.with_y(y), end: window.end.with_y(y + 1) });
            if shared.area() > 0 {
                values.resize(shared.area(), 0.0);
                plane.read_row(shared.first, values);
                let pixels = &mut row[(shared.first.x - window.first.x) as usize..];
                pixels.iter_mut().zip(&*values).for_each(|(pixel, &value)| pixel[lane] = value);
            }
        }
    });
    grid
}
