//! Reads just the channels that are wanted from an OpenEXR file, and trusts none of its sizes.

use std::fs::File;
use std::io::{BufReader, ErrorKind, Seek};
use std::sync::Mutex;

use exr::block::UncompressedBlock;
use exr::block::reader::Reader;
use exr::meta::attribute::{AttributeValue, IntegerBounds, SampleType, Text};
use exr::meta::header::Header;
use exr::meta::{BlockDescription, MetaData};
use glam::IVec2;
use rayon::prelude::*;

use super::channels::Channel;
use super::decoding::{CUT_SHORT, Reason, check_size_within};
use crate::footage::grid::Window;
use crate::footage::plane::Plane;

/// A bit in the second byte of the version field.
pub const DEEP_FLAG: u8 = 8;
pub const DEEP: &str = "it is a deep EXR, with many samples in a pixel; flatten it, or render ordinary passes";
/// This is limited because a block is decompressed whole, with all the channels of its part.
const MOST_BLOCK_BYTES: usize = 1 << 29;
const MOST_DECODED_BYTES: u64 = 8 << 30;
const MOST_CHANNELS: usize = 4096;
/// Keeps sums of positions and vectors exact, and far from overflowing.
const FARTHEST_WINDOW_PX: u32 = 1 << 20;

pub struct ExrFile {
    reader: Reader<BufReader<File>>,
    most_pixels: u64,
}

fn explain(error: exr::error::Error) -> Reason {
    use exr::error::Error;
    match error {
        Error::NotSupported(what) => format!(
            "it uses a feature of OpenEXR that vblur cannot read ({what}); save it as plain RGB with ZIP, PIZ or DWA"
        ),
        Error::Invalid(what) if what.contains("compression attribute") => {
            explain(Error::NotSupported("its compression".into()))
        }
        Error::Io(error) if error.kind() == ErrorKind::UnexpectedEof => CUT_SHORT.into(),
        Error::Invalid(what) if what.contains("missing bytes") => CUT_SHORT.into(),
        Error::Io(error) => format!("it cannot be read: {error}"),
        other => damaged(other),
    }
}

fn damaged(how: impl std::fmt::Display) -> Reason {
    format!("it is a damaged EXR ({how}); render or copy it again")
}

fn window(bounds: IntegerBounds) -> Window {
    let first = IVec2::new(bounds.position.x(), bounds.position.y());
    Window { first, end: first + IVec2::new(bounds.size.x() as i32, bounds.size.y() as i32) }
}

/// EXR strings are raw bytes, which current programs fill with UTF-8.
fn text(text: &Text) -> String {
    String::from_utf8_lossy(text.bytes()).into_owned()
}

fn check(meta: &MetaData, file_bytes: u64, most_pixels: u64) -> Result<(), Reason> {
    for header in &meta.headers {
        if header.deep {
            return Err(DEEP.into());
        }
        let windows = [header.shared_attributes.display_window, header.data_window()];
        for bounds in windows {
            check_size_within(bounds.size.x() as u64, bounds.size.y() as u64, most_pixels)?;
            if bounds.position.x().unsigned_abs().max(bounds.position.y().unsigned_abs()) > FARTHEST_WINDOW_PX {
                return Err(damaged("a window lies over a million pixels from the origin"));
            }
        }
        let both = window(windows[0]).union(window(windows[1])).size();
        check_size_within(both.x.into(), both.y.into(), most_pixels)?;
        let block = header.max_block_pixel_size();
        let block_bytes = block.x().saturating_mul(block.y()).saturating_mul(header.channels.bytes_per_pixel);
        if block_bytes > MOST_BLOCK_BYTES {
            let kind = if header.blocks == BlockDescription::ScanLines { "block of lines" } else { "tile" };
            return Err(format!(
                "its header claims {block_bytes} bytes in one {kind}; save it with fewer channels a part"
            ));
        }
    }
    if meta.headers.iter().map(|header| header.channels.list.len()).sum::<usize>() > MOST_CHANNELS {
        return Err(format!("it has over {MOST_CHANNELS} channels; save the passes that the blur needs by themselves"));
    }
    // Each block has an entry in a table, and a position and length of its own.
    let least_bytes: u64 = meta.headers.iter().map(|header| 16 * header.chunk_count as u64).sum();
    if least_bytes > file_bytes { Err(CUT_SHORT.into()) } else { Ok(()) }
}

impl ExrFile {
    pub fn open(mut reader: BufReader<File>, file_bytes: u64, most_pixels: u64) -> Result<Self, Reason> {
        // Our checks run before the exr crate's, because they give more helpful messages.
        check(&MetaData::read_from_buffered(&mut reader, false).map_err(explain)?, file_bytes, most_pixels)?;
        reader.rewind().map_err(|error| explain(error.into()))?;
        Reader::read_from_buffered(reader, false).map(|reader| Self { reader, most_pixels }).map_err(explain)
    }

    pub fn display(&self) -> Window {
        window(self.reader.headers()[0].shared_attributes.display_window)
    }

    pub fn header(&self, channel: &Channel) -> &Header {
        &self.reader.headers()[channel.address.0]
    }

    pub fn storage(&self, channel: &Channel) -> String {
        let header = self.header(channel);
        let precision = match header.channels.list[channel.address.1].sample_type {
            SampleType::F16 => "half",
            SampleType::F32 => "float",
            SampleType::U32 => "integer",
        };
        let data = Some(window(header.data_window())).filter(|data| *data != self.display());
        format!("{precision}, {}{}", header.compression, data.map_or(String::new(), |data| format!(", data {data}")))
    }

    pub fn is_blenders(&self) -> bool {
        let says_so = |(name, value): (&Text, &AttributeValue)| {
            name == "BlenderMultiChannel"
                || matches!(value, AttributeValue::Text(by) if name == "Software" && by.bytes().starts_with(b"Blender"))
        };
        self.reader.headers().iter().any(|header| header.own_attributes.other.iter().any(says_so))
    }

    pub fn channels(&self) -> Vec<Channel> {
        let (headers, mut channels) = (self.reader.headers(), Vec::new());
        for (part, header) in headers.iter().enumerate() {
            let own = &header.own_attributes;
            let name = own.layer_name.as_ref().filter(|_| headers.len() > 1).map(text).unwrap_or_default();
            let view = own.view_name.as_ref().map(text);
            let views: Vec<String> = own.multi_view_names.iter().flatten().map(text).collect();
            for (index, channel) in header.channels.list.iter().enumerate() {
                channels.push(Channel::new((part, index), &text(&channel.name), &name, view.as_deref(), &views));
            }
        }
        channels
    }

    pub fn decode(self, channels: &[&Channel]) -> Result<Vec<Plane>, Reason> {
        let meta = self.reader.meta_data().clone();
        let shape = |channel: &&Channel| {
            let header = &meta.headers[channel.address.0];
            (window(header.data_window()), header.channels.list[channel.address.1].sample_type)
        };
        let extent = channels.iter().map(|channel| shape(channel).0).fold(self.display(), Window::union).size();
        check_size_within(extent.x.into(), extent.y.into(), self.most_pixels)?;
        let bytes: u64 =
            channels.iter().map(shape).map(|(data, kind)| (data.area() * kind.bytes_per_sample()) as u64).sum();
        if bytes > MOST_DECODED_BYTES {
            return Err(format!("its passes would take {} GB of memory; give --passes fewer", bytes >> 30));
        }
        let wanted = |part: usize| channels.iter().any(|channel| channel.address.0 == part);
        let chunks =
            self.reader.filter_chunks(false, |_, _, block| wanted(block.layer) && block.level == (0, 0).into());
        let chunks = chunks.map_err(explain)?.collect::<Result<Vec<_>, _>>().map_err(explain)?;
        let mut planes: Vec<Plane> = channels.iter().map(shape).map(|(data, kind)| Plane::zeroed(data, kind)).collect();
        let rows: Vec<Rows<'_>> = channels.iter().zip(&mut planes).map(Rows::new).collect();
        let unpack = |chunk: exr::block::chunk::Chunk| {
            let block = UncompressedBlock::decompress_chunk(chunk, &meta, false).map_err(explain)?;
            let header = &meta.headers[block.index.layer];
            if block.index.level != (0, 0).into()
                || block.data.len() != block.index.pixel_size.area() * header.channels.bytes_per_pixel
            {
                return Err(damaged("a block has the wrong size"));
            }
            copy_block(&block, header, &rows);
            Ok((block.index.layer, block.index.pixel_position.y(), block.index.pixel_position.x()))
        };
        let mut places = chunks.into_par_iter().map(unpack).collect::<Result<Vec<_>, Reason>>()?;
        places.sort_unstable();
        if places.windows(2).any(|pair| pair[0] == pair[1]) || places.iter().any(|place| !wanted(place.0)) {
            return Err(damaged("a block is missing"));
        }
        drop(rows);
        Ok(planes)
    }
}

/// A channel's bytes, for threads that each fill a few rows.
struct Rows<'a> {
    address: (usize, usize),
    rows: Vec<Mutex<&'a mut [u8]>>,
}

impl<'a> Rows<'a> {
    fn new((channel, plane): (&&Channel, &'a mut Plane)) -> Self {
        let row_bytes = plane.window.size().x as usize * plane.kind().bytes_per_sample();
        Self { address: channel.address, rows: plane.bytes_mut().chunks_mut(row_bytes).map(Mutex::new).collect() }
    }
}

/// Unpacked blocks are in the machine's own byte order.
fn copy_block(block: &UncompressedBlock, header: &Header, channels: &[Rows<'_>]) {
    for line in block.lines(&header.channels) {
        let (address, place) = ((block.index.layer, line.location.channel), line.location.position);
        let start = place.x() * header.channels.list[address.1].sample_type.bytes_per_sample();
        for channel in channels.iter().filter(|channel| channel.address == address) {
            let mut row = channel.rows[place.y()].lock().unwrap_or_else(std::sync::PoisonError::into_inner);
            row[start..][..line.value.len()].copy_from_slice(line.value);
        }
    }
}
