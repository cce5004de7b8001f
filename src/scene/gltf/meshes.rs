//! Mesh primitives: vertices, indices, skin weights and morph targets.

use std::ops::Range;

use gltf::json::mesh::{self, Mode, Semantic};
use gltf::json::validation::Checked::Valid;

use super::accessors::Accessors;
use super::document::{DRACO, Document, refusal};
use super::{Outcome, item, within};
use crate::scene::data::{Primitive, SceneData, Topology, Vertex};

/// Returns each mesh's place in the scene's primitives.
pub fn load(document: &Document, accessors: &Accessors<'_>, scene: &mut SceneData) -> Outcome<Vec<Range<usize>>> {
    let mut ranges = Vec::new();
    for (i, mesh) in document.root.meshes.iter().enumerate() {
        let first = scene.primitives.len();
        for (j, source) in mesh.primitives.iter().enumerate() {
            let reader = Reader { accessors, source };
            let Some(positions) = reader.attribute(Semantic::Positions) else {
                scene.warnings.push(format!("mesh {i} has a primitive without positions, which is left out"));
                continue;
            };
            let compressed = document.json["meshes"][i]["primitives"][j]["extensions"].get(DRACO).is_some();
            if compressed && accessors.accessor(positions)?.buffer_view.is_none() {
                return Err(refusal(DRACO, &document.path));
            }
            let mut primitive = within("mesh", i, reader.primitive(positions))?;
            let materials = &document.root.materials;
            primitive.material = match source.material {
                Some(material) => {
                    within("mesh", i, item(materials, material.value(), "material")).map(|_| material.value())?
                }
                None => materials.len(),
            };
            scene.primitives.extend((!primitive.indices.is_empty()).then_some(primitive));
        }
        ranges.push(first..scene.primitives.len());
    }
    Ok(ranges)
}

struct Reader<'a> {
    accessors: &'a Accessors<'a>,
    source: &'a mesh::Primitive,
}

/// Passes on the values of an attribute that has one item for each vertex.
fn per_vertex<T>(values: Vec<T>, width: usize, vertex_count: usize, what: &str) -> Outcome<Vec<T>> {
    if values.len() == width * vertex_count {
        Ok(values)
    } else {
        Err(format!("{what} has {} items for {vertex_count} vertices", values.len() / width))
    }
}

impl Reader<'_> {
    fn attribute(&self, semantic: Semantic) -> Option<usize> {
        self.source.attributes.get(&Valid(semantic)).map(|accessor| accessor.value())
    }

    fn primitive(&self, positions: usize) -> Outcome<Primitive> {
        let vertices = self.vertices(positions)?;
        let (topology, indices) = self.indices(vertices.len())?;
        let has_normals = self.attribute(Semantic::Normals).is_some();
        let morph_deltas = self.morph_deltas(vertices.len(), has_normals)?;
        let mut primitive =
            Primitive { vertices, indices, topology, has_normals, morph_deltas, ..Primitive::default() };
        self.add_influences(&mut primitive)?;
        Ok(primitive)
    }

    fn vertices(&self, positions: usize) -> Outcome<Vec<Vertex>> {
        let positions = self.accessors.floats(positions, 3, "POSITION")?;
        let count = positions.len() / 3;
        self.accessors.spend(count, size_of::<Vertex>())?;
        let plain = |&position: &[f32; 3]| Vertex { position, normal: [0.0; 3], uv_sets: [0.0; 4], colour: [1.0; 4] };
        let mut vertices: Vec<Vertex> = positions.as_chunks::<3>().0.iter().map(plain).collect();
        let mut fill =
            |semantic: Semantic, widths: Range<usize>, field: fn(&mut Vertex) -> &mut [f32]| -> Outcome<()> {
                let name = semantic.to_string();
                let Some(accessor) = self.attribute(semantic) else { return Ok(()) };
                let width = self.accessors.width(accessor)?.clamp(widths.start, widths.end - 1);
                let values = per_vertex(self.accessors.any_floats(accessor, width)?, width, count, &name)?;
                // Exporters leave NaN in the normals and UVs of degenerate triangles; the default does no harm there.
                for (vertex, value) in vertices.iter_mut().zip(values.chunks(width)) {
                    if value.iter().all(|number| number.is_finite()) {
                        field(vertex)[..width].copy_from_slice(value);
                    }
                }
                Ok(())
            };
        fill(Semantic::Normals, 3..4, |vertex| &mut vertex.normal)?;
        fill(Semantic::TexCoords(0), 2..3, |vertex| &mut vertex.uv_sets[..2])?;
        fill(Semantic::TexCoords(1), 2..3, |vertex| &mut vertex.uv_sets[2..])?;
        fill(Semantic::Colors(0), 3..5, |vertex| &mut vertex.colour)?;
        Ok(vertices)
    }

    /// Strips, fans and loops become lists, which every device can draw.
    fn indices(&self, vertex_count: usize) -> Outcome<(Topology, Vec<u32>)> {
        let order = match self.source.indices {
            Some(accessor) => self.accessors.integers(accessor.value(), 1)?,
            None => (0..vertex_count as u32).collect(),
        };
        if let Some(index) = order.iter().find(|&&index| index as usize >= vertex_count) {
            return Err(format!("index {index} is out of range for {vertex_count} vertices"));
        }
        let Valid(mode) = self.source.mode else { return Err("its primitive mode is unknown".into()) };
        let is_list = matches!(mode, Mode::Points | Mode::Lines | Mode::Triangles);
        self.accessors.spend(order.len(), if is_list { 0 } else { 12 })?;
        let whole = |corners: usize| order[..order.len() / corners * corners].to_vec();
        let strip = |(i, v): (usize, &[u32])| if i % 2 == 0 { [v[0], v[1], v[2]] } else { [v[0], v[2], v[1]] };
        Ok(match mode {
            Mode::Points => (Topology::Points, whole(1)),
            Mode::Lines => (Topology::Lines, whole(2)),
            Mode::LineStrip => (Topology::Lines, order.windows(2).flatten().copied().collect()),
            Mode::LineLoop => {
                (Topology::Lines, order.iter().zip(order.iter().cycle().skip(1)).flat_map(|(&a, &b)| [a, b]).collect())
            }
            Mode::Triangles => (Topology::Triangles, whole(3)),
            Mode::TriangleStrip => (Topology::Triangles, order.windows(3).enumerate().flat_map(strip).collect()),
            Mode::TriangleFan => {
                (Topology::Triangles, order.windows(2).skip(1).flat_map(|v| [v[0], v[1], order[0]]).collect())
            }
        })
    }

    fn morph_deltas(&self, count: usize, has_normals: bool) -> Outcome<Vec<[[f32; 3]; 2]>> {
        let targets = self.source.targets.as_deref().unwrap_or_default();
        self.accessors.spend(count * targets.len(), size_of::<[[f32; 3]; 2]>())?;
        let mut deltas = vec![[[0.0; 3]; 2]; count * targets.len()];
        for (target, own) in targets.iter().zip(deltas.chunks_mut(count.max(1))) {
            for (part, accessor) in [target.positions, target.normals.filter(|_| has_normals)].into_iter().enumerate() {
                let Some(accessor) = accessor else { continue };
                let values = per_vertex(
                    self.accessors.floats(accessor.value(), 3, "a morph target")?,
                    3,
                    count,
                    "a morph target",
                )?;
                own.iter_mut().zip(values.as_chunks::<3>().0).for_each(|(delta, value)| delta[part] = *value);
            }
        }
        Ok(deltas)
    }

    fn add_influences(&self, primitive: &mut Primitive) -> Outcome<()> {
        let count = primitive.vertices.len();
        let mut sets = Vec::new();
        for (joints, weights) in
            (0..).map_while(|set| self.attribute(Semantic::Joints(set)).zip(self.attribute(Semantic::Weights(set))))
        {
            let joints = per_vertex(self.accessors.integers(joints, 4)?, 4, count, "JOINTS")?;
            sets.push((joints, per_vertex(self.accessors.floats(weights, 4, "WEIGHTS")?, 4, count, "WEIGHTS")?));
        }
        self.accessors.spend(count * sets.len(), size_of::<[[f32; 2]; 4]>())?;
        primitive.influences_per_vertex = 4 * sets.len();
        for vertex in (0..count).filter(|_| !sets.is_empty()) {
            let own = sets.iter().flat_map(|(joints, weights)| {
                (4 * vertex..4 * vertex + 4).map(|i| (joints[i], f64::from(weights[i].max(0.0))))
            });
            let total: f64 = own.clone().map(|(_, weight)| weight).sum();
            for (slot, (joint, weight)) in own.enumerate() {
                // A vertex with no weight at all follows its first joint.
                let weight = if total > 0.0 { weight / total } else { f64::from(slot == 0) };
                let joint = if weight > 0.0 { joint } else { 0 };
                primitive.joints_used = primitive.joints_used.max(joint as usize + 1);
                primitive.influences.push([joint as f32, weight as f32]);
            }
        }
        Ok(())
    }
}
