//! Decodes the images that materials use, each once.

use std::borrow::Cow;
use std::collections::HashMap;
use std::io::Cursor;

use basisu::{DecodeFlags, SourceFormat, TargetFormat, Transcoder};
use glam::UVec2;
use image::{DynamicImage, ImageDecoder, ImageReader};

use super::accessors::Accessors;
use super::document::Document;
use super::outcome::{Outcome, guarded, within};
use super::resources::{Location, locate, read_file};
use crate::scene::data::{Pixels, SceneData};

const LONGEST_SIDE: u32 = 16384;
const MOST_PIXELS_IN_ALL: u64 = 1 << 30;
/// An image may have this many pixels, plus `PIXELS_PER_BYTE` for each encoded byte. PNG cannot compress better than
/// that.
const FREE_PIXELS: u64 = 4096 * 4096;
const PIXELS_PER_BYTE: u64 = 8300;

const KTX2_MAGIC: &[u8] = b"\xabKTX 20";

enum Fault {
    Unreadable(String),
    TooLarge(String),
}

impl From<String> for Fault {
    fn from(reason: String) -> Self {
        Self::Unreadable(reason)
    }
}

pub struct Images<'a> {
    document: &'a Document,
    accessors: &'a Accessors<'a>,
    /// From the file's index to the scene's; `None` for one that is left out.
    loaded: HashMap<usize, Option<usize>>,
    pixels_left: u64,
}

impl<'a> Images<'a> {
    pub fn new(document: &'a Document, accessors: &'a Accessors<'a>) -> Self {
        Self { document, accessors, loaded: HashMap::new(), pixels_left: MOST_PIXELS_IN_ALL }
    }

    /// An image that cannot be found or decoded is a warning; only one beyond the limits is an error.
    pub fn get(&mut self, index: usize, scene: &mut SceneData) -> Outcome<Option<usize>> {
        if let Some(&known) = self.loaded.get(&index) {
            return Ok(known);
        }
        let place = match self.load(index, &mut scene.warnings) {
            Ok(pixels) => {
                scene.images.push(pixels);
                Some(scene.images.len() - 1)
            }
            Err(Fault::TooLarge(reason)) => return within("image", index, Err(reason)),
            Err(Fault::Unreadable(reason)) => {
                scene.warnings.push(format!("image {index} is left out: {reason}"));
                None
            }
        };
        self.loaded.insert(index, place);
        Ok(place)
    }

    fn load(&mut self, index: usize, warnings: &mut Vec<String>) -> Result<Pixels, Fault> {
        let image = self.document.images.get(index)?;
        let (bytes, name): (Cow<'_, [u8]>, String) = match (image.buffer_view, &image.uri) {
            (Some(view), _) => (self.accessors.view(view.value())?.into(), "its data".into()),
            (None, None) => return Err("it has neither a URI nor a buffer view".to_owned().into()),
            (None, Some(uri)) => match locate(uri, &self.document.path, warnings)? {
                Location::Embedded(bytes) => (bytes.into(), "its data".into()),
                Location::File(path) => {
                    (read_file(&path).map_err(|why| format!("{path:?}: {why}"))?.into(), format!("{path:?}"))
                }
            },
        };
        let decoded = if bytes.starts_with(KTX2_MAGIC) { self.transcode(&bytes) } else { self.decode(&bytes) };
        decoded.map_err(|fault| match fault {
            Fault::Unreadable(why) => {
                format!("{name} cannot be decoded as PNG, JPEG, WebP or Basis KTX2: {why}").into()
            }
            Fault::TooLarge(why) => Fault::TooLarge(format!("{name}: {why}")),
        })
    }

    fn decode(&mut self, bytes: &[u8]) -> Result<Pixels, Fault> {
        let reader = ImageReader::new(Cursor::new(bytes)).with_guessed_format().map_err(|error| error.to_string())?;
        let decoder = reader.into_decoder().map_err(|error| error.to_string())?;
        let size = UVec2::from(decoder.dimensions());
        self.claim(size, bytes.len(), decoder.total_bytes())?;
        Ok(Pixels {
            size,
            rgba: DynamicImage::from_decoder(decoder).map_err(|error| error.to_string())?.into_rgba8().into_raw(),
        })
    }

    /// Decodes only the largest level, because mipmaps are generated for every texture anyway.
    fn transcode(&mut self, bytes: &[u8]) -> Result<Pixels, Fault> {
        let word = |at: usize| bytes.get(at..).and_then(|rest| rest.first_chunk().copied()).map(u32::from_le_bytes);
        let [Some(width), Some(height), Some(layers), Some(faces), Some(low), Some(high)] =
            [20, 24, 32, 36, 96, 100].map(word)
        else {
            return Err("it is truncated".to_owned().into());
        };
        // The transcoder would allocate whatever the header asks for.
        let (size, inflated) = (UVec2::new(width, height), u64::from(high) << 32 | u64::from(low));
        self.claim(size, bytes.len(), 0)?;
        if layers > 1 || faces != 1 || inflated > 16 * u64::from(width.div_ceil(4) * height.div_ceil(4)) {
            return Err("it is not a single 2D image".to_owned().into());
        }
        let rgba = guarded(|| {
            let corrupt = |_: basisu::Error| "it is corrupt, or not ETC1S or UASTC".to_owned();
            let transcoder = Transcoder::new(bytes).map_err(corrupt)?;
            if !matches!(transcoder.source_format(), SourceFormat::Etc1s | SourceFormat::UastcLdr) {
                return Err("it is not ETC1S or UASTC".into());
            }
            transcoder.transcode(0, TargetFormat::Rgba32, DecodeFlags::NONE).map_err(corrupt)
        })?;
        let is_whole = rgba.len() == 4 * width as usize * height as usize;
        is_whole.then_some(Pixels { size, rgba }).ok_or("it is corrupt".to_owned().into())
    }

    fn claim(&mut self, size: UVec2, encoded_bytes: usize, decoder_bytes: u64) -> Result<(), Fault> {
        let (UVec2 { x: width, y: height }, count) = (size, size.as_u64vec2().element_product());
        let reason = if count == 0 {
            return Err(format!("its size is {width}x{height}").into());
        } else if size.max_element() > LONGEST_SIDE {
            format!("its size is {width}x{height}; sides up to {LONGEST_SIDE} are allowed")
        } else if count > FREE_PIXELS + PIXELS_PER_BYTE * encoded_bytes as u64 {
            format!("its size of {width}x{height} is far beyond its {encoded_bytes} bytes of data")
        } else if count > self.pixels_left {
            "the file's images are beyond the limit of 4 GiB decoded".into()
        } else if Vec::<u8>::new().try_reserve_exact((decoder_bytes + 4 * count) as usize).is_err() {
            // Test the allocation here, because a decoder that runs out of memory aborts the process.
            "out of memory".into()
        } else {
            self.pixels_left -= count;
            return Ok(());
        };
        Err(Fault::TooLarge(reason))
    }
}
