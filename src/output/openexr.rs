//! Writes EXR files: one part, in ZIP-compressed scan lines.

use std::io::Cursor;
use std::path::Path;

use anyhow::{Context, Result};
use exr::block::chunk::{Chunk, CompressedBlock, CompressedScanLineBlock};
use exr::block::writer::ChunksWriter;
use exr::compression::Compression;
use exr::meta::BlockDescription;
use exr::meta::attribute::{ChannelDescription, IntegerBounds, LineOrder, Text};
use exr::meta::header::Header;
use libdeflater::{CompressionLvl, Compressor};
use rayon::prelude::*;

use super::pending::{cannot_write, write_whole};
use crate::footage::grid::Window;
use crate::footage::plane::Plane;

/// The number of rows in a `Compression::ZIP16` block.
const BLOCK_ROWS: i32 = 16;

/// Writes the planes' values inside the data window, with zeros where they have none. `describe` may add attributes.
pub fn write(
    path: &Path,
    mut planes: Vec<(String, Plane)>,
    [data, display]: [Window; 2],
    describe: impl FnOnce(&mut Header),
) -> Result<()> {
    planes.sort_by(|a, b| a.0.cmp(&b.0));
    planes.dedup_by(|a, b| a.0 == b.0);
    let bounds = |window: Window| {
        IntegerBounds::new(<(i32, i32)>::from(window.first), (window.size().x as usize, window.size().y as usize))
    };
    let channel = |(name, plane): &(String, Plane)| {
        ChannelDescription::named(Text::from_slice_unchecked(name.as_bytes()), plane.kind())
    };
    let mut header = Header::new(Text::default(), bounds(data).size, planes.iter().map(channel).collect())
        .with_encoding(Compression::ZIP16, BlockDescription::ScanLines, LineOrder::Increasing);
    describe(&mut header);
    header.own_attributes.layer_name = None;
    let header = header.with_position(bounds(data).position).with_display_window(bounds(display));

    let mut bytes = Cursor::new(Vec::new());
    exr::block::write(&mut bytes, [header].into_iter().collect(), false, |_, writer| {
        let first_rows: Vec<i32> = (data.first.y..data.end.y).step_by(BLOCK_ROWS as usize).collect();
        let pack = |&y_coordinate: &i32| {
            let mut samples = Vec::new();
            for y in y_coordinate..data.end.y.min(y_coordinate + BLOCK_ROWS) {
                let row = Window { first: data.first.with_y(y), end: data.end.with_y(y + 1) };
                planes.iter().for_each(|(_, plane)| append_row(&mut samples, plane, row));
            }
            let block = CompressedScanLineBlock { y_coordinate, compressed_pixels_le: zip(samples) };
            Chunk { layer_index: 0, compressed_block: CompressedBlock::ScanLine(block) }
        };
        // Packed on all cores but written in order, so that the same picture gives the same bytes.
        let chunks: Vec<Chunk> = first_rows.par_iter().map(pack).collect();
        chunks.into_iter().enumerate().try_for_each(|(place, chunk)| writer.write_chunk(place, chunk))
    })
    .with_context(|| cannot_write(path))?;
    write_whole(path, bytes.get_ref())
}

fn append_row(samples: &mut Vec<u8>, plane: &Plane, row: Window) {
    let (size, start, shared) = (plane.kind().bytes_per_sample(), samples.len(), row.intersection(plane.window));
    samples.resize(start + row.area() * size, 0);
    if shared.area() > 0 {
        let written = &mut samples[start + row.offset(shared.first) * size..][..shared.area() * size];
        written.copy_from_slice(&plane.bytes()[plane.window.offset(shared.first) * size..][..written.len()]);
        if cfg!(target_endian = "big") {
            written.chunks_exact_mut(size).for_each(<[u8]>::reverse);
        }
    }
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
