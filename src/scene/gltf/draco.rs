//! Primitives compressed by `KHR_draco_mesh_compression`.

use draco_core::{DataType, DecodeLimits, DecoderBuffer, Mesh, MeshDecoder, PointAttribute};
use gltf::json::accessor::ComponentType;
use serde_json::Value;

use super::accessors::{Accessors, normalised};
use super::document::index;
use super::outcome::{Outcome, guarded};

/// A generous estimate of the decoder's working memory for each face and each point.
const WORKING_BYTES: usize = 128;

pub struct Draco<'a> {
    mesh: Mesh,
    /// From an attribute's name to its id in the mesh.
    ids: &'a Value,
}

impl<'a> Draco<'a> {
    pub fn decode(extension: &'a Value, accessors: &Accessors<'_>) -> Outcome<Self> {
        let bytes = accessors.view(index(&extension["bufferView"]).ok_or("its Draco data has no buffer view")?)?;
        let (most_bytes, most_items) = (accessors.bytes_left() as u64, (accessors.bytes_left() / WORKING_BYTES) as u64);
        let limits = DecodeLimits::default()
            .with_max_points(most_items)
            .with_max_faces(most_items)
            .with_max_decoded_bytes(most_bytes / 2);
        let mesh = guarded(|| {
            let mut mesh = Mesh::new();
            let decoded = MeshDecoder::new().decode(&mut DecoderBuffer::new(bytes).with_limits(limits), &mut mesh);
            decoded.map(|()| mesh).map_err(|error| error.to_string())
        })
        .map_err(|reason| format!("its Draco data cannot be decoded: {reason}"))?;
        accessors.spend(mesh.num_faces(), size_of::<[u32; 3]>())?;
        Ok(Self { mesh, ids: &extension["attributes"] })
    }

    /// Triangles, whatever the primitive's mode; empty for a cloud of points.
    pub fn indices(&self) -> Vec<u32> {
        self.mesh.faces().iter().flatten().map(|point| point.0).collect()
    }

    /// `None` for an attribute that was left uncompressed.
    fn attribute(&self, name: &str) -> Option<Outcome<&PointAttribute>> {
        let id = index(&self.ids[name])?;
        let found = id.try_into().ok().and_then(|id| self.mesh.attribute_by_unique_id(id));
        Some(found.ok_or_else(|| format!("its Draco data has no attribute {id}, for {name}")))
    }

    /// Returns `width` numbers for each point. If `is_normalised`, integers are converted as normalised ones.
    pub fn numbers(
        &self,
        name: &str,
        width: usize,
        is_normalised: bool,
        accessors: &Accessors<'_>,
    ) -> Option<Outcome<Vec<f32>>> {
        let read = |attribute: &PointAttribute| {
            if usize::from(attribute.num_components()) != width {
                return Err(format!(
                    "its Draco {name} has {} components where {width} are needed",
                    attribute.num_components()
                ));
            }
            accessors.spend(self.mesh.num_points(), width * size_of::<f32>())?;
            let mut numbers = guarded(|| Ok(attribute.read_f32s(self.mesh.num_points(), width)))?;
            let kind = match attribute.data_type() {
                DataType::Int8 if is_normalised => ComponentType::I8,
                DataType::Uint8 if is_normalised => ComponentType::U8,
                DataType::Int16 if is_normalised => ComponentType::I16,
                DataType::Uint16 if is_normalised => ComponentType::U16,
                _ => return Ok(numbers),
            };
            numbers.iter_mut().for_each(|number| *number = normalised((*number).into(), kind));
            Ok(numbers)
        };
        self.attribute(name).map(|attribute| attribute.and_then(read))
    }
}
