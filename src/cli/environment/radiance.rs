//! Radiance `.hdr` files. The image crate decodes their scan lines, but takes only one of their eight orientations, and
//! applies nothing from the header.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use exr::meta::attribute::Chromaticities;
use glam::{Mat3, UVec2, Vec3};
use image::ImageDecoder;
use image::codecs::hdr::HdrDecoder;

use super::MOST_PIXELS;
use super::shrink::Shrinker;
use crate::footage::read::colour_space::{of_chromaticities, srgb_from_xyz};
use crate::footage::read::decoding::{Reason, check_size_within};

const LONGEST_HEADER_BYTES: u64 = 1 << 20;

/// One half of the resolution line, such as `-Y 512`.
#[derive(Clone, Copy)]
struct Axis {
    /// 0 for x, and 1 for y.
    index: usize,
    count: u32,
    /// It runs leftwards, or upwards.
    is_reversed: bool,
}

impl Axis {
    fn parse(name: &str, count: &str) -> Option<Self> {
        let place = ["+X", "-X", "-Y", "+Y"].iter().position(|known| *known == name)?;
        Some(Self { index: place / 2, count: count.parse().ok()?, is_reversed: place % 2 == 1 })
    }

    fn offset(self, nth: u32) -> UVec2 {
        UVec2::AXES[self.index] * if self.is_reversed { self.count - 1 - nth } else { nth }
    }
}

fn damaged(how: impl std::fmt::Display) -> Reason {
    format!("it is not a whole Radiance .hdr file ({how})")
}

/// Returns the matrix from stored colour to linear sRGB, the axis that scan lines are counted along, and their own.
fn read_header(reader: &mut impl BufRead) -> Result<(Mat3, [Axis; 2]), Reason> {
    let (mut gain, mut space, mut is_xyz) = (Vec3::ONE, Mat3::IDENTITY, false);
    for line in reader.take(LONGEST_HEADER_BYTES).split(b'\n') {
        let line = String::from_utf8_lossy(&line.map_err(damaged)?).into_owned();
        if let [a, a_count, b, b_count] = line.split_whitespace().collect::<Vec<_>>()[..]
            && let Some((lines, along)) = Axis::parse(a, a_count).zip(Axis::parse(b, b_count))
            && lines.index != along.index
        {
            let space = if is_xyz { srgb_from_xyz() } else { space };
            let matrix = Some(space * Mat3::from_diagonal(gain.recip())).filter(Mat3::is_finite);
            return Ok((matrix.ok_or_else(|| damaged("its EXPOSURE or COLORCORR is out of range"))?, [lines, along]));
        }
        let (name, value) = line.split_once('=').unwrap_or_default();
        let numbers: Vec<f32> = value.split_whitespace().map_while(|word| word.parse().ok()).collect();
        let is_factor = numbers.iter().all(|number| number.is_normal() && *number > 0.0);
        // These factors have been applied to the pixels, each time that a program scaled them.
        match (name, &numbers[..]) {
            ("EXPOSURE", &[factor]) if is_factor => gain *= factor,
            ("COLORCORR", &[red, green, blue]) if is_factor => gain *= Vec3::new(red, green, blue),
            ("FORMAT", _) => is_xyz = value.trim().ends_with("xyze"),
            ("PRIMARIES", &[a, b, c, d, e, f, g, h]) => {
                let [red, green, blue, white] = [(a, b), (c, d), (e, f), (g, h)].map(Into::into);
                space = of_chromaticities(Chromaticities { red, green, blue, white }).unwrap_or_default();
            }
            _ => {}
        }
    }
    Err(damaged("its header gives no size"))
}

pub fn read(path: &Path) -> Result<Shrinker, Reason> {
    let mut reader = BufReader::new(File::open(path).map_err(|error| format!("it cannot be read: {error}"))?);
    let (srgb_from_stored, [lines, along]) = read_header(&mut reader)?;
    let size = UVec2::AXES[lines.index] * lines.count + UVec2::AXES[along.index] * along.count;
    check_size_within(size.x.into(), size.y.into(), MOST_PIXELS)?;
    let (mut shrinker, mut line) = (Shrinker::new(size, srgb_from_stored), vec![Vec3::ZERO; along.count as usize]);
    // Each scan line is given to the decoder as a picture of its own.
    let header = format!("#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 1 +X {}\n", along.count);
    for nth in 0..lines.count {
        let decoder = HdrDecoder::new(header.as_bytes().chain(&mut reader)).map_err(damaged)?;
        decoder.read_image(bytemuck::cast_slice_mut(&mut line)).map_err(damaged)?;
        (0..).zip(&line).for_each(|(place, &light)| shrinker.add(lines.offset(nth) + along.offset(place), light));
    }
    Ok(shrinker)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `stored` gives each pixel's three mantissas, in the order of the file. They count in 128ths.
    fn texels_of(header: &str, stored: impl Iterator<Item = [u8; 3]>) -> (UVec2, Vec<Vec3>) {
        let file = tempfile::NamedTempFile::new().unwrap();
        let pixels = stored.flat_map(|[red, green, blue]| [red, green, blue, 129]);
        std::fs::write(&file, Vec::from_iter(format!("#?RADIANCE\n{header}\n").bytes().chain(pixels))).unwrap();
        let panorama = read(file.path()).unwrap().finish();
        (panorama.size, panorama.texels.iter().map(|texel| texel.truncate()).collect())
    }

    #[test]
    fn all_eight_orientations_give_one_picture() {
        let usual = [0, 1, 2, 3, 4, 5];
        for (resolution, order) in [
            ("-Y 2 +X 3", usual),
            ("-Y 2 -X 3", [2, 1, 0, 5, 4, 3]),
            ("+Y 2 +X 3", [3, 4, 5, 0, 1, 2]),
            ("+Y 2 -X 3", [5, 4, 3, 2, 1, 0]),
            ("+X 3 -Y 2", [0, 3, 1, 4, 2, 5]),
            ("+X 3 +Y 2", [3, 0, 4, 1, 5, 2]),
            ("-X 3 -Y 2", [2, 5, 1, 4, 0, 3]),
            ("-X 3 +Y 2", [5, 2, 4, 1, 3, 0]),
        ] {
            let got = texels_of(&format!("\n{resolution}"), order.into_iter().map(|nth| [128, 16 * nth, 64]));
            let expected = usual.map(|nth| Vec3::new(1.0, f32::from(nth) / 8.0, 0.5));
            assert_eq!(got, (UVec2::new(3, 2), expected.into()), "{resolution}");
        }
    }

    #[test]
    fn the_header_scales_and_converts_the_colour() {
        for (header, stored, expected) in [
            ("EXPOSURE=2\nEXPOSURE= 4.0e0\nCOLORCORR=1 0.5 2", [128; 3], Vec3::new(0.125, 0.25, 0.0625)),
            // The white of D65.
            ("FORMAT=32-bit_rle_xyze", [122, 128, 139], Vec3::ONE),
        ] {
            let got = texels_of(&format!("{header}\n\n-Y 1 +X 1"), [stored].into_iter()).1[0];
            assert!(got.abs_diff_eq(expected, 0.012), "{header}: {got}");
        }
    }

    #[test]
    fn a_16k_panorama_is_scaled_down_and_keeps_its_light() {
        let stripes = (0..2 * 16_384).map(|nth| if nth % 2 == 0 { [192; 3] } else { [64; 3] });
        let (size, texels) = texels_of("\n-Y 2 +X 16384", stripes);
        assert!(size == UVec2::new(4094, 2) && texels.iter().all(|texel| (texel.x - 1.0).abs() < 0.11));
    }
}
