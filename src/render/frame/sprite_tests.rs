//! `stretch`, on single sprites of the built-in scene against black.

use std::sync::Arc;

use glam::Vec2;

use crate::render::settings::SpriteEffect;
use crate::{Method, Picture, RenderSettings, Renderer, RendererOptions, Scene, Validation};

const RESTING: usize = 1;
/// Turned by 0.7 and 1.4 radians in the picture's plane.
const TURNED_BALLS: [usize; 2] = [4, 5];

/// Returns the sprite rendered with each of the four effects, plain first, and its velocity.
fn states_of(node: usize) -> ([Picture<[f32; 3]>; 4], Vec2) {
    let mut scene = Scene::builtin("sprites").unwrap();
    let nodes = &mut Arc::get_mut(&mut scene.0).unwrap().nodes;
    nodes.iter_mut().enumerate().filter(|(index, _)| *index != node).for_each(|(_, other)| other.primitives = 0..0);
    let validation = Validation::default();
    let options = RendererOptions { validation: Some(validation.clone()), ..RendererOptions::default() };
    let mut renderer = Renderer::new(&scene, &options).unwrap();
    let base = RenderSettings {
        method: Method::Stretch,
        size: [640, 360],
        background: Some([0; 3]),
        ..RenderSettings::default()
    };
    let states =
        SpriteEffect::ALL.map(|sprite_effect| renderer.render(15, &RenderSettings { sprite_effect, ..base }).unwrap());
    let velocity = renderer.velocity(15, &base).unwrap().pixels.into_iter().map(Vec2::from).find(|v| *v != Vec2::ZERO);
    drop(renderer);
    assert_eq!(validation.errors() + validation.warnings(), 0);
    (states, velocity.unwrap_or_default())
}

/// Total light, and its variance along a direction.
fn moments(picture: &Picture<[f32; 3]>, direction: Vec2) -> (f64, f64) {
    let mut sums = [0.0; 3];
    for (index, pixel) in (0..).zip(&picture.pixels) {
        let along = f64::from(Vec2::new((index % picture.width) as f32, (index / picture.width) as f32).dot(direction));
        (0..3).for_each(|power| sums[power] += f64::from(pixel.iter().sum::<f32>()) * along.powi(power as i32));
    }
    (sums[0], sums[2] / sums[0] - (sums[1] / sums[0]).powi(2))
}

#[test]
fn a_sprite_at_rest_is_the_same_in_every_state() {
    let (states, _) = states_of(RESTING);
    assert!(moments(&states[0], Vec2::X).0 > 100.0);
    assert!(states.iter().all(|state| *state == states[0]));
}

#[test]
fn a_turned_sprite_keeps_its_light_and_spreads_along_its_screen_motion() {
    for node in TURNED_BALLS {
        let (states, velocity) = states_of(node);
        let (along, across) = (velocity.normalize(), velocity.normalize().perp());
        let (light, _) = moments(&states[0], along);
        let growth =
            |state: usize, direction: Vec2| moments(&states[state], direction).1 - moments(&states[0], direction).1;
        for (state, picture) in states.iter().enumerate().skip(1) {
            assert!(
                (moments(picture, along).0 / light - 1.0).abs() < 0.01,
                "state {state} of node {node} changes the light"
            );
            assert!(
                growth(state, across).abs() < 0.05 * growth(state, along),
                "state {state} of node {node} spreads sideways"
            );
        }
        // 21 equal taps over the streak have this variance.
        let expected = f64::from(velocity.length() / 2.0 / 20.0).powi(2) * (21.0 * 21.0 - 1.0) / 12.0;
        assert!((growth(1, along) / expected - 1.0).abs() < 0.1, "{} against {expected}", growth(1, along));
    }
}
