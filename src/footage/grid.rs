//! Rectangles of pixels. Positions are those of the EXR display window, so frames of different extents line up.

use std::ops::Index;

use glam::{IVec2, UVec2, Vec2, Vec4};
use rayon::prelude::*;

/// The offsets of a pixel's eight neighbours. The four that share a side come first.
pub const AROUND: [IVec2; 8] = [
    IVec2::new(-1, 0),
    IVec2::new(1, 0),
    IVec2::new(0, -1),
    IVec2::new(0, 1),
    IVec2::new(-1, -1),
    IVec2::new(1, -1),
    IVec2::new(-1, 1),
    IVec2::new(1, 1),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Window {
    pub first: IVec2,
    /// Just past the last pixel.
    pub end: IVec2,
}

impl Window {
    pub fn of_size(size: UVec2) -> Self {
        Self { first: IVec2::ZERO, end: size.as_ivec2() }
    }

    pub fn around(pixel: IVec2, radius: i32) -> Self {
        Self { first: pixel - radius, end: pixel + radius + 1 }
    }

    #[inline]
    pub fn size(self) -> UVec2 {
        (self.end - self.first).max(IVec2::ZERO).as_uvec2()
    }

    pub fn area(self) -> usize {
        self.size().x as usize * self.size().y as usize
    }

    pub fn centre(self) -> IVec2 {
        self.first + (self.end - self.first) / 2
    }

    pub fn grown(self, margin: i32) -> Self {
        Self { first: self.first - margin, end: self.end + margin }
    }

    pub fn moved(self, step: IVec2) -> Self {
        Self { first: self.first + step, end: self.end + step }
    }

    pub fn union(self, other: Self) -> Self {
        Self { first: self.first.min(other.first), end: self.end.max(other.end) }
    }

    pub fn intersection(self, other: Self) -> Self {
        Self { first: self.first.max(other.first), end: self.end.min(other.end) }
    }

    #[inline]
    pub fn contains(self, pixel: IVec2) -> bool {
        pixel.x >= self.first.x && pixel.y >= self.first.y && pixel.x < self.end.x && pixel.y < self.end.y
    }

    /// A pixel's place, counting row by row.
    #[inline]
    pub fn offset(self, pixel: IVec2) -> usize {
        let place = pixel - self.first;
        place.y as usize * (self.end.x - self.first.x) as usize + place.x as usize
    }

    pub fn nearest(self, pixel: IVec2) -> IVec2 {
        pixel.max(self.first).min(self.end - 1)
    }

    fn row(self, y: i32) -> impl Iterator<Item = IVec2> + Clone {
        (self.first.x..self.end.x).map(move |x| IVec2::new(x, y))
    }

    pub fn pixels(self) -> impl Iterator<Item = IVec2> + Clone {
        (self.first.y..self.end.y).flat_map(move |y| self.row(y))
    }

    /// Runs `find` on every pixel in parallel, and returns its results in row order.
    pub fn search<T: Send>(self, find: impl Fn(IVec2) -> Option<T> + Sync) -> Vec<T> {
        (self.first.y..self.end.y).into_par_iter().flat_map_iter(|y| self.row(y).filter_map(&find)).collect()
    }

    /// The outermost pixels.
    pub fn border(self) -> impl Iterator<Item = IVec2> + Clone {
        let (first, last) = (self.first, self.end - 1);
        let sides = (first.y + 1..last.y).flat_map(move |y| [first.x, last.x].map(|x| IVec2::new(x, y)));
        self.row(first.y).chain(self.row(last.y)).chain(sides)
    }

    /// About `count` pixels, spread evenly and in no rows or columns (Roberts's R2 sequence).
    pub fn scatter(self, count: usize) -> impl Iterator<Item = IVec2> + Clone {
        let step = glam::DVec2::new(0.754_877_666_246_692_7, 0.569_840_290_998_053_2);
        let place = move |n: usize| (step * n as f64).fract() * self.size().as_dvec2();
        (0..count.min(self.area())).map(move |n| self.first + place(n).as_ivec2())
    }
}

impl std::fmt::Display for Window {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{}x{}", self.size().x, self.size().y)?;
        if self.first == IVec2::ZERO { Ok(()) } else { write!(out, " at {},{}", self.first.x, self.first.y) }
    }
}

/// Avoids `f32::floor`, which is a library call on baseline x86-64. The clamp is harmless, as no window reaches that
/// far.
#[inline]
fn floor(position: Vec2) -> IVec2 {
    let whole = position.clamp(Vec2::splat(-1e8), Vec2::splat(1e8)).as_ivec2();
    whole - IVec2::from(whole.as_vec2().cmpgt(position))
}

/// The pixel nearest to a position; pixels' centres are at whole numbers.
#[inline]
pub fn nearest_pixel(position: Vec2) -> IVec2 {
    floor(position + 0.5)
}

#[derive(Clone)]
pub struct Grid<T> {
    pub window: Window,
    pub values: Vec<T>,
}

impl<T: Copy + Send + Sync> Grid<T> {
    pub fn zeroed(window: Window) -> Self
    where
        T: bytemuck::Zeroable,
    {
        let mut values = bytemuck::zeroed_vec(window.area());
        crate::gpu::pages::prefer_huge(&mut values);
        Self { window, values }
    }

    pub fn from_fn(window: Window, value: impl Fn(IVec2) -> T + Sync) -> Self
    where
        T: bytemuck::Zeroable,
    {
        let mut grid = Self::zeroed(window);
        grid.update(|pixel, slot| *slot = value(pixel));
        grid
    }

    pub fn update(&mut self, change: impl Fn(IVec2, &mut T) + Sync) {
        let window = self.window;
        self.values.par_chunks_mut(window.size().x.max(1) as usize).enumerate().for_each(|(y, row)| {
            window.row(window.first.y + y as i32).zip(row).for_each(|(pixel, slot)| change(pixel, slot));
        });
    }

    #[inline]
    pub fn get(&self, pixel: IVec2) -> Option<T> {
        self.window.contains(pixel).then(|| self[pixel])
    }

    #[inline]
    pub fn clamped(&self, pixel: IVec2) -> T {
        self[self.window.nearest(pixel)]
    }

    #[inline]
    pub fn set(&mut self, pixel: IVec2, value: T) {
        let offset = self.window.offset(pixel);
        self.values[offset] = value;
    }

    /// The same values in another window, with zeros where there were none.
    pub fn reframed(self, window: Window) -> Self
    where
        T: bytemuck::Zeroable,
    {
        if window == self.window {
            return self;
        }
        Self::from_fn(window, |pixel| self.get(pixel).unwrap_or_else(T::zeroed))
    }
}

impl<T: Copy + Send + Sync> Index<IVec2> for Grid<T> {
    type Output = T;

    #[inline]
    fn index(&self, pixel: IVec2) -> &T {
        debug_assert!(self.window.contains(pixel));
        &self.values[self.window.offset(pixel)]
    }
}

impl Grid<Vec4> {
    #[inline]
    pub fn bilinear(&self, position: Vec2) -> Vec4 {
        let corner = floor(position);
        let share = position - corner.as_vec2();
        let at = |x: i32, y: i32| self.clamped(corner + IVec2::new(x, y));
        at(0, 0).lerp(at(1, 0), share.x).lerp(at(0, 1).lerp(at(1, 1), share.x), share.y)
    }
}
