//! A scene's meshes, textures and materials on the GPU.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::ops::Range;

use ash::vk::{self, BufferUsageFlags as Usage};
use glam::{UVec2, Vec2, Vec4};

use super::layouts::SetLayouts;
use crate::error::{Error, Result};
use crate::gpu::constants::{
    BIND_MATERIAL, MAP_BASE_COLOUR, MAP_COUNT, MAP_EMISSIVE, MAP_METALLIC_ROUGHNESS, MAP_SHEEN,
};
use crate::gpu::descriptors::{Descriptors, Resource};
use crate::gpu::device::Owned;
use crate::gpu::frames::{Frame, Frames, Uploads};
use crate::gpu::memory::{Buffer, Image};
use crate::gpu::shaders::shader_struct;
use crate::gpu::transfer::Batch;
use crate::scene::builtin::textures;
use crate::scene::data::{Alpha, Interpolate, Material, Pixels, Primitive, Sampling, SceneData, Wrap};

shader_struct! {
    struct MaterialUniforms in MESH_COLOUR_FRAG {
        base_colour_factor: Vec4,
        emissive_factor: [f32; 3],
        alpha_cutoff: f32,
        metallic_factor: f32,
        roughness_factor: f32,
        normal_scale: f32,
        occlusion_strength: f32,
        base_colour_texels: Vec2,
        transmission_factor: f32,
        is_blended: u32,
        sheen_factors: Vec4,
        specular_factor: Vec4,
        coat_factors: Vec4,
        uv_rows: [[Vec4; 2]; MAP_COUNT as usize],
    }
}

impl MaterialUniforms {
    fn new(material: &Material, images: &[Pixels]) -> Self {
        let rows = material.maps.map(|map| {
            map.map_or([Vec4::ZERO; 2], |map| {
                let matrix = glam::Mat3::from(map.transform());
                [matrix.row(0).extend(map.second_uv_set.into()), matrix.row(1).extend(0.0)]
            })
        });
        Self {
            base_colour_factor: material.base_colour,
            emissive_factor: (material.emissive * if material.unlit { 0.0 } else { material.emissive_strength }).into(),
            alpha_cutoff: if let Alpha::Mask { cutoff } = material.alpha { cutoff } else { 0.0 },
            metallic_factor: material.metallic,
            roughness_factor: material.roughness,
            normal_scale: material.normal_scale,
            occlusion_strength: material.occlusion_strength,
            base_colour_texels: material.maps[MAP_BASE_COLOUR as usize]
                .map_or(Vec2::ONE, |map| images[map.image].size.as_vec2()),
            transmission_factor: material.transmission,
            is_blended: (material.alpha == Alpha::Blend).into(),
            sheen_factors: material.sheen,
            specular_factor: material.specular.unwrap_or_default().extend(0.0),
            coat_factors: material.clear_coat.extend(0.0).extend(0.0),
            uv_rows: rows,
        }
    }
}

pub struct Mesh {
    pub indices: Range<u32>,
    pub first_vertex: u32,
    pub deformation: vk::DescriptorSet,
}

pub struct Assets {
    pub vertices: Buffer,
    pub indices: Buffer,
    /// One for each of the scene's primitives.
    pub meshes: Vec<Mesh>,
    pub materials: Vec<vk::DescriptorSet>,
    /// Each material's textures.
    maps: Vec<Vec<(u32, Resource)>>,
    pub clouds: Resource,
    _descriptors: Descriptors,
    _buffers: Vec<Buffer>,
    _textures: Textures,
}

impl Assets {
    pub fn new(frames: &mut Frames, layouts: &SetLayouts, scene: &SceneData) -> Result<Self> {
        let (mut descriptors, mut textures) = (Descriptors::new(frames.device()), Textures::default());
        let batch = &mut Batch::new(frames);

        let (mut uniforms, stride) =
            (Vec::new(), size_of::<MaterialUniforms>().next_multiple_of(Uploads::ALIGNMENT as usize));
        for material in &scene.materials {
            uniforms.extend_from_slice(bytemuck::bytes_of(&MaterialUniforms::new(material, &scene.images)));
            uniforms.resize(uniforms.len().next_multiple_of(stride), 0);
        }
        let uniforms = batch.buffer("materials", Usage::UNIFORM_BUFFER, &[&uniforms])?;
        let white = Pixels { size: UVec2::ONE, rgba: vec![255; 4] };
        let white = textures.get(batch, Source::White, &white, false, Sampling::default())?;
        let (mut materials, mut maps) = (Vec::new(), Vec::new());
        for (index, material) in (0..).zip(&scene.materials) {
            let own = uniforms.whole().offset(index * stride as u64).range(size_of::<MaterialUniforms>() as u64);
            let mut resources = vec![(BIND_MATERIAL, Resource::Uniform(own))];
            for (slot, map) in (0..).zip(material.maps) {
                let is_colour = [MAP_BASE_COLOUR, MAP_EMISSIVE, MAP_SHEEN].contains(&slot)
                    || (slot == MAP_METALLIC_ROUGHNESS && material.specular.is_some());
                let texture = map.map(|map| {
                    textures.get(batch, Source::Scene(map.image), &scene.images[map.image], is_colour, map.sampling)
                });
                resources.push((slot, texture.unwrap_or(Ok(white))?));
            }
            materials.push(descriptors.set(&layouts.material, &resources)?);
            maps.push(resources.split_off(1));
        }

        let nothing = batch.buffer("no deformation", Usage::STORAGE_BUFFER, &[])?;
        let rigid = descriptors.set(&layouts.mesh, &[(0, Resource::Storage(nothing.whole()))])?;
        let mut buffers = vec![uniforms, nothing];
        let (mut meshes, mut first_vertex, mut first_index) = (Vec::new(), 0, 0);
        for primitive in &scene.primitives {
            let mut deformation = rigid;
            if primitive.deforms() {
                let buffer = upload_deformation(batch, primitive)?;
                deformation = descriptors.set(&layouts.mesh, &[(0, Resource::Storage(buffer.whole()))])?;
                buffers.push(buffer);
            }
            let indices = first_index..first_index + primitive.indices.len() as u32;
            first_index = indices.end;
            meshes.push(Mesh { indices, first_vertex, deformation });
            first_vertex += primitive.vertices.len() as u32;
        }

        let all = |part: fn(&Primitive) -> &[u8]| -> Vec<&[u8]> { scene.primitives.iter().map(part).collect() };
        let assets = Self {
            vertices: batch.buffer("vertices", Usage::VERTEX_BUFFER, &all(|p| bytemuck::cast_slice(&p.vertices)))?,
            indices: batch.buffer("indices", Usage::INDEX_BUFFER, &all(|p| bytemuck::cast_slice(&p.indices)))?,
            meshes,
            materials,
            maps,
            clouds: textures.get(
                batch,
                Source::Clouds,
                &textures::CLOUDS,
                false,
                Sampling { mipmaps: None, ..Sampling::default() },
            )?,
            _descriptors: descriptors,
            _buffers: buffers,
            _textures: textures,
        };
        batch.finish().map(|()| assets)
    }

    /// Makes a descriptor set, valid for this frame only, with a material's animated values.
    pub fn animated_material(
        &self,
        frame: &mut Frame<'_>,
        layouts: &SetLayouts,
        scene: &SceneData,
        (&index, material): (&usize, &Material),
    ) -> Result<vk::DescriptorSet> {
        let uniforms = frame.uploads.write(bytemuck::bytes_of(&MaterialUniforms::new(material, &scene.images)))?;
        frame
            .descriptors
            .set(&layouts.material, &[&[(BIND_MATERIAL, Resource::Uniform(uniforms))], &*self.maps[index]].concat())
    }
}

fn upload_deformation(batch: &mut Batch<'_>, primitive: &Primitive) -> Result<Buffer> {
    let parts: [&[u8]; 2] =
        [bytemuck::cast_slice(&primitive.influences), bytemuck::cast_slice(&primitive.morph_deltas)];
    let (bytes, limit) =
        (parts[0].len() + parts[1].len(), batch.frames.device().limits.max_storage_buffer_range as usize);
    if bytes > limit {
        return Err(Error::Unsupported(format!(
            "a mesh has {} MiB of skin weights and morph targets; this device takes {} MiB a mesh",
            bytes >> 20,
            limit >> 20
        )));
    }
    batch.buffer("deformation", Usage::STORAGE_BUFFER, &parts)
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Source {
    White,
    Clouds,
    Scene(usize),
}

/// Images and samplers, each made once however many materials share it.
#[derive(Default)]
struct Textures {
    images: HashMap<(Source, bool, bool), Image>,
    samplers: HashMap<Sampling, Owned<vk::Sampler>>,
}

impl Textures {
    fn get(
        &mut self,
        batch: &mut Batch<'_>,
        source: Source,
        pixels: &Pixels,
        is_colour: bool,
        sampling: Sampling,
    ) -> Result<Resource> {
        let mipmaps = sampling.mipmaps.is_some();
        let format = if is_colour { vk::Format::R8G8B8A8_SRGB } else { vk::Format::R8G8B8A8_UNORM };
        let image = match self.images.entry((source, is_colour, mipmaps)) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => new.insert(batch.image("a texture", pixels.size, format, mipmaps, &pixels.rgba)?),
        };
        let sampler = match self.samplers.entry(sampling) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => new.insert(new_sampler(batch.frames, sampling)?),
        };
        Ok(Resource::image(image.view(), sampler.raw))
    }
}

fn new_sampler(frames: &Frames, sampling: Sampling) -> Result<Owned<vk::Sampler>> {
    let filter = |how: Interpolate| if how == Interpolate::Linear { vk::Filter::LINEAR } else { vk::Filter::NEAREST };
    let [u, v] = sampling.wrap.map(|wrap| match wrap {
        Wrap::Repeat => vk::SamplerAddressMode::REPEAT,
        Wrap::Mirror => vk::SamplerAddressMode::MIRRORED_REPEAT,
        Wrap::Clamp => vk::SamplerAddressMode::CLAMP_TO_EDGE,
    });
    let blends_levels = sampling.mipmaps == Some(Interpolate::Linear);
    let info = vk::SamplerCreateInfo::default()
        .mag_filter(filter(sampling.magnify))
        .min_filter(filter(sampling.minify))
        .mipmap_mode(if blends_levels { vk::SamplerMipmapMode::LINEAR } else { vk::SamplerMipmapMode::NEAREST })
        .address_mode_u(u)
        .address_mode_v(v)
        .max_lod(vk::LOD_CLAMP_NONE);
    // SAFETY: `info` is plain data that needs no feature.
    frames.device().own("texture", unsafe { frames.device().raw.create_sampler(&info, None) })
}
