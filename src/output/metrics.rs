//! How far a picture is from the truth.

use super::Srgb;

/// Over all channels of the 8-bit pictures. Equal pictures score 100 dB.
pub fn psnr(picture: &Srgb, truth: &Srgb) -> f64 {
    let (a, b) = (picture.pixels.as_flattened(), truth.pixels.as_flattened());
    let squares: f64 = a.iter().zip(b).map(|(&a, &b)| (f64::from(a.abs_diff(b)) / 255.0).powi(2)).sum();
    -10.0 * (squares / a.len() as f64 + 1e-10).log10()
}

/// The mean of NVIDIA's FLIP (0 alike, 1 unlike), and its map in the magma colours.
pub fn flip(picture: &Srgb, truth: &Srgb) -> (f64, Srgb) {
    let convert = |picture: &Srgb| {
        nv_flip::FlipImageRgb8::with_data(picture.width, picture.height, picture.pixels.as_flattened())
    };
    let errors = nv_flip::flip(convert(truth), convert(picture), nv_flip::DEFAULT_PIXELS_PER_DEGREE);
    let mean = errors.to_vec().into_iter().map(f64::from).sum::<f64>() / picture.pixels.len() as f64;
    let pixels = errors.apply_color_lut(&nv_flip::magma_lut()).to_vec().as_chunks::<3>().0.to_vec();
    (mean, Srgb { width: picture.width, height: picture.height, pixels })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn psnr_matches_its_formula_and_flip_grows_with_error() {
        let flat = |level: u8| Srgb { width: 16, height: 16, pixels: vec![[level; 3]; 256] };
        assert!((psnr(&flat(100), &flat(151)) - 20.0 * 5f64.log10()).abs() < 1e-6);
        let [none, small, large] = [100, 110, 200].map(|level| flip(&flat(level), &flat(100)).0);
        assert!(none == 0.0 && small > 0.0 && large > 2.0 * small, "{none} {small} {large}");
    }
}
