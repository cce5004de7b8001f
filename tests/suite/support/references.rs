//! Pictures by `reference` that take too long to render in every run.

use super::read_png;

/// The stored picture of this name. `scripts/references` has `render` make it again.
pub fn stored_reference(name: &str, [width, height]: [u32; 2], render: impl FnOnce() -> Vec<[u8; 3]>) -> Vec<[u8; 3]> {
    use image::codecs::png::{CompressionType, FilterType, PngEncoder};
    let path = format!("tests/data/references/{name}.png");
    if std::env::var_os("VBLUR_RENEW").is_some() {
        let picture = image::RgbImage::from_raw(width, height, render().into_flattened()).unwrap();
        let file = std::fs::File::create(&path).unwrap();
        picture
            .write_with_encoder(PngEncoder::new_with_quality(file, CompressionType::Best, FilterType::Adaptive))
            .unwrap();
    }
    assert!(std::fs::exists(&path).unwrap(), "run scripts/references to make {path}");
    println!("If the scene or its lighting has changed, run scripts/references to renew {path}");
    read_png(path)
}
