//! Descriptor sets from pools that grow as needed and are emptied all at once.

use std::sync::Arc;

use ash::vk;

use super::constants::BIND_TILES;
use super::device::{Device, Owned};
use super::sync::Use;
use crate::error::{During, Result};

pub const IMAGE: vk::DescriptorType = vk::DescriptorType::COMBINED_IMAGE_SAMPLER;
pub const SAMPLER: vk::DescriptorType = vk::DescriptorType::SAMPLER;
pub const UNIFORM: vk::DescriptorType = vk::DescriptorType::UNIFORM_BUFFER;
pub const STORAGE: vk::DescriptorType = vk::DescriptorType::STORAGE_BUFFER;

const SETS_PER_POOL: u32 = 32;
/// No set has more images than a screen pass's, nor more buffers than a geometry pass's.
const MOST_PER_SET: [(vk::DescriptorType, u32); 4] = [(IMAGE, BIND_TILES), (SAMPLER, 1), (UNIFORM, 2), (STORAGE, 1)];

#[derive(Clone, Copy)]
pub enum Resource {
    Image(vk::DescriptorImageInfo),
    Sampler(vk::Sampler),
    Uniform(vk::DescriptorBufferInfo),
    Storage(vk::DescriptorBufferInfo),
}

impl Resource {
    /// An image in `SHADER_READ_ONLY_OPTIMAL`, which our own images are in between passes.
    pub fn image(image_view: vk::ImageView, sampler: vk::Sampler) -> Self {
        Self::Image(vk::DescriptorImageInfo { sampler, image_view, image_layout: Use::SAMPLED.layout })
    }

    pub fn in_layout(self, image_layout: vk::ImageLayout) -> Self {
        match self {
            Self::Image(image) => Self::Image(vk::DescriptorImageInfo { image_layout, ..image }),
            other => other,
        }
    }
}

pub struct SetLayout {
    pub handle: Owned<vk::DescriptorSetLayout>,
    image_bindings: Vec<u32>,
}

pub fn set_layout(
    device: &Arc<Device>,
    name: &str,
    bindings: impl IntoIterator<Item = (u32, vk::DescriptorType)>,
) -> Result<SetLayout> {
    let describe = |(binding, kind): (u32, vk::DescriptorType)| {
        let stage_flags = vk::ShaderStageFlags::ALL;
        vk::DescriptorSetLayoutBinding {
            binding,
            descriptor_type: kind,
            descriptor_count: 1,
            stage_flags,
            ..Default::default()
        }
    };
    let bindings: Vec<_> = bindings.into_iter().map(describe).collect();
    let info = vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings);
    // SAFETY: `info` borrows only `bindings`.
    let handle = device.own(name, unsafe { device.raw.create_descriptor_set_layout(&info, None) })?;
    let images = bindings.iter().filter(|binding| binding.descriptor_type == IMAGE);
    Ok(SetLayout { handle, image_bindings: images.map(|image| image.binding).collect() })
}

pub struct Descriptors {
    device: Arc<Device>,
    pools: Vec<Owned<vk::DescriptorPool>>,
    sets_in_use: u32,
}

impl Descriptors {
    pub fn new(device: &Arc<Device>) -> Self {
        Self { device: device.clone(), pools: Vec::new(), sets_in_use: 0 }
    }

    /// Frees every set. The GPU must have finished with them.
    pub fn reset(&mut self) -> Result<()> {
        self.sets_in_use = 0;
        self.pools.iter().try_for_each(|pool| {
            // SAFETY: the caller has waited for the frame that used these sets.
            unsafe { self.device.raw.reset_descriptor_pool(pool.raw, Default::default()) }.during("reset descriptors")
        })
    }

    /// A set with these bindings filled; the rest must be ones that its shaders do not use.
    pub fn set(&mut self, layout: &SetLayout, resources: &[(u32, Resource)]) -> Result<vk::DescriptorSet> {
        let layouts = [layout.handle.raw];
        let info =
            vk::DescriptorSetAllocateInfo::default().descriptor_pool(self.pool_with_room()?).set_layouts(&layouts);
        // SAFETY: the pool has room for any of this crate's layouts.
        let set = unsafe { self.device.raw.allocate_descriptor_sets(&info) }.during("allocate descriptors")?[0];
        self.sets_in_use += 1;
        // Vulkan lets an unused binding stay empty, but lavapipe 22 crashes on one, so each gets some image.
        let any_image = resources.iter().map(|given| given.1).find(|resource| matches!(resource, Resource::Image(..)));
        let unused = layout.image_bindings.iter().filter(|&&binding| resources.iter().all(|given| given.0 != binding));
        for (binding, resource) in
            resources.iter().copied().chain(unused.filter_map(|&binding| Some((binding, any_image?))))
        {
            let write = vk::WriteDescriptorSet::default().dst_set(set).dst_binding(binding);
            // SAFETY: the set is new, so nothing is using it.
            let apply =
                |write: vk::WriteDescriptorSet<'_>| unsafe { self.device.raw.update_descriptor_sets(&[write], &[]) };
            match resource {
                Resource::Image(image) => apply(write.descriptor_type(IMAGE).image_info(&[image])),
                Resource::Sampler(sampler) => apply(
                    write.descriptor_type(SAMPLER).image_info(&[vk::DescriptorImageInfo::default().sampler(sampler)]),
                ),
                Resource::Uniform(buffer) => apply(write.descriptor_type(UNIFORM).buffer_info(&[buffer])),
                Resource::Storage(buffer) => apply(write.descriptor_type(STORAGE).buffer_info(&[buffer])),
            }
        }
        Ok(set)
    }

    fn pool_with_room(&mut self) -> Result<vk::DescriptorPool> {
        let index = (self.sets_in_use / SETS_PER_POOL) as usize;
        if index == self.pools.len() {
            let sizes =
                MOST_PER_SET.map(|(ty, count)| vk::DescriptorPoolSize { ty, descriptor_count: count * SETS_PER_POOL });
            let info = vk::DescriptorPoolCreateInfo::default().max_sets(SETS_PER_POOL).pool_sizes(&sizes);
            // SAFETY: `info` borrows only `sizes`.
            let pool = unsafe { self.device.raw.create_descriptor_pool(&info, None) };
            self.pools.push(self.device.own("descriptors", pool)?);
        }
        Ok(self.pools[index].raw)
    }
}
