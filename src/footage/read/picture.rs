//! A file's colour alone.

use std::path::Path;

use super::choice::Choice;
use super::file::InputFile;
use super::format::Format;
use crate::error::Result;
use crate::footage::plane::Plane;

/// Red, green and blue, as stored.
pub struct ColourPlanes {
    pub format: Format,
    pub planes: Vec<Plane>,
}

impl ColourPlanes {
    pub fn read(path: &Path, most_exr_pixels: u64) -> Result<Self> {
        let file = InputFile::open_within(path, most_exr_pixels)?;
        let all = file.channels.clone();
        let channels = Choice::new(&all, None).and_then(|choice| choice.colour(None, true));
        let channels = channels.map_err(|_| file.error("it has no red, green and blue channels".into()))?;
        Ok(Self { format: Format::new(&file, channels[0]), planes: file.decode(&channels[..3])? })
    }
}
