//! Mesh primitives: vertices, indices, skin weights and morph targets.

use std::ops::Range;

use gltf::json::mesh::{self, Mode, Semantic};
use gltf::json::validation::Checked::Valid;

use super::accessors::{Accessors, whole};
use super::document::Document;
use super::draco::Draco;
use super::outcome::{Outcome, check_finite, warn_unless_needed, within};
use super::tree::Tree;
use crate::scene::data::{Primitive, SceneData, Topology, Vertex};

/// Returns each mesh's place in the scene's primitives.
pub fn load(
    document: &Document,
    accessors: &Accessors<'_>,
    tree: &Tree,
    scene: &mut SceneData,
) -> Outcome<Vec<Range<usize>>> {
    let mut ranges = Vec::new();
    for i in 0..document.meshes.count() {
        let (first, primitives) =
            (scene.primitives.len(), within("mesh", i, mesh(document, i, accessors, &mut scene.warnings)));
        scene.primitives.extend(
            warn_unless_needed(tree.meshes.contains(&i), primitives, &mut scene.warnings)?.into_iter().flatten(),
        );
        ranges.push(first..scene.primitives.len());
    }
    Ok(ranges)
}

fn mesh(
    document: &Document,
    i: usize,
    accessors: &Accessors<'_>,
    warnings: &mut Vec<String>,
) -> Outcome<Vec<Primitive>> {
    let mut primitives = Vec::new();
    for (j, source) in document.meshes.get(i)?.primitives.iter().enumerate() {
        let mut reader = Reader { accessors, source, draco: None };
        let has_items = |accessor: &usize| document.json["accessors"][*accessor]["count"] != 0;
        let has_indices = source.indices.is_none_or(|indices| has_items(&indices.value()));
        let Some(positions) =
            reader.attribute(&Semantic::Positions).filter(|positions| has_items(positions) && has_indices)
        else {
            warnings.push(format!("mesh {i} has an empty primitive, which is left out"));
            continue;
        };
        // Prefer an uncompressed copy if the file has one, because Draco is lossy.
        let compression = document.json["meshes"][i]["primitives"][j]["extensions"].get("KHR_draco_mesh_compression");
        let has_plain_copy = accessors.accessor(positions)?.buffer_view.is_some();
        reader.draco =
            compression.filter(|_| !has_plain_copy).map(|extension| Draco::decode(extension, accessors)).transpose()?;
        let material =
            source.material.map(|material| document.materials.get(material.value()).map(|_| material.value()));
        let primitive =
            Primitive { material: material.transpose()?.unwrap_or(document.materials.count()), ..reader.primitive()? };
        primitives.extend((!primitive.indices.is_empty()).then_some(primitive));
    }
    Ok(primitives)
}

struct Reader<'a> {
    accessors: &'a Accessors<'a>,
    source: &'a mesh::Primitive,
    draco: Option<Draco<'a>>,
}

/// Checks that an attribute has one item for each vertex, and returns its values.
fn per_vertex<T>(values: Vec<T>, width: usize, vertex_count: usize, what: &str) -> Outcome<Vec<T>> {
    if values.len() == width * vertex_count {
        Ok(values)
    } else {
        Err(format!("{what} has {} items for {vertex_count} vertices", values.len() / width))
    }
}

impl Reader<'_> {
    fn attribute(&self, semantic: &Semantic) -> Option<usize> {
        self.source.attributes.get(&Valid(semantic.clone())).map(|accessor| accessor.value())
    }

    /// Empty for an attribute that the primitive lacks.
    fn numbers(&self, semantic: &Semantic, width: usize) -> Outcome<Vec<f32>> {
        let Some(accessor) = self.attribute(semantic) else { return Ok(Vec::new()) };
        // Joints are indices, even if the file marks them as normalised.
        let is_normalised = self.accessors.accessor(accessor)?.normalized && !matches!(semantic, Semantic::Joints(_));
        match self
            .draco
            .as_ref()
            .and_then(|draco| draco.numbers(&semantic.to_string(), width, is_normalised, self.accessors))
        {
            Some(decoded) => decoded,
            None if matches!(semantic, Semantic::Joints(_)) => {
                Ok(self.accessors.integers(accessor, width)?.into_iter().map(|joint| joint as f32).collect())
            }
            None => self.accessors.any_floats(accessor, width),
        }
    }

    fn finite(&self, semantic: &Semantic, width: usize) -> Outcome<Vec<f32>> {
        self.numbers(semantic, width)
            .and_then(|numbers| check_finite(&numbers, &semantic.to_string()).map(|()| numbers))
    }

    fn primitive(&self) -> Outcome<Primitive> {
        let vertices = self.vertices()?;
        let (topology, indices) = self.indices(vertices.len())?;
        let has_normals = self.attribute(&Semantic::Normals).is_some();
        let morph_deltas = self.morph_deltas(vertices.len(), has_normals)?;
        let mut primitive =
            Primitive { vertices, indices, topology, has_normals, morph_deltas, ..Primitive::default() };
        self.add_influences(&mut primitive)?;
        Ok(primitive)
    }

    fn vertices(&self) -> Outcome<Vec<Vertex>> {
        let positions = self.finite(&Semantic::Positions, 3)?;
        let count = positions.len() / 3;
        self.accessors.spend(count, size_of::<Vertex>())?;
        let plain = |&position: &[f32; 3]| Vertex { position, normal: [0.0; 3], uv_sets: [0.0; 4], colour: [1.0; 4] };
        let mut vertices: Vec<Vertex> = positions.as_chunks::<3>().0.iter().map(plain).collect();
        let mut fill =
            |semantic: Semantic, widths: Range<usize>, field: fn(&mut Vertex) -> &mut [f32]| -> Outcome<()> {
                let name = semantic.to_string();
                let Some(accessor) = self.attribute(&semantic) else { return Ok(()) };
                let width = self.accessors.width(accessor)?.clamp(widths.start, widths.end - 1);
                let values = per_vertex(self.numbers(&semantic, width)?, width, count, &name)?;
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
        let faces = self.draco.as_ref().map(Draco::indices).filter(|faces| !faces.is_empty());
        let mode = if faces.is_some() { Valid(Mode::Triangles) } else { self.source.mode };
        let order = match (faces, self.source.indices.filter(|_| self.draco.is_none())) {
            (Some(faces), _) => faces,
            (None, Some(accessor)) => self.accessors.integers(accessor.value(), 1)?,
            (None, None) => (0..vertex_count as u32).collect(),
        };
        if let Some(index) = order.iter().find(|&&index| index as usize >= vertex_count) {
            return Err(format!("index {index} is out of range for {vertex_count} vertices"));
        }
        let Valid(mode) = mode else { return Err("its primitive mode is unknown".into()) };
        let is_list = matches!(mode, Mode::Points | Mode::Lines | Mode::Triangles);
        self.accessors.spend(order.len(), if is_list { 0 } else { 12 })?;
        let listed = |corners: usize| order[..order.len() / corners * corners].to_vec();
        let strip = |(i, v): (usize, &[u32])| if i % 2 == 0 { [v[0], v[1], v[2]] } else { [v[0], v[2], v[1]] };
        Ok(match mode {
            Mode::Points => (Topology::Points, listed(1)),
            Mode::Lines => (Topology::Lines, listed(2)),
            Mode::LineStrip => (Topology::Lines, order.windows(2).flatten().copied().collect()),
            Mode::LineLoop => {
                (Topology::Lines, order.iter().zip(order.iter().cycle().skip(1)).flat_map(|(&a, &b)| [a, b]).collect())
            }
            Mode::Triangles => (Topology::Triangles, listed(3)),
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
        let pairs = (0..).map(|set| [Semantic::Joints(set), Semantic::Weights(set)]);
        for [joints, weights] in pairs.take_while(|pair| pair.iter().all(|semantic| self.attribute(semantic).is_some()))
        {
            let joints = per_vertex(self.numbers(&joints, 4)?, 4, count, "JOINTS")?;
            sets.push((joints, per_vertex(self.finite(&weights, 4)?, 4, count, "WEIGHTS")?));
        }
        self.accessors.spend(count * sets.len(), size_of::<[[f32; 2]; 4]>())?;
        primitive.influences_per_vertex = 4 * sets.len();
        for vertex in (0..count).filter(|_| !sets.is_empty()) {
            let own = sets.iter().flat_map(|(joints, weights)| {
                (4 * vertex..4 * vertex + 4).map(|i| (whole(joints[i].into()), f64::from(weights[i].max(0.0))))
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
