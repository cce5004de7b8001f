//! One input file of any kind: its list of channels, and their values.

use std::fs::File;
use std::io::{BufReader, Read};
use std::path::{Path, PathBuf};

use exr::meta::header::Header;
use glam::UVec2;
use image::{DynamicImage, ImageDecoder};

use super::channels::Channel;
use super::decoding::{CUT_SHORT, Group, Reason, check_size};
use super::grid::Window;
use super::openexr::{DEEP, DEEP_FLAG, ExrFile, MAGIC as EXR_MAGIC};
use crate::error::{Error, Result};

pub const EXTENSIONS: [&str; 3] = ["exr", "png", "flo"];
enum Contents {
    Exr(Box<ExrFile>),
    Png(Box<image::codecs::png::PngDecoder<BufReader<File>>>),
    Flo(BufReader<File>),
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
        Self::read_header(path).map_err(|reason| Error::File { path: path.into(), reason })
    }

    fn read_header(path: &Path) -> std::result::Result<Self, Reason> {
        let cannot_read = |error: std::io::Error| format!("it cannot be read: {error}");
        if !path.metadata().map_err(cannot_read)?.is_file() {
            return Err("it is not a file; name one frame, or the frames with %04d or #### for their number".into());
        }
        let mut reader = BufReader::new(File::open(path).map_err(cannot_read)?);
        let length = reader.get_ref().metadata().map_err(cannot_read)?.len();
        let mut start = [0; 12];
        reader.read_exact(&mut start).map_err(|_| CUT_SHORT)?;
        let words: [[u8; 4]; 3] = bytemuck::cast(start);
        let named = |names: &[&str]| -> Vec<Channel> {
            names.iter().enumerate().map(|(index, name)| Channel::new((0, index), name, "", None, &[])).collect()
        };
        let (channels, display, contents) = if &words[0] == b"PIEH" {
            let size = UVec2::new(u32::from_le_bytes(words[1]), u32::from_le_bytes(words[2]));
            check_size(size.x.into(), size.y.into())?;
            if length < 12 + 8 * u64::from(size.element_product()) {
                return Err(CUT_SHORT.into());
            }
            (named(&["flow.u", "flow.v"]), Window::of_size(size), Contents::Flo(reader))
        } else if &words[0] == b"\x89PNG" {
            reader.seek_relative(-12).map_err(cannot_read)?;
            let decoder = image::codecs::png::PngDecoder::new(reader).map_err(damaged_png)?;
            let size = UVec2::from(decoder.dimensions());
            check_size(size.x.into(), size.y.into())?;
            let names = &["R", "G", "B", "A"][..3 + usize::from(decoder.color_type().has_alpha())];
            (named(names), Window::of_size(size), Contents::Png(decoder.into()))
        } else if words[0] == EXR_MAGIC {
            if u32::from_le_bytes(words[1]) & DEEP_FLAG != 0 {
                return Err(DEEP.into());
            }
            reader.seek_relative(-12).map_err(cannot_read)?;
            let file = ExrFile::open(reader, length)?;
            (file.channels(), file.display(), Contents::Exr(file.into()))
        } else {
            return Err("it is not an OpenEXR, PNG or .flo file; save the frames as OpenEXR".into());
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
    pub fn storage(&self, channel: &Channel) -> Option<String> {
        if let Contents::Exr(file) = &self.contents { Some(file.storage(channel)) } else { None }
    }

    pub fn is_blenders(&self) -> bool {
        matches!(&self.contents, Contents::Exr(file) if file.is_blenders())
    }

    pub fn is_png(&self) -> bool {
        matches!(self.contents, Contents::Png(_))
    }

    pub fn is_flo(&self) -> bool {
        matches!(self.contents, Contents::Flo(_))
    }

    /// Where these channels have data.
    pub fn extent(&self, channels: &[Channel]) -> Result<Window> {
        let Contents::Exr(file) = &self.contents else { return Ok(self.display) };
        file.extent(channels).map_err(|reason| self.error(reason))
    }

    /// Decodes the file once, for all the groups. Values are as stored; a PNG's run from 0 to 1.
    pub fn decode(self, groups: &mut [Group<'_>]) -> Result<()> {
        let window = self.display;
        match self.contents {
            Contents::Exr(file) => file.decode(groups),
            Contents::Png(decoder) => DynamicImage::from_decoder(*decoder).map_err(damaged_png).map(|image| {
                let samples = image.into_rgba16().into_raw();
                groups
                    .iter_mut()
                    .for_each(|group| group.fill(|pixel, channel| f32::from(samples[4 * pixel + channel]) / 65535.0))
            }),
            Contents::Flo(mut reader) => {
                let mut samples = vec![[0u8; 4]; 2 * window.area()];
                let read = reader.read_exact(samples.as_flattened_mut()).map_err(|_| CUT_SHORT.to_owned());
                let value = |pixel: usize, channel: usize| f32::from_le_bytes(samples[2 * pixel + channel]);
                read.map(|()| groups.iter_mut().for_each(|group| group.fill(value)))
            }
        }
        .map_err(|reason| Error::File { path: self.path, reason })
    }
}

fn damaged_png(error: image::ImageError) -> Reason {
    format!("it is a damaged or unfinished PNG ({error}); render or copy it again")
}
