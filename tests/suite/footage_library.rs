//! `footage::apply`, as a program of the user's calls it.

use glam::Vec4;
use tempfile::tempdir;
use vblur::footage::{self, FramePaths, Options};

use crate::support::footage::*;
use crate::support::*;

#[test]
fn it_gives_the_programs_pictures_and_findings_and_goes_on_after_a_bad_frame() {
    let (folder, validation) = (tempdir().unwrap(), vblur::Validation::default());
    let shot = Cards(vec![Card::disc([80.0, 48.0], 20.0, [24.0, 6.0], RED), Card::wall(WHITE)]);
    let path = |number: i64| folder.path().join(format!("{number:04}.exr"));
    for number in 14..=16 {
        save_exr(&path(number), shot.passes(number as u32).as_blender_saves()[..2].concat());
    }
    std::fs::write(path(11), "not a picture").unwrap();
    let (expected, said) = apply(folder.path(), "####.exr --frame 15 --shutter 270");

    let mut options = Options::default();
    (options.shutter_degrees, options.validation) = (270.0, can_validate().then(|| validation.clone()));
    let frames = [11, 14, 15, 16].map(|number| (number, FramePaths::all_in(path(number))));
    let outcomes = Vec::from_iter(footage::apply(frames.clone(), [11, 99, 15], &options).unwrap());
    let [bad, missing, good] = outcomes.try_into().unwrap();
    assert!(bad.picture.unwrap_err().to_string().contains("0011.exr"));
    assert_eq!(missing.picture.unwrap_err().to_string(), "there is no frame 99");
    let ([finding], picture) = (<[_; 1]>::try_from(good.findings).unwrap(), good.picture.unwrap());
    let (_, words) = finding.text.split_once("0015.exr: it has no depth").unwrap();
    assert!(finding.is_warning && said.contains(words), "{said}");
    assert_eq!((good.number, picture.size()), (15, [WIDTH as u32, HEIGHT as u32]));
    assert!(Vec::from_iter(picture.pixels().into_iter().map(Vec4::from)) == expected);
    drop(picture);
    assert_eq!(validation.errors() + validation.warnings(), 0);

    let refuses = |words: &str, change: fn(&mut Options)| {
        let mut options = Options::default();
        change(&mut options);
        assert!(footage::apply(frames.clone(), [15], &options).err().unwrap().to_string().contains(words));
    };
    refuses("the shutter angle", |options| options.shutter_degrees = -1.0);
    refuses("scale is 0", |options| options.reading.scale = Some([1.0, 0.0]));
    refuses("offset is NaN", |options| options.reading.offset = Some(f32::NAN));
    refuses("Camera", |options| options.filter = vblur::Filter::Camera);
}
