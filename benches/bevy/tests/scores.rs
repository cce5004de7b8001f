//! Both blurs inside Bevy, against the path-traced truth.

use std::path::Path;
use std::process::Command;

use bevy::asset::RenderAssetUsages;
use bevy::image::{CompressedImageFormats, Image, ImageSampler, ImageType};

fn levels(png: &Path) -> Vec<u8> {
    let (bytes, kind) = (std::fs::read(png).unwrap(), ImageType::Extension("png"));
    let image = Image::from_buffer(
        &bytes,
        kind,
        CompressedImageFormats::NONE,
        true,
        ImageSampler::Default,
        RenderAssetUsages::default(),
    );
    image.unwrap().try_into_dynamic().unwrap().to_rgb8().into_raw()
}

fn score(data: &Path, scene: &str, options: &str) -> f64 {
    let out = Path::new(env!("CARGO_TARGET_TMPDIR")).join("scored.png");
    let mut peer = Command::new(env!("CARGO_BIN_EXE_bevy-peer"));
    let ran = peer.arg(data.join(format!("scenes/{scene}.glb"))).args(options.split(' ')).arg("--out").arg(&out);
    let ran = ran.output().unwrap();
    assert!(ran.status.success(), "{}", String::from_utf8_lossy(&ran.stderr));
    let (ours, truth) = (levels(&out), levels(&data.join(format!("truth/{scene}.png"))));
    assert_eq!(ours.len(), truth.len());
    let squares: f64 = ours.iter().zip(&truth).map(|(&a, &b)| (f64::from(a.abs_diff(b)) / 255.0).powi(2)).sum();
    -10.0 * (squares / ours.len() as f64).log10()
}

#[test]
fn the_path_traced_scenes_score_what_is_published() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let page = std::fs::read_to_string(root.join("docs/figures.md")).unwrap();
    let section = page.split_once("## Inside Bevy").unwrap().1;
    let rows = section.lines().skip_while(|line| !line.starts_with("| ---")).skip(1);
    let mut leads = Vec::new();
    for row in rows.take_while(|line| !line.contains("mean")) {
        let cells: Vec<_> = row.split('|').map(str::trim).skip(1).collect();
        let found = ["--blur bevy --samples 8", "--blur vblur --quality full"]
            .map(|options| score(&root.join("tests/data"), cells[0], options));
        for (db, published) in found.iter().zip(&cells[1..]) {
            assert!((db - published.parse::<f64>().unwrap()).abs() < 0.5, "{found:.1?} for {row}");
        }
        leads.push(found[1] - found[0]);
    }
    assert!(leads.len() == 10 && leads.iter().sum::<f64>() / 10.0 >= 7.0, "{leads:.1?}");
}
