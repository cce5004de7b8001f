//! One made-up shot, for tests that store it in many ways.

use std::path::Path;

use glam::{Vec2, Vec4};

use super::footage::*;

pub const PICTURE: Vec2 = Vec2::new(WIDTH as f32, HEIGHT as f32);
pub const UP: Vec2 = Vec2::new(1.0, -1.0);

/// A card that passes behind a post.
pub fn shot() -> Cards {
    let mover = Card { is_patterned: true, ..Card::square([80.0, 48.0], 24.0, [18.0, 9.0], [0.9, 0.6, 0.1]) };
    let post = Card {
        half: Vec2::new(6.0, 60.0),
        distance: 2.0,
        ..Card::square([106.0, 48.0], 0.0, [0.0; 2], [0.1, 0.8, 0.1])
    };
    Cards(vec![post, mover, Card::wall([0.1, 0.3, 0.5])])
}

pub fn pair(value: Vec2) -> Vec4 {
    (value, Vec2::ZERO).into()
}

pub fn save_as(folder: &Path, channels: impl Fn(&Passes) -> Vec<Channels>) {
    (14..=16)
        .for_each(|frame| save_exr(&folder.join(format!("{frame:04}.exr")), channels(&shot().passes(frame)).concat()));
}

pub fn write_flo(path: &Path, size: [usize; 2], flow: impl Iterator<Item = Vec2>) {
    let header = [*b"PIEH", (size[0] as u32).to_le_bytes(), (size[1] as u32).to_le_bytes()];
    let values = flow.flat_map(|velocity| velocity.to_array().map(f32::to_le_bytes));
    std::fs::write(path, header.into_iter().chain(values).flatten().collect::<Vec<_>>()).unwrap();
}

/// Returns what was said.
pub fn assert_right(folder: &Path, arguments: &str, most: f32) -> String {
    let (picture, said) = apply(folder, arguments);
    let error = rms(&picture, &shot().truth(-0.25, 0.25));
    assert!(error < most, "{arguments}: {error}; {said}");
    said
}
