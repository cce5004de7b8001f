//! A blurred frame of footage, as an EXR file like the one that it came from.

use std::io::Cursor;
use std::path::Path;

use anyhow::{Context, Result};
use exr::block::chunk::{Chunk, CompressedBlock, CompressedScanLineBlock};
use exr::block::writer::ChunksWriter;
use exr::compression::Compression;
use exr::meta::BlockDescription;
use exr::meta::attribute::{ChannelDescription, IntegerBounds, LineOrder, SampleType, Text};
use exr::meta::header::{Header, LayerAttributes};
use glam::{IVec2, Vec4};
use half::f16;
use half::vec::HalfFloatVecExt;
use libdeflater::{CompressionLvl, Compressor};
use rayon::prelude::*;

use super::pending::{cannot_write, write_whole};
use crate::footage::grid::{Grid, Window};
use crate::footage::sources::Format;

/// The number of rows in a `Compression::ZIP16` block.
const BLOCK_ROWS: i32 = 16;

/// Keeps the input's precision, windows and attributes. The data window grows only to hold streaks that leave it.
pub fn write_exr(path: &Path, picture: &Grid<Vec4>, format: &Format) -> Result<()> {
    let left_out = |pixel: IVec2| !format.data.contains(pixel) && picture[pixel] != Vec4::ZERO;
    let room = if picture.window == format.data { Window::of_size(glam::UVec2::ZERO) } else { picture.window };
    let streaks = room.search(|pixel| left_out(pixel).then(|| Window::around(pixel, 0)));
    let data = streaks.into_iter().fold(format.data, Window::union);
    let mut bytes = Cursor::new(Vec::new());
    exr::block::write(&mut bytes, [header(format, data)].into_iter().collect(), false, |_, writer| {
        let first_rows: Vec<i32> = (data.first.y..data.end.y).step_by(BLOCK_ROWS as usize).collect();
        let pack = |&y_coordinate: &i32| {
            let rows =
                Window { first: data.first.with_y(y_coordinate), end: data.end.with_y(y_coordinate + BLOCK_ROWS) };
            let compressed_pixels_le = zip(samples(picture, rows.intersection(data), format.is_float));
            let block = CompressedScanLineBlock { y_coordinate, compressed_pixels_le };
            Chunk { layer_index: 0, compressed_block: CompressedBlock::ScanLine(block) }
        };
        // Packed on all cores but written in order, so that the same picture gives the same bytes.
        let chunks: Vec<Chunk> = first_rows.par_iter().map(pack).collect();
        chunks.into_iter().enumerate().try_for_each(|(place, chunk)| writer.write_chunk(place, chunk))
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
    // These attributes describe channels and parts that the output does not have.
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

/// Row by row, and within a row channel by channel.
fn samples(picture: &Grid<Vec4>, rows: Window, is_float: bool) -> Vec<u8> {
    let mut values = Vec::with_capacity(4 * rows.area());
    for (y, lane) in (rows.first.y..rows.end.y).flat_map(|y| [3, 2, 1, 0].map(|lane| (y, lane))) {
        values.extend((rows.first.x..rows.end.x).map(|x| picture.get(IVec2::new(x, y)).unwrap_or_default()[lane]));
    }
    if is_float {
        return values.into_iter().map(f32::to_le_bytes).collect::<Vec<_>>().into_flattened();
    }
    values.iter_mut().for_each(|value| *value = value.clamp(f16::MIN.into(), f16::MAX.into()));
    Vec::from_f32_slice(&values).into_iter().map(f16::to_le_bytes).collect::<Vec<_>>().into_flattened()
}

/// OpenEXR's ZIP compression: even bytes then odd bytes, delta-encoded and deflated. It is done here because the exr
/// crate's own deflate would take as long as the blur.
fn zip(bytes: Vec<u8>) -> Vec<u8> {
    let pairs = bytes.as_chunks::<2>().0;
    let sorted: Vec<u8> =
        [128].into_iter().chain(pairs.iter().map(|pair| pair[0])).chain(pairs.iter().map(|pair| pair[1])).collect();
    let differences: Vec<u8> = sorted.windows(2).map(|pair| pair[1].wrapping_sub(pair[0]).wrapping_add(128)).collect();
    // A block that would not shrink is stored as it is.
    let mut packed = vec![0; bytes.len() - 1];
    let length = Compressor::new(CompressionLvl::new(1).unwrap_or_default()).zlib_compress(&differences, &mut packed);
    length.map_or(bytes, |length| packed[..length].to_vec())
}
