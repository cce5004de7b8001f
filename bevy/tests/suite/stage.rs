//! An app that is stepped by hand: a striped sky over a striped wall, a box that crosses both, and one that the cameras
//! carry. Every camera looks from the same place.

use std::f32::consts::TAU;
use std::time::{Duration, Instant};

use bevy::app::{PluginsState, TerminalCtrlCHandlerPlugin};
use bevy::asset::RenderAssetUsages;
use bevy::camera::RenderTarget;
use bevy::core_pipeline::tonemapping::{DebandDither, Tonemapping};
use bevy::light::Skybox;
use bevy::prelude::*;
use bevy::render::render_asset::RenderAssets;
use bevy::render::render_resource::*;
use bevy::render::renderer::{RenderDevice, RenderQueue};
use bevy::render::settings::{Backends, InstanceFlags, WgpuSettings};
use bevy::render::{RenderApp, RenderPlugin, pipelined_rendering::PipelinedRenderingPlugin, texture::GpuImage};
use bevy::time::TimeUpdateStrategy;
use bevy::{log::LogPlugin, window::ExitCondition, winit::WinitPlugin};
use vblur_bevy::VblurPlugin;

use crate::log::Log;
use crate::picture::{Picture, part};

pub const SIZE: UVec2 = UVec2::new(256, 144);
pub const FRAME: Duration = Duration::from_millis(20);
/// Parts of the picture at time 0.
pub const SKY: Rect = part(0.05, 0.03, 0.9, 0.17);
pub const WALL: Rect = part(0.05, 0.72, 0.5, 0.25);
pub const MOVER: Rect = part(0.3, 0.3, 0.4, 0.36);
pub const CARRIED: Rect = part(0.765, 0.77, 0.08, 0.14);

pub struct Stage {
    pub app: App,
    pub rig: Entity,
    pub mover: Entity,
    /// Each is a multiple of its usual speed.
    pub camera_speed: f32,
    pub mover_speed: f32,
    sky: Handle<Image>,
    pub log: Log,
}

pub fn image(size: UVec3, texel: impl Fn(Vec2, u32) -> LinearRgba) -> Image {
    let uv = |nth: u32| (UVec2::new(nth % size.x, nth / size.x % size.y).as_vec2() + 0.5) / size.xy().as_vec2();
    let texels = (0..size.element_product()).map(|nth| Srgba::from(texel(uv(nth), nth / (size.x * size.y))));
    let extent = Extent3d { width: size.x, height: size.y, depth_or_array_layers: size.z };
    let bytes = texels.flat_map(Srgba::to_u8_array).collect();
    Image::new(extent, TextureDimension::D2, bytes, TextureFormat::Rgba8UnormSrgb, RenderAssetUsages::default())
}

fn stripe(turns: f32) -> f32 {
    (0.5 + 1.5 * (turns * TAU).sin()).clamp(0.0, 1.0)
}

fn sky() -> Image {
    let grey = |uv: Vec2| 0.5 * stripe(12.0 * uv.x);
    let mut cube = image(UVec3::new(256, 256, 6), |uv, _| LinearRgba::from_vec3(Vec3::new(0.1, 0.2, 0.4) + grey(uv)));
    cube.texture_view_descriptor =
        Some(TextureViewDescriptor { dimension: Some(TextureViewDimension::Cube), ..default() });
    cube
}

impl Stage {
    pub fn new() -> Self {
        Self::on(WgpuSettings::default(), true)
    }

    pub fn on(settings: WgpuSettings, synchronous_pipeline_compilation: bool) -> Self {
        let log = Log::open();
        let settings =
            WgpuSettings { backends: Some(Backends::VULKAN), instance_flags: InstanceFlags::debugging(), ..settings };
        let plugins = DefaultPlugins
            .set(WindowPlugin { primary_window: None, exit_condition: ExitCondition::DontExit, ..default() })
            .set(RenderPlugin { render_creation: settings.into(), synchronous_pipeline_compilation, ..default() })
            .disable::<LogPlugin>()
            .disable::<WinitPlugin>()
            .disable::<PipelinedRenderingPlugin>()
            .disable::<TerminalCtrlCHandlerPlugin>();
        let mut app = App::new();
        app.add_plugins((VblurPlugin, plugins)).insert_resource(TimeUpdateStrategy::ManualDuration(FRAME));
        while app.plugins_state() == PluginsState::Adding {
            bevy::tasks::tick_global_task_pools_on_main_thread();
        }
        app.finish();
        app.cleanup();
        let world = app.world_mut();
        world.resource_mut::<bevy::light::cluster::GlobalClusterSettings>().gpu_clustering = None;
        let (rig, sky) = (world.spawn((Transform::default(), Visibility::default())).id(), world.add_asset(sky()));
        let mut stage = Self { app, rig, mover: rig, camera_speed: 1.0, mover_speed: 1.0, sky, log };
        stage.quad(vec2(30.0, 6.0), vec3(0.0, -3.0, -6.0), vec3(0.2, 0.8, 0.3), 33.0);
        stage.quad(vec2(0.2, 0.2), vec3(0.51, -0.32, -1.0), vec3(0.9, 0.9, 0.2), 2.0).insert(ChildOf(rig));
        stage.mover = stage.quad(vec2(1.0, 0.8), vec3(0.0, 0.0, -4.0), vec3(1.0, 0.2, 0.1), 2.0).id();
        stage
    }

    pub fn world(&mut self) -> &mut World {
        self.app.world_mut()
    }

    pub fn entity(&mut self, entity: Entity) -> EntityWorldMut<'_> {
        self.world().entity_mut(entity)
    }

    pub fn get<C: Component<Mutability = bevy::ecs::component::Mutable>>(&mut self, entity: Entity) -> Mut<'_, C> {
        self.world().get_mut(entity).unwrap()
    }

    pub fn place(&mut self, entity: Entity) -> Mut<'_, Transform> {
        self.get(entity)
    }

    pub fn paint(&mut self, colour: Vec3, stripes: f32) -> StandardMaterial {
        let texel = |uv: Vec2, _| LinearRgba::from_vec3(colour * (0.15 + 0.85 * stripe(uv.x * stripes)));
        let texture = self.world().add_asset(image(UVec3::new(1024, 1, 1), texel));
        StandardMaterial { base_color_texture: Some(texture), unlit: true, ..default() }
    }

    pub fn mesh(&mut self, mesh: impl Into<Mesh>, material: StandardMaterial, place: Vec3) -> EntityWorldMut<'_> {
        let world = self.world();
        let (mesh, material) = (world.add_asset(mesh), world.add_asset::<StandardMaterial>(material));
        world.spawn((Mesh3d(mesh), MeshMaterial3d(material), Transform::from_translation(place)))
    }

    pub fn quad(&mut self, size: Vec2, place: Vec3, colour: Vec3, stripes: f32) -> EntityWorldMut<'_> {
        let material = self.paint(colour, stripes);
        self.mesh(Rectangle::from_size(size), material, place)
    }

    pub fn target(&mut self, size: UVec2) -> RenderTarget {
        let mut image = Image::new_target_texture(size.x, size.y, TextureFormat::Rgba8UnormSrgb, None);
        image.texture_descriptor.usage |= TextureUsages::COPY_SRC;
        RenderTarget::Image(self.world().add_asset(image).into())
    }

    /// It draws to an image of its own, with Bevy's default MSAA.
    pub fn camera(&mut self, size: UVec2, more: impl Bundle) -> Entity {
        let lens = Projection::Perspective(PerspectiveProjection { fov: 50_f32.to_radians(), ..default() });
        let sky = Skybox { image: Some(self.sky.clone()), brightness: 1000.0, ..default() };
        let plain = (Camera3d::default(), lens, Tonemapping::None, DebandDither::Disabled);
        let own = (self.target(size), sky, ChildOf(self.rig));
        self.world().spawn((plain, own)).insert(more).id()
    }

    pub fn render_world(&self) -> &World {
        self.app.sub_app(RenderApp).world()
    }

    pub fn device(&self) -> &RenderDevice {
        self.render_world().resource()
    }

    pub fn step(&mut self) {
        self.app.update();
        assert!(self.app.should_exit().is_none(), "the renderer stopped");
        self.device().poll(PollType::wait_indefinitely()).unwrap();
    }

    /// Draws until Bevy has all its own pipelines.
    pub fn settle(&mut self) {
        let (start, mut quiet_frames) = (Instant::now(), 0);
        while quiet_frames < 4 {
            assert!(start.elapsed().as_secs() < 120, "Bevy's pipelines were not built");
            self.step();
            let is_waiting = self.render_world().resource::<PipelineCache>().waiting_pipelines().next().is_some();
            quiet_frames = if is_waiting { 0 } else { quiet_frames + 1 };
        }
    }

    /// `time` is in frames.
    pub fn pose(&mut self, time: f32) {
        let (camera, mover) = (self.camera_speed * time, self.mover_speed * time);
        *self.place(self.rig) =
            Transform::from_xyz(-0.2 * camera, 0.0, 0.0).with_rotation(Quat::from_rotation_y(0.11 * camera));
        self.place(self.mover).translation = vec3(0.7 * mover, 0.2 * mover, -4.0);
    }

    pub fn show(&mut self, time: f32) {
        self.pose(time);
        self.step();
    }

    /// Steady motion up to time 0.
    pub fn run_up(&mut self) {
        self.pose(-6.0);
        self.settle();
        (-5..=0).for_each(|time| self.show(time as f32));
    }

    /// The mean of many sharp pictures, over an exposure of so many frames around time 0.
    pub fn truth(&mut self, sharp: Entity, exposure: f32) -> Picture {
        self.settle();
        let instant = |nth: u8| {
            self.show(exposure * ((f32::from(nth) + 0.5) / 24.0 - 0.5));
            self.picture(sharp)
        };
        Picture::mean(&(0..24).map(instant).collect::<Vec<_>>())
    }

    pub fn picture(&self, camera: Entity) -> Picture {
        let target = self.app.world().get::<RenderTarget>(camera).unwrap().as_image().unwrap();
        let texture = &self.render_world().resource::<RenderAssets<GpuImage>>().get(target).unwrap().texture;
        let size = UVec2::new(texture.width(), texture.height());
        let stride = RenderDevice::align_copy_bytes_per_row(4 * size.x as usize);
        let buffer = self.device().create_buffer(&BufferDescriptor {
            label: None,
            size: stride as u64 * u64::from(size.y),
            usage: BufferUsages::COPY_DST | BufferUsages::MAP_READ,
            mapped_at_creation: false,
        });
        let layout = TexelCopyBufferLayout { bytes_per_row: Some(stride as u32), ..default() };
        let mut encoder = self.device().create_command_encoder(&default());
        encoder.copy_texture_to_buffer(
            texture.as_image_copy(),
            TexelCopyBufferInfo { buffer: &buffer, layout },
            texture.size(),
        );
        encoder.map_buffer_on_submit(&buffer, MapMode::Read, .., Result::unwrap);
        self.render_world().resource::<RenderQueue>().submit([encoder.finish()]);
        self.device().poll(PollType::wait_indefinitely()).unwrap();
        let bytes = buffer.get_mapped_range(..);
        let texels = bytes.chunks(stride).flat_map(|row| &row.as_chunks::<4>().0[..size.x as usize]);
        Picture { size, pixels: texels.map(|&texel| Srgba::from_u8_array(texel)).collect() }
    }
}
