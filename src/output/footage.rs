//! A blurred frame of footage, in the forms that files take it.

use std::io::Cursor;
use std::path::Path;

use anyhow::{Context, Result};
use exr::block::writer::ChunksWriter;
use exr::block::{BlockIndex, UncompressedBlock, enumerate_ordered_header_block_indices};
use exr::compression::Compression;
use exr::meta::BlockDescription;
use exr::meta::attribute::{ChannelDescription, IntegerBounds, LineOrder, SampleType, Text};
use exr::meta::header::{Header, LayerAttributes};
use glam::{IVec2, Vec4};
use half::f16;
use rayon::prelude::*;

use super::Srgb;
use super::pending::{cannot_write, write_whole};
use crate::footage::grid::{Grid, Window};
use crate::footage::sources::Format;
use crate::{Picture, srgb};

fn encoded<Pixel: bytemuck::Pod + Send + Sync>(
    picture: &Grid<Vec4>,
    display: Window,
    encode: impl Fn(Vec4) -> Pixel + Sync,
) -> Picture<Pixel> {
    let pixels = Grid::from_fn(display, |pixel| encode(picture.get(pixel).unwrap_or_default())).values;
    Picture { width: display.size().x, height: display.size().y, pixels }
}

fn byte(value: f32) -> u8 {
    (value * 255.0).round() as u8
}

/// Over black, for a video.
pub fn opaque(picture: &Grid<Vec4>, display: Window) -> Srgb {
    encoded(picture, display, |pixel| pixel.truncate().to_array().map(|linear| byte(srgb::encode(linear))))
}

/// With straight alpha, as PNG has it.
pub fn with_alpha(picture: &Grid<Vec4>, display: Window) -> Picture<[u8; 4]> {
    encoded(picture, display, |pixel| {
        let straight = if pixel.w > 0.0 { pixel.truncate() / pixel.w.min(1.0) } else { pixel.truncate() };
        straight.map(srgb::encode).extend(pixel.w).to_array().map(byte)
    })
}

/// With the input's precision, windows and attributes. The data window grows only to hold streaks that leave it.
pub fn write_exr(path: &Path, picture: &Grid<Vec4>, format: &Format) -> Result<()> {
    let left_out = |pixel: IVec2| !format.data.contains(pixel) && picture[pixel] != Vec4::ZERO;
    let streaks = picture.window.search(|pixel| left_out(pixel).then(|| Window::round(pixel, 0)));
    let data = streaks.into_iter().fold(format.data, Window::union);
    let mut bytes = Cursor::new(Vec::new());
    exr::block::write(&mut bytes, [header(format, data)].into_iter().collect(), false, |meta, writer| {
        let blocks: Vec<(usize, BlockIndex)> = enumerate_ordered_header_block_indices(&meta.headers).collect();
        let pack = |&(_, index): &(usize, BlockIndex)| {
            block(picture, data, index, format.is_float).compress_to_chunk(&meta.headers)
        };
        // Packed on all cores but written in order, so that the same picture gives the same bytes.
        let chunks: Vec<_> = blocks.par_iter().map(pack).collect();
        blocks.iter().zip(chunks).try_for_each(|((place, _), chunk)| writer.write_chunk(*place, chunk?))
    })
    .with_context(|| cannot_write(path))?;
    write_whole(path, bytes.get_ref())
}

fn header(format: &Format, data: Window) -> Header {
    let bounds = |window: Window| {
        IntegerBounds::new(<(i32, i32)>::from(window.first), (window.size().x as usize, window.size().y as usize))
    };
    let sample_type = if format.is_float { SampleType::F32 } else { SampleType::F16 };
    let channels = ["A", "B", "G", "R"].map(|name| ChannelDescription::named(name, sample_type));
    let mut header = Header::new(Text::default(), bounds(data).size, channels.into_iter().collect()).with_encoding(
        Compression::ZIP16,
        BlockDescription::ScanLines,
        LineOrder::Increasing,
    );
    if let Some(input) = &format.header {
        header.shared_attributes = input.shared_attributes.clone();
        header.own_attributes = input.own_attributes.clone();
    }
    // These tell of channels and parts that the output does not have.
    let describes_others = |name: &Text| {
        name == "BlenderMultiChannel" || name == "dwaCompressionLevel" || name.bytes().starts_with(b"cryptomatte")
    };
    header.own_attributes.other.retain(|name, _| !describes_others(name));
    header.own_attributes = LayerAttributes {
        layer_name: None,
        view_name: None,
        multi_view_names: None,
        preview: None,
        layer_position: bounds(data).position,
        ..header.own_attributes
    };
    header.with_display_window(bounds(format.display))
}

fn block(picture: &Grid<Vec4>, data: Window, index: BlockIndex, is_float: bool) -> UncompressedBlock {
    let mut bytes = Vec::with_capacity(index.pixel_size.area() * 16);
    let first_row = data.first.y + index.pixel_position.y() as i32;
    for (y, lane) in (first_row..).take(index.pixel_size.y()).flat_map(|y| [3, 2, 1, 0].map(|lane| (y, lane))) {
        for value in (data.first.x..data.end.x).map(|x| picture.get(IVec2::new(x, y)).unwrap_or_default()[lane]) {
            if is_float {
                bytes.extend(value.to_ne_bytes());
            } else {
                bytes.extend(f16::from_f32(value).clamp(f16::MIN, f16::MAX).to_ne_bytes());
            }
        }
    }
    UncompressedBlock { index, data: bytes }
}
