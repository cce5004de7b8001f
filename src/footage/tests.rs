//! Damaged files, read in this process so that thousands can be tried.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use super::Estimates;
use super::check::{convention, depth, fit};
use super::estimate::Estimated;
use super::frame::Frame;
use super::prepare::front::{Front, pack, with_true_motion};
use super::prepare::neighbours::Neighbourhood;
use super::prepare::unseen;
use super::read::others::Wanted;
use super::read::reading::{FramePaths, Reading};
use super::sequence::Sequence;
use crate::BlurSettings;

fn pass_file(name: &str) -> PathBuf {
    Path::new("tests/data/passes").join(name)
}

fn all_in(path: &Path) -> FramePaths {
    FramePaths::all_in(path)
}

/// Runs all the CPU-side preparation of a frame, using the frame itself as both neighbours.
fn prepare(frame: &Frame) {
    let around = Neighbourhood { frame, beside: [Some(frame); 2] };
    convention::better_convention(&around);
    fit::of(&around);
    depth::check(&around.shot());
    let estimates = Estimated::new(&around, Estimates::ALL, &BlurSettings::default());
    let shot = estimates.shot();
    let layer = with_true_motion(&shot);
    let (front, hidden) = (Front::new(&shot, &layer, 0.25), unseen::behind(&shot, &layer, 0.25));
    for pixel in front.window().pixels() {
        assert!(!front.colour(pixel).is_nan() && front.nearness(pixel) >= 0.0);
        pack(front.path(pixel), &BlurSettings::default());
    }
    assert!(hidden.surfaces().all(|(_, surface)| surface.motion.is_finite()));
}

#[test]
fn a_mutated_file_is_read_or_refused_by_name() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("mutated");
    let mut png = std::io::Cursor::new(Vec::new());
    let picture = image::RgbaImage::from_fn(96, 64, |x, y| image::Rgba([x as u8, y as u8, 9, 200]));
    picture.write_to(&mut png, image::ImageFormat::Png).unwrap();
    let flow = [*b"PIEH", 96u32.to_le_bytes(), 64u32.to_le_bytes()].into_iter();
    let flow = flow.chain((0..2 * 96 * 64).map(|index| ((index / 50 % 9) as f32).to_le_bytes())).flatten().collect();
    let exrs = ["cycles.exr", "dwaa.exr", "piz.exr", "half_single_part.exr"];
    let mut samples = Vec::from(exrs.map(|name| (std::fs::read(pass_file(name)).unwrap(), all_in(&path))));
    samples.push((png.into_inner(), FramePaths { vectors: pass_file("cycles.exr"), ..all_in(&path) }));
    samples.push((flow, FramePaths { vectors: path.clone(), ..all_in(&pass_file("cycles.exr")) }));

    let (opaque, mut tiff) = (image::DynamicImage::from(picture).into_rgb8(), std::io::Cursor::new(Vec::new()));
    let mut encoder =
        tiff::encoder::TiffEncoder::new(&mut tiff).unwrap().with_compression(tiff::encoder::Compression::Lzw);
    encoder.write_image::<tiff::encoder::colortype::RGB8>(96, 64, &opaque).unwrap();
    let encoded = |format| {
        let mut bytes = std::io::Cursor::new(Vec::new());
        opaque.write_to(&mut bytes, format).map(|()| bytes.into_inner()).unwrap()
    };
    let pfm = b"Pf\n96 64\n-1.0\n"
        .iter()
        .copied()
        .chain((0..96 * 64).flat_map(|index| (index as f32).to_le_bytes()))
        .collect();
    for bytes in [tiff.into_inner(), encoded(image::ImageFormat::Jpeg), encoded(image::ImageFormat::Pnm), pfm] {
        samples.push((bytes, FramePaths { vectors: pass_file("cycles.exr"), ..all_in(&path) }));
    }

    // Most of the changes fall in the headers, where most can go wrong.
    let place = prop_oneof![0..30usize, 0..1500usize, 0..1500usize, any::<usize>()];
    let byte = prop_oneof![Just(0), Just(0x7f), Just(0xff), any::<u8>()];
    let cut = prop::option::weighted(0.1, any::<usize>());
    let changes = (0..samples.len(), prop::collection::vec((place, byte), 1..4), cut);
    let config = Config { cases: 2000, rng_seed: RngSeed::Fixed(9), failure_persistence: None, ..Config::default() };
    let read = std::cell::Cell::new(0);
    let outcome = TestRunner::new(config).run(&changes, |(sample, changes, cut)| {
        let (mut bytes, paths) = samples[sample].clone();
        let length = bytes.len();
        changes.into_iter().for_each(|(place, byte)| bytes[place % length] = byte);
        bytes.truncate(cut.map_or(length, |cut| cut % length));
        std::fs::write(&path, bytes).unwrap();
        match Frame::read(&paths, &Reading { passes: Wanted::All, ..Reading::default() }, None) {
            Ok(frame) if frame.layer.window().area() < 100_000 => {
                read.set(read.get() + 1);
                prepare(&frame);
            }
            Ok(_) => {}
            Err(error) => prop_assert!(error.to_string().contains("mutated"), "{error}"),
        }
        Ok(())
    });
    outcome.unwrap();
    assert!((150..1850).contains(&read.get()), "{} were read", read.get());
}

#[test]
fn each_file_is_decoded_once() {
    let folder = tempfile::tempdir().unwrap();
    let path = |number: i64| folder.path().join(number.to_string());
    let paths: BTreeMap<i64, FramePaths> = (0..6).map(|number| (number, all_in(&path(number)))).collect();
    paths.keys().for_each(|&number| assert!(std::fs::copy(pass_file("cycles.exr"), path(number)).is_ok()));
    let mut sequence = Sequence::new(paths, Reading::default());
    for number in 0..6 {
        sequence.go_to(number).unwrap();
        let neighbours = sequence.around(number).unwrap().beside.map(|neighbour| neighbour.is_some());
        assert_eq!(neighbours, [number > 0, number < 5]);
        // Delete the files already read, so that reading one again would fail.
        (0..=number + 1).for_each(|number| drop(std::fs::remove_file(path(number))));
    }
}
