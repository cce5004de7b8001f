//! One input file of any kind: its list of channels, and their values.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};

use exr::meta::attribute::AttributeValue;
use exr::meta::header::Header;

use super::arrays::Arrays;
use super::channels::Channel;
use super::decoding::{CUT_SHORT, MOST_PIXELS, Raster, Reason, Storage};
use super::openexr::{DEEP, DEEP_FLAG, ExrFile};
use super::{floats, raster, tiff};
use crate::error::{Error, Result};
use crate::footage::grid::Window;
use crate::footage::plane::Plane;
use crate::footage::vectors::{DIRECTION_ATTRIBUTE, Direction};

pub const EXTENSIONS: [&str; 11] = ["exr", "png", "jpg", "jpeg", "tif", "tiff", "ppm", "pgm", "pnm", "pfm", "flo"];

enum Contents {
    Exr(Box<ExrFile>),
    Raster(Raster),
}

/// An open file, of which only the header has been read.
pub struct InputFile {
    pub path: PathBuf,
    pub channels: Vec<Channel>,
    pub display: Window,
    contents: Contents,
}

impl InputFile {
    pub fn open(path: &Path) -> Result<Self> {
        Self::open_within(path, MOST_PIXELS)
    }

    pub fn open_within(path: &Path, most_exr_pixels: u64) -> Result<Self> {
        Self::new(path, read_header(path, most_exr_pixels))
    }

    pub fn among(arrays: &Arrays, name: &Path) -> Result<Self> {
        Self::new(name, arrays.open(name).map(Contents::Raster))
    }

    fn new(path: &Path, contents: std::result::Result<Contents, Reason>) -> Result<Self> {
        let contents = contents.map_err(|reason| Error::File { path: path.into(), reason })?;
        let (channels, display) = match &contents {
            Contents::Exr(file) => (file.channels(), file.display()),
            Contents::Raster(raster) => {
                let channel = |(index, name): (usize, &&str)| Channel::new((0, index), name, "", None, &[]);
                (raster.channels.iter().enumerate().map(channel).collect(), Window::of_size(raster.size))
            }
        };
        Ok(Self { path: path.into(), channels, display, contents })
    }

    pub fn error(&self, reason: Reason) -> Error {
        Error::File { path: self.path.clone(), reason }
    }

    /// The header of the part that holds this channel, in an EXR file.
    pub fn header(&self, channel: &Channel) -> Option<&Header> {
        if let Contents::Exr(file) = &self.contents { Some(file.header(channel)) } else { None }
    }

    /// How an EXR file holds this channel, in words.
    pub fn describe_storage(&self, channel: &Channel) -> Option<String> {
        if let Contents::Exr(file) = &self.contents { Some(file.storage(channel)) } else { None }
    }

    pub fn is_blenders(&self) -> bool {
        matches!(&self.contents, Contents::Exr(file) if file.is_blenders())
    }

    /// That of the vectors in a file that `vblur render` wrote.
    pub(super) fn stated_direction(&self) -> Option<Direction> {
        let attributes = &self.header(self.channels.first()?)?.own_attributes.other;
        let AttributeValue::Text(name) = attributes.get(DIRECTION_ATTRIBUTE.as_bytes())? else { return None };
        Direction::ALL.into_iter().find(|direction| *name == *direction.to_string())
    }

    /// For a file that is not an EXR.
    pub(super) fn storage(&self) -> Option<Storage> {
        if let Contents::Raster(raster) = &self.contents { Some(raster.storage) } else { None }
    }

    /// Decodes the file once, and returns a plane for each of the channels. Values are as stored.
    pub fn decode(self, channels: &[&Channel]) -> Result<Vec<Plane>> {
        let pick = |all: Vec<Plane>| channels.iter().map(|channel| all[channel.address.1].clone()).collect();
        match self.contents {
            Contents::Exr(file) => file.decode(channels),
            Contents::Raster(raster) => (raster.decode)().map(pick),
        }
        .map_err(|reason| Error::File { path: self.path, reason })
    }
}

fn read_header(path: &Path, most_exr_pixels: u64) -> std::result::Result<Contents, Reason> {
    let cannot_read = |error: std::io::Error| format!("it cannot be read: {error}");
    if !path.metadata().map_err(cannot_read)?.is_file() {
        return Err("it is not a file; name one frame, or the frames with %04d or #### for their number".into());
    }
    let mut reader = BufReader::new(File::open(path).map_err(cannot_read)?);
    let length = reader.get_ref().metadata().map_err(cannot_read)?.len();
    let open = match *reader.fill_buf().map_err(cannot_read)?.first_chunk::<8>().ok_or(CUT_SHORT)? {
        [0x76, 0x2f, 0x31, 0x01, _, flags, ..] if flags & DEEP_FLAG != 0 => return Err(DEEP.into()),
        [0x76, 0x2f, 0x31, 0x01, ..] => {
            return ExrFile::open(reader, length, most_exr_pixels).map(|file| Contents::Exr(file.into()));
        }
        [b'v', b'e', b'r', b's', b'i', b'o', b'n', b' '] => return Err(crate::error::LFS_POINTER.into()),
        [0x89, b'P', b'N', b'G', ..] => raster::open_png,
        [0xff, 0xd8, 0xff, ..] => raster::open_jpeg,
        [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => tiff::open,
        [b'P', b'I', b'E', b'H', ..] => floats::open_flo,
        [b'P', b'F' | b'f', ..] => floats::open_pfm,
        [b'P', b'1'..=b'7', ..] => raster::open_pnm,
        _ => {
            return Err(
                "it is not an OpenEXR, PNG, JPEG, TIFF, PPM, PFM or .flo file; save the frames as OpenEXR".into()
            );
        }
    };
    open(reader).map(Contents::Raster)
}
