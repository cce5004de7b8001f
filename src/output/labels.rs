//! Captions on pictures, and contact sheets.

use ab_glyph::{Font, FontRef, ScaleFont, point};
use anyhow::Result;
use image::imageops::{FilterType, resize};

use super::Srgb;

const PAPER: [u8; 3] = [24, 25, 28];
const WIDEST_CELL: u32 = 640;
const NARROWEST_CELL: u32 = 400;
const LABEL_HEIGHT: u32 = 30;
const GAP: u32 = 6;

/// Writes white text on a dark strip, shrunk if it would be wider than `room`.
fn write(picture: &mut Srgb, text: &str, [left, top]: [u32; 2], height: u32, room: u32) -> Result<()> {
    let font = FontRef::try_from_slice(epaint_default_fonts::HACK_REGULAR)?;
    let width_at = |px: f32| (text.chars().count() + 1) as f32 * font.as_scaled(px).h_advance(font.glyph_id('m'));
    let px = (0.64 * height as f32).min(room as f32 / width_at(1.0));
    let mut blend = |x: i64, y: i64, colour: [u8; 3], cover: f32| {
        if (0..i64::from(picture.width)).contains(&x) && (0..i64::from(picture.height)).contains(&y) {
            let pixel = &mut picture.pixels[(y * i64::from(picture.width) + x) as usize];
            *pixel =
                [0, 1, 2].map(|c| (f32::from(pixel[c]) * (1.0 - cover) + f32::from(colour[c]) * cover).round() as u8);
        }
    };
    for y in top..top + height {
        (left..left + width_at(px) as u32).for_each(|x| blend(x.into(), y.into(), PAPER, 0.85));
    }
    let advance = font.as_scaled(px).h_advance(font.glyph_id('m'));
    for (place, character) in text.chars().enumerate() {
        let origin =
            point(left as f32 + (place as f32 + 0.5) * advance, (top as f32 + 0.5 * height as f32 + 0.3 * px).round());
        if let Some(outline) = font.outline_glyph(font.glyph_id(character).with_scale_and_position(px, origin)) {
            let corner = outline.px_bounds().min;
            outline.draw(|x, y, cover| {
                blend(corner.x as i64 + i64::from(x), corner.y as i64 + i64::from(y), [240; 3], cover.min(1.0))
            });
        }
    }
    Ok(())
}

/// Writes a caption along the bottom, leaving room for the velocity colour wheel in the corner.
pub fn caption(picture: &mut Srgb, text: &str) -> Result<()> {
    let height = (picture.height / 26).max(16);
    let room = picture.width - picture.width.min(picture.height) / 4;
    write(picture, text, [0, picture.height.saturating_sub(height)], height, room)
}

/// Pictures of one size, each under its label, three to a row.
pub fn contact_sheet(cells: &[(String, Srgb)]) -> Result<Srgb> {
    let (width, height) = cells.first().map_or((1, 1), |(_, first)| (first.width, first.height));
    let scale = f64::from(width.max(height).clamp(NARROWEST_CELL, WIDEST_CELL)) / f64::from(width.max(height));
    let [cell_width, cell_height] = [width, height].map(|side| ((f64::from(side) * scale).round() as u32).max(1));
    let (across, down) = (cell_width.max(NARROWEST_CELL) + GAP, cell_height + LABEL_HEIGHT + GAP);
    let columns = (cells.len() as u32).clamp(1, 3);
    let (sheet_width, sheet_height) = (columns * across + GAP, (cells.len() as u32).div_ceil(columns) * down);
    let mut sheet =
        Srgb { width: sheet_width, height: sheet_height, pixels: vec![PAPER; (sheet_width * sheet_height) as usize] };
    for (place, (label, picture)) in (0..).zip(cells) {
        let (left, top) = (GAP + place % columns * across, place / columns * down);
        write(&mut sheet, label, [left, top], LABEL_HEIGHT, across - GAP)?;
        let source =
            image::RgbImage::from_fn(width, height, |x, y| image::Rgb(picture.pixels[(y * width + x) as usize]));
        for (x, y, pixel) in resize(&source, cell_width, cell_height, FilterType::CatmullRom).enumerate_pixels() {
            sheet.pixels[((top + LABEL_HEIGHT + y) * sheet_width + left + x) as usize] = pixel.0;
        }
    }
    Ok(sheet)
}
