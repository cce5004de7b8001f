//! `--shutter`, which people give in three different units.

use anyhow::Result;

use super::messages::wrong_usage;

#[derive(Clone, Copy)]
pub enum Shutter {
    Degrees(f64),
    Seconds(f64),
}

/// A fraction is a time, as on a camera.
pub fn parse(text: &str) -> Result<Shutter, &'static str> {
    let number = |text: &str| text.trim().parse::<f64>().ok();
    match text.split_once('/') {
        Some((above, below)) => {
            number(above).zip(number(below.trim_end_matches('s'))).map(|(a, b)| Shutter::Seconds(a / b))
        }
        None => number(text).map(Shutter::Degrees),
    }
    .ok_or("give an angle in degrees, such as 180, or a time in seconds, such as 1/60")
}

impl Shutter {
    pub fn degrees(self, fps: Option<f64>) -> Result<f64> {
        match (self, fps) {
            (Self::Degrees(degrees), _) => {
                if degrees > 0.0 && degrees <= 2.0 {
                    let meant = (degrees * 360e3).round() / 1e3;
                    log::warn!(
                        "--shutter is in degrees, so {degrees} gives next to no blur; for {degrees} of a frame, as in Blender, give {meant}; for a time, give a fraction such as \"1/60\""
                    );
                }
                Ok(degrees)
            }
            (Self::Seconds(seconds), Some(fps)) => Ok(360.0 * fps * seconds),
            (Self::Seconds(_), None) => {
                Err(wrong_usage("a time for --shutter needs the frame rate too; add --fps 24, say".into()))
            }
        }
    }
}
