//! A file's colour alone.

use std::path::Path;

use glam::Vec4;

use super::choice::Choice;
use super::file::InputFile;
use super::format::Format;
use crate::error::Result;
use crate::footage::grid::Grid;
use crate::footage::plane::interleave;

/// The display window, in linear sRGB.
pub fn read_colour(path: &Path) -> Result<Grid<Vec4>> {
    let file = InputFile::open(path)?;
    let all = file.channels.clone();
    let channels = Choice::new(&all, None).and_then(|choice| choice.colour(None, true));
    let channels = channels.map_err(|_| file.error("it has no red, green and blue channels".into()))?;
    let format = Format::new(&file, channels[0]);
    let mut colour = interleave(&file.decode(&channels)?, format.display);
    format.decode(&mut colour, channels.len() == 4, true);
    Ok(colour)
}
