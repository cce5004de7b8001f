//! The keyboard.

use std::collections::HashSet;

use glam::DVec3;
use winit::event::KeyEvent;
use winit::keyboard::{KeyCode, PhysicalKey};

use super::controls::{Controls, Request};
use crate::Method;

/// The key help that the panel shows, row by row.
pub const HELP: [&[(&str, &str)]; 7] = [
    &[("Tab", "camera or object"), ("T", "best and truth")],
    &[("1-7", "method"), ("X", "split"), ("V", "next view")],
    &[("Space", "pause"), ("Left, Right", "step")],
    &[("W A S D Q E", "fly"), ("Wheel", "closer")],
    &[("Drag", "circle"), ("Right-drag", "look")],
    &[("R", "back to the scene's camera")],
    &[("P", "screenshot"), ("H", "hide panel"), ("Esc", "quit")],
];

const METHOD_KEYS: [KeyCode; 7] = [
    KeyCode::Digit1,
    KeyCode::Digit2,
    KeyCode::Digit3,
    KeyCode::Digit4,
    KeyCode::Digit5,
    KeyCode::Digit6,
    KeyCode::Digit7,
];

const FLIGHT_KEYS: [(KeyCode, DVec3); 6] = [
    (KeyCode::KeyW, DVec3::NEG_Z),
    (KeyCode::KeyS, DVec3::Z),
    (KeyCode::KeyA, DVec3::NEG_X),
    (KeyCode::KeyD, DVec3::X),
    (KeyCode::KeyQ, DVec3::NEG_Y),
    (KeyCode::KeyE, DVec3::Y),
];

#[derive(Default)]
pub struct Keyboard {
    held: HashSet<KeyCode>,
    pub wants_to_quit: bool,
}

impl Keyboard {
    pub fn direction(&self) -> DVec3 {
        FLIGHT_KEYS.iter().filter(|(key, _)| self.held.contains(key)).map(|(_, direction)| direction).sum()
    }

    /// Call this when the window loses focus, because the key releases will not arrive.
    pub fn release_all(&mut self) {
        self.held.clear();
    }

    pub fn handle(&mut self, event: &KeyEvent, controls: &mut Controls) {
        let PhysicalKey::Code(key) = event.physical_key else { return };
        if !event.state.is_pressed() {
            self.held.remove(&key);
            return;
        }
        self.held.insert(key);
        match key {
            KeyCode::ArrowLeft => controls.playback.step(-1, controls.settings.fps),
            KeyCode::ArrowRight => controls.playback.step(1, controls.settings.fps),
            _ if event.repeat => {}
            KeyCode::Tab => controls.toggle_camera_and_object(),
            KeyCode::KeyT => controls.show_best_against_truth(),
            KeyCode::Space => controls.playback.paused ^= true,
            KeyCode::KeyV => controls.next_view(),
            KeyCode::KeyX => controls.set_split(!controls.split_shown, controls.split_method),
            KeyCode::KeyR => controls.playback.hold_camera(None),
            KeyCode::KeyP => controls.requests.push(Request::Screenshot),
            KeyCode::KeyH => controls.panel_shown ^= true,
            KeyCode::Escape => self.wants_to_quit = true,
            _ => {
                if let Some(index) = METHOD_KEYS.iter().position(|&own| own == key) {
                    controls.set_method(Method::ALL[index]);
                }
            }
        }
    }
}
