//! Middlebury `.flo` and PFM, which are a short header and then raw floats.

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Seek};

use glam::UVec2;

use super::decoding::{CUT_SHORT, Raster, Reason, Storage, check_size, colour_channels, colour_planes, damaged};
use crate::footage::grid::Window;
use crate::footage::plane::Plane;

const STORAGE: Storage = Storage { holds_flow: true, ..Storage::FLOATS };

pub fn open_flo(mut reader: BufReader<File>) -> Result<Raster, Reason> {
    let mut header = [[0; 4]; 3];
    reader.read_exact(header.as_flattened_mut()).map_err(|_| CUT_SHORT)?;
    let size = UVec2::new(u32::from_le_bytes(header[1]), u32::from_le_bytes(header[2]));
    let read = words_to_come(reader, size, 2)?;
    let decode = move || {
        let words = read()?;
        let values = |lane: usize| words.iter().skip(lane).step_by(2).copied().map(f32::from_le_bytes);
        Ok([0, 1].map(|lane| Plane::of_floats(Window::of_size(size), values(lane))).into())
    };
    Ok(Raster { size, channels: &["flow.u", "flow.v"], storage: STORAGE, decode: Box::new(decode) })
}

pub fn open_pfm(mut reader: BufReader<File>) -> Result<Raster, Reason> {
    // The kind, the width, the height and a scale, whose sign gives the byte order.
    let mut header = String::new();
    while header.split_whitespace().count() < 4 {
        let length = reader.by_ref().take(200).read_line(&mut header).map_err(|error| damaged("PFM", error))?;
        if length == 0 || header.len() > 200 {
            return Err(damaged("PFM", "its header does not end"));
        }
    }
    let fields: Vec<&str> = header.split_whitespace().collect();
    let (Ok(width), Ok(height), Ok(scale)) = (fields[1].parse(), fields[2].parse(), fields[3].parse::<f32>()) else {
        return Err(damaged("PFM", "its header gives no size"));
    };
    let (size, per_pixel) = (UVec2::new(width, height), if fields[0] == "PF" { 3 } else { 1 });
    let read = words_to_come(reader, size, per_pixel)?;
    let decode = move || {
        let from_top = read()?.chunks(per_pixel * width as usize).rev().collect::<Vec<_>>().concat();
        Ok(colour_planes(size, &from_top, per_pixel, if scale < 0.0 { f32::from_le_bytes } else { f32::from_be_bytes }))
    };
    Ok(Raster { size, channels: colour_channels(false), storage: STORAGE, decode: Box::new(decode) })
}

/// Checks that the file holds the samples that its header claims, and returns the means to read them.
fn words_to_come(
    mut reader: BufReader<File>,
    size: UVec2,
    per_pixel: usize,
) -> Result<impl FnOnce() -> Result<Vec<[u8; 4]>, Reason>, Reason> {
    check_size(size.x.into(), size.y.into())?;
    let count = per_pixel * Window::of_size(size).area();
    let (start, file) = (reader.stream_position().map_err(|_| CUT_SHORT)?, reader.get_ref().metadata());
    if file.map_or(0, |file| file.len()) < start + 4 * count as u64 {
        return Err(CUT_SHORT.into());
    }
    Ok(move || {
        let mut words = vec![[0; 4]; count];
        reader.read_exact(words.as_flattened_mut()).map(|()| words).map_err(|_| CUT_SHORT.into())
    })
}
