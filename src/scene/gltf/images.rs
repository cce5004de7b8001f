//! Decodes the images that materials use, each once.

use std::borrow::Cow;
use std::collections::HashMap;
use std::io::Cursor;

use glam::UVec2;
use image::{DynamicImage, ImageDecoder, ImageReader};

use super::accessors::Accessors;
use super::document::Document;
use super::resources::{Location, locate, read_file};
use super::{Outcome, item, within};
use crate::scene::data::{Pixels, SceneData};

const LONGEST_SIDE: u32 = 16384;
const MOST_PIXELS_IN_ALL: u64 = 1 << 30;
/// An image may have this many pixels, and more in step with its encoded size; PNG cannot pack them tighter.
const FREE_PIXELS: u64 = 4096 * 4096;
const PIXELS_PER_BYTE: u64 = 8300;

pub struct Images<'a> {
    document: &'a Document,
    accessors: &'a Accessors<'a>,
    /// From the file's index to the scene's; `None` for one that is missing.
    loaded: HashMap<usize, Option<usize>>,
    pixels_left: u64,
}

impl<'a> Images<'a> {
    pub fn new(document: &'a Document, accessors: &'a Accessors<'a>) -> Self {
        Self { document, accessors, loaded: HashMap::new(), pixels_left: MOST_PIXELS_IN_ALL }
    }

    pub fn get(&mut self, index: usize, scene: &mut SceneData) -> Outcome<Option<usize>> {
        if let Some(&known) = self.loaded.get(&index) {
            return Ok(known);
        }
        let pixels = within("image", index, self.load(index, &mut scene.warnings))?;
        let place = pixels.is_some().then_some(scene.images.len());
        scene.images.extend(pixels);
        self.loaded.insert(index, place);
        Ok(place)
    }

    fn load(&mut self, index: usize, warnings: &mut Vec<String>) -> Outcome<Option<Pixels>> {
        let image = item(&self.document.root.images, index, "image")?;
        let (bytes, name): (Cow<'_, [u8]>, String) = match (image.buffer_view, &image.uri) {
            (Some(view), _) => (self.accessors.view(view.value())?.into(), "its data".into()),
            (None, None) => return Err("it has neither a URI nor a buffer view".into()),
            (None, Some(uri)) => match locate(uri, &self.document.path)? {
                Location::Embedded(bytes) => (bytes.into(), "its data".into()),
                Location::File(path) => match read_file(&path) {
                    Ok(bytes) => (bytes.into(), format!("{path:?}")),
                    Err(reason) => {
                        warnings.push(format!("the texture {path:?} is left out: {reason}"));
                        return Ok(None);
                    }
                },
            },
        };
        self.decode(&bytes)
            .map(Some)
            .map_err(|reason| format!("{name} cannot be decoded as PNG, JPEG or WebP: {reason}"))
    }

    fn decode(&mut self, bytes: &[u8]) -> Result<Pixels, Box<dyn std::error::Error>> {
        let decoder = ImageReader::new(Cursor::new(bytes)).with_guessed_format()?.into_decoder()?;
        let (width, height) = decoder.dimensions();
        let count = u64::from(width) * u64::from(height);
        if count == 0 || width.max(height) > LONGEST_SIDE {
            return Err(format!("its size is {width}x{height}; sides from 1 to {LONGEST_SIDE} are allowed").into());
        }
        if count > FREE_PIXELS + PIXELS_PER_BYTE * bytes.len() as u64 {
            return Err(format!("its size of {width}x{height} is far beyond its {} bytes of data", bytes.len()).into());
        }
        self.pixels_left =
            self.pixels_left.checked_sub(count).ok_or("the file's images are beyond the limit of 4 GiB decoded")?;
        // The decoder would abort if it could not have the memory.
        Vec::<u8>::new()
            .try_reserve_exact((decoder.total_bytes() + 4 * count) as usize)
            .map_err(|_| "out of memory")?;
        Ok(Pixels {
            size: UVec2::new(width, height),
            rgba: DynamicImage::from_decoder(decoder)?.into_rgba8().into_raw(),
        })
    }
}
