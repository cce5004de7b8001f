//! Adds vblur's blur to a renderer written in plain ash. All that concerns vblur is in `blurred_row`; the stand-in
//! for your renderer, which draws a white box crossing a black picture, is in `embed_host/mod.rs`.
//!
//!     cargo run --example embed --no-default-features

mod embed_host;

use std::sync::Arc;

use embed_host::{FRAMES_IN_FLIGHT, Host, Outcome, SIZE};
use vblur::{Blur, BlurDesc, BlurSettings, Filter, Inputs, VelocityUnit};

/// Holds the blur, and waits for the GPU before dropping it, even on an early return or a panic.
struct Finishing<'a> {
    blur: Blur,
    device: &'a ash::Device,
}

impl Drop for Finishing<'_> {
    fn drop(&mut self) {
        // SAFETY: only this thread uses the queue. A device that is lost has nothing left running.
        let _ = unsafe { self.device.device_wait_idle() };
    }
}

/// Renders a few frames, and returns the brightness along the middle row of the last.
fn blurred_row(host: &Host) -> Outcome<Vec<f32>> {
    // Once.
    let mut desc = BlurDesc::new(&host.instance, host.physical_device, &host.device, SIZE);
    desc.output_format = embed_host::OUTPUT_FORMAT;
    desc.frames_in_flight = FRAMES_IN_FLIGHT;
    desc.conventions.velocity_unit = VelocityUnit::Pixels;
    desc.allocator = Some(Arc::clone(&host.allocator));
    // SAFETY: the host's handles outlive the blur, and its device has the two features.
    let Finishing { blur, .. } = &mut Finishing { blur: unsafe { Blur::new(&desc) }?, device: &host.device };

    let mut settings = BlurSettings::default();
    settings.filter = Filter::Reconstruct;
    settings.shutter_degrees = 180.0;

    // Each frame, after the geometry pass.
    for frame_number in 0..5 {
        let commands = host.begin_frame_and_draw(frame_number)?;
        let inputs = Inputs::new(host.colour.view, host.depth.view, host.velocity.view, host.output.view);
        // SAFETY: the host has put the images in the layouts that `Inputs` asks for, and waited for older frames.
        unsafe { blur.record(commands, frame_number, &inputs, &settings) }?;
        host.submit_frame(frame_number)?;
    }
    host.middle_row()
}

fn main() -> Outcome<()> {
    let row = blurred_row(&Host::new(false)?)?;
    let shades = [' ', '.', ':', '+', '*', '#'];
    println!("|{}|", row.iter().step_by(2).map(|level| shades[(level * 5.0).round() as usize]).collect::<String>());
    Ok(())
}

#[test]
fn the_box_has_the_analytic_ramps_and_the_layer_has_no_complaint() {
    let row = blurred_row(&Host::new(true).unwrap()).unwrap();
    let (left, streak) = ((4 * embed_host::SPEED_PX) as f32, embed_host::SPEED_PX as f32 / 2.0);
    for (x, level) in row.iter().enumerate() {
        let covered_after = |edge: f32| ((x as f32 + 0.5 - edge) / streak + 0.5).clamp(0.0, 1.0);
        let expected = covered_after(left) - covered_after(left + embed_host::BOX_PX as f32);
        assert!((level - expected).abs() < 0.1, "{level} at {x}, not {expected}");
    }
    assert_eq!(embed_host::validation_messages(), 0);
}
