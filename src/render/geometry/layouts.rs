//! The descriptor sets of the geometry passes.

use std::sync::Arc;

use crate::error::Result;
use crate::gpu::constants::{
    BIND_CLOUDS, BIND_ENVIRONMENT, BIND_LIGHTS, BIND_MATERIAL, BIND_POSES, BIND_VIEW, MAP_COUNT,
};
use crate::gpu::descriptors::{IMAGE, STORAGE, SetLayout, UNIFORM, set_layout};
use crate::gpu::device::Device;

pub struct SetLayouts {
    pub pass: SetLayout,
    pub material: SetLayout,
    pub mesh: SetLayout,
}

impl SetLayouts {
    pub fn new(device: &Arc<Device>) -> Result<Self> {
        let images = (BIND_CLOUDS..=BIND_ENVIRONMENT).map(|binding| (binding, IMAGE));
        let maps = (0..MAP_COUNT).map(|binding| (binding, IMAGE));
        Ok(Self {
            pass: set_layout(
                device,
                "geometry pass",
                images.chain([(BIND_VIEW, UNIFORM), (BIND_LIGHTS, UNIFORM), (BIND_POSES, STORAGE)]),
            )?,
            material: set_layout(device, "material", maps.chain([(BIND_MATERIAL, UNIFORM)]))?,
            mesh: set_layout(device, "mesh", [(0, STORAGE)])?,
        })
    }
}
