//! Buffers, buffer views and accessors, decoded to plain numbers.

use std::borrow::Cow;
use std::cell::Cell;
use std::collections::HashMap;

use gltf::json::accessor::{Accessor, ComponentType, GenericComponentType, IndexComponentType, sparse::Sparse};
use gltf::json::validation::{Checked, USize64};
use serde_json::Value;

use super::document::{Document, index};
use super::outcome::{Outcome, check_finite, item, within};
use super::resources::{Location, locate, read_file};

/// The memory budget for decoded geometry and animation is this, plus a multiple of the file's size, up to a ceiling. A
/// huge count with no data behind it therefore fails before anything is allocated.
const FREE_BYTES: usize = 512 << 20;
const BYTES_PER_FILE_BYTE: usize = 256;
const MOST_BYTES: usize = 3 << 30;

pub struct Accessors<'a> {
    document: &'a Document,
    /// An error in a buffer or view is reported only if something reads it.
    buffers: Vec<Outcome<Cow<'a, [u8]>>>,
    decompressed_views: HashMap<usize, Outcome<Vec<u8>>>,
    bytes_left: Cell<usize>,
}

fn size(value: impl Into<Option<USize64>>) -> usize {
    value.into().map_or(0, |value| value.0.try_into().unwrap_or(usize::MAX))
}

fn buffer<'a>(
    document: &Document,
    i: usize,
    binary_chunk: Option<&'a [u8]>,
    warnings: &mut Vec<String>,
) -> Outcome<Cow<'a, [u8]>> {
    let source = document.buffers.get(i)?;
    let data = match &source.uri {
        // The GLB's binary chunk, or a buffer with no data, such as a compressed view's fallback.
        None => Cow::Borrowed(binary_chunk.filter(|_| i == 0).ok_or_else(|| format!("buffer {i} has no data"))?),
        Some(uri) => Cow::Owned(match within("buffer", i, locate(uri, &document.path, warnings))? {
            Location::Embedded(bytes) => bytes,
            Location::File(path) => read_file(&path).map_err(|why| format!("buffer {i}, {path:?}: {why}"))?,
        }),
    };
    let (length, declared) = (data.len(), size(source.byte_length));
    if length < declared {
        Err(format!("buffer {i} is truncated: it has {length} bytes of {declared}"))
    } else {
        Ok(data)
    }
}

/// Converts a normalised integer to a float.
pub fn normalised(number: f64, kind: ComponentType) -> f32 {
    let largest = match kind {
        ComponentType::I8 => 127.0,
        ComponentType::U8 => 255.0,
        ComponentType::I16 => 32767.0,
        ComponentType::U16 => 65535.0,
        _ => return number as f32,
    };
    (number / largest).max(-1.0) as f32
}

/// Converts to an index. A negative or fractional number becomes `u32::MAX`, which fails any range check.
pub fn whole(number: f64) -> u32 {
    if number >= 0.0 && number.fract() == 0.0 { number as u32 } else { u32::MAX }
}

impl<'a> Accessors<'a> {
    pub fn new(
        document: &'a Document,
        binary_chunk: Option<&'a [u8]>,
        file_bytes: usize,
        warnings: &mut Vec<String>,
    ) -> Outcome<Self> {
        let (mut buffers, mut input_bytes) = (Vec::new(), file_bytes);
        for i in 0..document.buffers.count() {
            let data = buffer(document, i, binary_chunk, warnings);
            input_bytes += data.as_ref().map_or(0, |data| data.len());
            if input_bytes > MOST_BYTES {
                return Err("the file's buffers are beyond the limit of 3 GiB".into());
            }
            buffers.push(data);
        }
        let bytes_left = Cell::new((FREE_BYTES + input_bytes.saturating_mul(BYTES_PER_FILE_BYTE)).min(MOST_BYTES));
        let mut accessors = Self { document, buffers, decompressed_views: HashMap::new(), bytes_left };
        for view in 0..document.views.count() {
            let extensions = &document.json["bufferViews"][view]["extensions"];
            if let Some(packed) =
                extensions.get("EXT_meshopt_compression").or(extensions.get("KHR_meshopt_compression"))
            {
                let bytes = within("buffer view", view, accessors.decompress(packed));
                accessors.decompressed_views.insert(view, bytes);
            }
        }
        Ok(accessors)
    }

    pub fn bytes_left(&self) -> usize {
        self.bytes_left.get()
    }

    /// Claims memory for `count` items before they are allocated.
    pub fn spend(&self, count: usize, bytes_each: usize) -> Outcome<()> {
        let left = count.checked_mul(bytes_each).and_then(|bytes| self.bytes_left.get().checked_sub(bytes));
        self.bytes_left.set(left.ok_or_else(|| {
            format!("a count of {count} is far beyond the file's data, or beyond the limit of 3 GiB decoded")
        })?);
        Ok(())
    }

    fn range(&self, buffer: usize, offset: usize, length: usize) -> Outcome<&[u8]> {
        let data = item(&self.buffers, buffer, "buffer")?.as_ref()?;
        let range = data.get(offset..offset.saturating_add(length));
        range.ok_or_else(|| format!("{length} bytes at {offset} run beyond the {} of buffer {buffer}", data.len()))
    }

    pub fn view(&self, index: usize) -> Outcome<&[u8]> {
        let view = self.document.views.get(index)?;
        match self.decompressed_views.get(&index) {
            Some(bytes) => Ok(bytes.as_ref()?),
            None => within(
                "buffer view",
                index,
                self.range(view.buffer.value(), size(view.byte_offset), size(view.byte_length)),
            ),
        }
    }

    fn decompress(&self, packed: &Value) -> Outcome<Vec<u8>> {
        use meshopt::ffi;
        let field = |name: &str| index(&packed[name]).ok_or_else(|| format!("its meshopt {name} is missing"));
        let source = self.range(field("buffer")?, index(&packed["byteOffset"]).unwrap_or(0), field("byteLength")?)?;
        let (count, stride) = (field("count")?, field("byteStride")?);
        let decode = match (packed["mode"].as_str(), stride) {
            (Some("ATTRIBUTES"), 4..=256) if stride % 4 == 0 => ffi::meshopt_decodeVertexBuffer,
            (Some("TRIANGLES"), 2 | 4) if count % 3 == 0 => ffi::meshopt_decodeIndexBuffer,
            (Some("INDICES"), 2 | 4) => ffi::meshopt_decodeIndexSequence,
            (mode, _) => return Err(format!("meshopt mode {mode:?} cannot have {count} items of {stride} bytes")),
        };
        let filter: Option<unsafe extern "C" fn(*mut std::ffi::c_void, usize, usize)> =
            match (packed["filter"].as_str(), stride) {
                (None | Some("NONE"), _) => None,
                (Some("OCTAHEDRAL"), 4 | 8) => Some(ffi::meshopt_decodeFilterOct),
                (Some("COLOR"), 4 | 8) => Some(ffi::meshopt_decodeFilterColor),
                (Some("QUATERNION"), 8) => Some(ffi::meshopt_decodeFilterQuat),
                (Some("EXPONENTIAL"), _) if stride % 4 == 0 => Some(ffi::meshopt_decodeFilterExp),
                (Some(name), _) => return Err(format!("meshopt filter {name:?} cannot have a stride of {stride}")),
            };
        self.spend(count, stride)?;
        let mut words = vec![0u32; (count * stride).div_ceil(4)];
        // SAFETY: `words` is aligned and holds `count` items, and the strides that the library asserts on are
        // checked above. Its decoders are written for untrusted input.
        unsafe {
            if decode(words.as_mut_ptr().cast(), count, stride, source.as_ptr(), source.len()) != 0 {
                return Err("its meshopt data is corrupt".into());
            }
            if let Some(filter) = filter {
                filter(words.as_mut_ptr().cast(), count, stride);
            }
        }
        Ok(bytemuck::cast_slice(&words)[..count * stride].to_vec())
    }

    /// Finite numbers, `width` to an item, with normalised integers scaled.
    pub fn floats(&self, index: usize, width: usize, what: &str) -> Outcome<Vec<f32>> {
        let numbers = self.any_floats(index, width)?;
        within("accessor", index, check_finite(&numbers, what)).map(|()| numbers)
    }

    pub fn any_floats(&self, index: usize, width: usize) -> Outcome<Vec<f32>> {
        let normalized = self.accessor(index)?.normalized;
        self.read(index, width, |kind, number| if normalized { normalised(number, kind) } else { number as f32 })
    }

    pub fn integers(&self, index: usize, width: usize) -> Outcome<Vec<u32>> {
        self.read(index, width, |_, number| whole(number))
    }

    pub fn accessor(&self, index: usize) -> Outcome<&Accessor> {
        self.document.accessors.get(index)
    }

    pub fn width(&self, index: usize) -> Outcome<usize> {
        match self.accessor(index)?.type_ {
            Checked::Valid(kind) => Ok(kind.multiplicity()),
            Checked::Invalid => Err(format!("accessor {index} has an unknown type")),
        }
    }

    fn read<T: Copy + Default>(
        &self,
        index: usize,
        width: usize,
        convert: impl Fn(ComponentType, f64) -> T,
    ) -> Outcome<Vec<T>> {
        let (accessor, actual_width) = (self.accessor(index)?, self.width(index)?);
        let decode = || -> Outcome<Vec<T>> {
            let Checked::Valid(GenericComponentType(kind)) = accessor.component_type else {
                return Err("its component type is unknown".into());
            };
            if actual_width != width {
                return Err(format!("it has {actual_width} components where {width} are needed"));
            }
            let count = size(accessor.count);
            let dense = accessor
                .buffer_view
                .map(|view| self.numbers(view.value(), size(accessor.byte_offset), kind, width, count))
                .transpose()?;
            self.spend(count, width * size_of::<T>())?;
            let mut values = match dense {
                Some(numbers) => numbers.map(|number| convert(kind, number)).collect(),
                None => vec![T::default(); count * width],
            };
            if let Some(sparse) = &accessor.sparse {
                let (places, mut numbers) = self.sparse(sparse, kind, width)?;
                for place in places.map(|place| place as usize) {
                    let slots = values
                        .chunks_mut(width)
                        .nth(place)
                        .ok_or_else(|| format!("sparse index {place} is out of range"))?;
                    slots.iter_mut().zip(&mut numbers).for_each(|(slot, number)| *slot = convert(kind, number));
                }
            }
            Ok(values)
        };
        within("accessor", index, decode())
    }

    fn sparse(
        &self,
        sparse: &Sparse,
        kind: ComponentType,
        width: usize,
    ) -> Outcome<(impl Iterator<Item = f64>, impl Iterator<Item = f64>)> {
        let Sparse { indices, values, count, .. } = sparse;
        let Checked::Valid(IndexComponentType(index_kind)) = indices.component_type else {
            return Err("its sparse indices have an unknown type".into());
        };
        Ok((
            self.numbers(indices.buffer_view.value(), size(indices.byte_offset), index_kind, 1, size(*count))?,
            self.numbers(values.buffer_view.value(), size(values.byte_offset), kind, width, size(*count))?,
        ))
    }

    /// Byte by byte, so alignment does not matter.
    fn numbers(
        &self,
        view: usize,
        offset: usize,
        kind: ComponentType,
        width: usize,
        count: usize,
    ) -> Outcome<impl Iterator<Item = f64>> {
        let (bytes, item_bytes) = (self.view(view)?, width * kind.size());
        let stride = self
            .document
            .views
            .get(view)?
            .byte_stride
            .map(|stride| stride.0)
            .filter(|&stride| stride != 0)
            .unwrap_or(item_bytes);
        let needed = count.checked_sub(1).map_or(0, |last| last.saturating_mul(stride).saturating_add(item_bytes));
        let bytes =
            bytes.get(offset..offset.saturating_add(needed)).filter(|_| stride >= item_bytes).ok_or_else(|| {
                format!(
                    "its count of {count}, at {stride} bytes apart, runs beyond the {} bytes of buffer view {view}",
                    bytes.len()
                )
            })?;
        let components = bytes.chunks(stride).flat_map(move |item| item[..item_bytes].chunks(kind.size()));
        Ok(components.map(move |b| match kind {
            ComponentType::I8 => f64::from(b[0] as i8),
            ComponentType::U8 => f64::from(b[0]),
            ComponentType::I16 => f64::from(i16::from_le_bytes([b[0], b[1]])),
            ComponentType::U16 => f64::from(u16::from_le_bytes([b[0], b[1]])),
            ComponentType::U32 => f64::from(u32::from_le_bytes([b[0], b[1], b[2], b[3]])),
            ComponentType::F32 => f64::from(f32::from_le_bytes([b[0], b[1], b[2], b[3]])),
        }))
    }
}
