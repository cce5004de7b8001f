//! Runs a frame through the blur, by the library's public interface, as any other renderer would.

use ash::vk::{self, Format};
use glam::{IVec2, UVec2, Vec2, Vec4};
use half::f16;
use rayon::prelude::*;

use super::frame::{Layer, NEAREST};
use super::grid::{Grid, Window};
use super::neighbours::Shot;
use super::prepare::{Layers, with_true_motion};
use super::sequence::Neighbourhood;
use super::vectors::Side;
use crate::error::{Error, Result};
use crate::gpu::commands::Load;
use crate::gpu::context::Context;
use crate::gpu::frames::{FRAMES_IN_FLIGHT, Frames};
use crate::gpu::inspect::{InspectConstants, full_speed_px};
use crate::gpu::instance::Instance;
use crate::gpu::memory::Image;
use crate::gpu::screen::ScreenPasses;
use crate::gpu::shaders::INSPECT_FRAG;
use crate::gpu::transfer::{download, upload_image_with};
use crate::shared::{BIND_DEPTH, BIND_VELOCITY, VIEW_DEPTH, VIEW_VELOCITY};
use crate::{Blur, BlurDesc, BlurSettings, Filter, HiddenLayer, Inputs, Validation, VelocityUnit};

const FLOATS: Format = Format::R32G32B32A32_SFLOAT;
const HALVES: Format = Format::R16G16B16A16_SFLOAT;

pub struct Filters {
    frames: Frames,
    blur: Blur,
    screen: ScreenPasses,
    /// 32-bit where the device can filter and blend that, so that a float file loses nothing.
    colour_format: Format,
    /// What the frame in hand has uploaded.
    images: Vec<Image>,
}

impl Filters {
    pub fn new(device: Option<&str>, validation: Option<&Validation>) -> Result<Self> {
        use vk::FormatFeatureFlags as Feature;
        let frames = Frames::new(Context::new(&Instance::new(&[], validation)?, device, None)?)?;
        let device = frames.device();
        let has_floats =
            device.supports(FLOATS, Feature::SAMPLED_IMAGE_FILTER_LINEAR | Feature::COLOR_ATTACHMENT_BLEND);
        let mut desc = BlurDesc::new(&device.instance, device.physical, &device.raw, [1, 1]);
        desc.output_format = if has_floats { FLOATS } else { HALVES };
        desc.frames_in_flight = FRAMES_IN_FLIGHT as u32;
        desc.conventions.velocity_unit = VelocityUnit::Pixels;
        desc.conventions.reversed_depth = true;
        desc.allocator = Some(device.allocator.clone());
        desc.debug_names = device.debug.is_some();
        // SAFETY: `screen` keeps the device alive, and is dropped after the blur.
        let (blur, colour_format) = (unsafe { Blur::new(&desc) }?, desc.output_format);
        Ok(Self { screen: ScreenPasses::new(device)?, frames, blur, colour_format, images: Vec::new() })
    }

    pub fn blur(&mut self, around: &Neighbourhood<'_>, settings: &BlurSettings) -> Result<Grid<Vec4>> {
        let (shot, window) = (around.shot(), around.frame.layer.window());
        let output = self.begin(around)?;
        self.blur.resize(window.size().into())?;
        self.blur.camera_cut();
        let inputs = match settings.filter {
            Filter::Layered => self.layered_inputs(&shot, settings, &output)?,
            _ => {
                let mut inputs = self.engine_inputs(&with_true_motion(&shot), &output)?;
                let previous = shot.neighbour(Side::Previous).filter(|previous| previous.layer.window() == window);
                // The blur gets its history as it would in an engine. With the shutter closed that costs little.
                if let Some(previous) = previous {
                    let earlier = self.engine_inputs(&previous.layer, &output)?;
                    self.record(&earlier, &BlurSettings { shutter_degrees: 0.0, ..*settings }, &output)?;
                    (inputs.previous_colour, inputs.previous_velocity) = (Some(earlier.colour), Some(earlier.velocity));
                }
                inputs
            }
        };
        self.record(&inputs, settings, &output)?;
        self.finish(window, &output)
    }

    pub fn velocity_view(&mut self, around: &Neighbourhood<'_>) -> Result<Grid<Vec4>> {
        self.view(around, VIEW_VELOCITY)
    }

    pub fn depth_view(&mut self, around: &Neighbourhood<'_>) -> Result<Grid<Vec4>> {
        self.view(around, VIEW_DEPTH)
    }

    fn view(&mut self, around: &Neighbourhood<'_>, view: u32) -> Result<Grid<Vec4>> {
        let (layer, window) = (&around.frame.layer, around.frame.format.display);
        self.begin(around)?;
        let output = Image::target(self.frames.device(), "view", window.size(), self.colour_format)?;
        let velocity_uv = |pixel: IVec2| velocity_px(layer, pixel) / window.size().as_vec2();
        let images = [
            (BIND_VELOCITY, self.upload("velocity", window, Format::R32G32_SFLOAT, velocity_uv)?),
            (
                BIND_DEPTH,
                self.upload("depth", window, Format::R32_SFLOAT, |pixel| layer.nearness.get(pixel).unwrap_or(0.0))?,
            ),
        ];
        let mut solid: Vec<f32> = layer
            .window()
            .scatter(999)
            .map(|pixel| layer.nearness[pixel])
            .filter(|&nearness| nearness > 1e-9)
            .collect();
        solid.sort_by(f32::total_cmp);
        let constants = InspectConstants {
            size_px: window.size().as_ivec2(),
            supersample: 1,
            depth_terms: Vec4::new(0.0, 1.0, 1.0, 0.0),
            full_speed_px: full_speed_px(window.size()),
            middle_distance: solid.get(solid.len() / 2).map_or(1.0, |nearness| nearness.recip()),
            view,
            ..InspectConstants::default()
        };
        let Self { frames, screen, .. } = self;
        frames.run(|frame| screen.draw_whole(frame, &INSPECT_FRAG, &images, &constants, (&output, Load::Discard)))?;
        self.finish(window, &output)
    }

    /// Makes the output, which fails early if the device cannot hold a picture of this size.
    fn begin(&mut self, around: &Neighbourhood<'_>) -> Result<Image> {
        let (frame, size) = (around.frame, around.frame.layer.window().size());
        let longest = self.frames.device().max_side() * 8 / 9 - 16;
        if size.max_element() > longest {
            let reason =
                format!("it is {}x{}, and this device takes sides up to {longest}; crop or shrink it", size.x, size.y);
            return Err(Error::File { path: frame.paths[0].clone(), reason });
        }
        Image::target(self.frames.device(), "output", size, self.colour_format)
    }

    fn finish(&mut self, window: Window, output: &Image) -> Result<Grid<Vec4>> {
        self.images.clear();
        Ok(Grid { window, values: download(&mut self.frames, output)? })
    }

    fn engine_inputs(&mut self, layer: &Layer, output: &Image) -> Result<Inputs> {
        let mut inputs = self.picture_inputs(layer, output)?;
        inputs.velocity =
            self.upload("velocity", layer.window(), Format::R32G32_SFLOAT, |pixel| velocity_px(layer, pixel))?;
        Ok(inputs)
    }

    fn picture_inputs(&mut self, layer: &Layer, output: &Image) -> Result<Inputs> {
        let colour = self.upload_colour(layer.window(), |pixel| layer.colour[pixel])?;
        let depth = self.upload_depth(layer.window(), |pixel| layer.nearness[pixel])?;
        Ok(Inputs::new(colour, depth, vk::ImageView::null(), output.view()))
    }

    fn layered_inputs(&mut self, shot: &Shot<'_>, settings: &BlurSettings, output: &Image) -> Result<Inputs> {
        const PATHS: Format = Format::R32G32B32A32_UINT;
        let layers = Layers::new(shot, settings);
        let (window, hidden) = (layers.front.window(), &layers.hidden);
        let mut inputs = self.picture_inputs(&layers.front, output)?;
        inputs.paths = Some(self.upload("paths", window, PATHS, |pixel| layers.front_path(shot, pixel))?);
        inputs.margin = layers.margin;
        if !hidden.is_empty() {
            inputs.hidden = Some(HiddenLayer::new(
                self.upload_colour(window, |pixel| hidden.at(pixel).map_or(Vec4::ZERO, |cell| cell.colour))?,
                self.upload_depth(window, |pixel| hidden.at(pixel).map_or(0.0, |cell| cell.nearness))?,
                self.upload("hidden paths", window, PATHS, |pixel| layers.hidden_path(pixel))?,
            ));
        }
        Ok(inputs)
    }

    fn upload_colour(&mut self, window: Window, colour: impl Fn(IVec2) -> Vec4 + Sync) -> Result<vk::ImageView> {
        if self.colour_format == FLOATS {
            return self.upload("colour", window, FLOATS, colour);
        }
        let half = |value: f32| f16::from_f32(value).clamp(f16::MIN, f16::MAX);
        self.upload("colour", window, HALVES, |pixel| colour(pixel).to_array().map(half))
    }

    fn upload_depth(&mut self, window: Window, nearness: impl Fn(IVec2) -> f32 + Sync) -> Result<vk::ImageView> {
        self.upload("depth", window, Format::R32_SFLOAT, |pixel| (nearness(pixel) / NEAREST).min(1.0))
    }

    fn upload<T: bytemuck::Pod>(
        &mut self,
        name: &str,
        window: Window,
        format: Format,
        texel: impl Fn(IVec2) -> T + Sync,
    ) -> Result<vk::ImageView> {
        let UVec2 { x: width, .. } = window.size();
        let fill = |bytes: &mut [u8]| {
            bytes.par_chunks_mut(width as usize * size_of::<T>()).enumerate().for_each(|(y, row)| {
                for (x, slot) in row.chunks_exact_mut(size_of::<T>()).enumerate() {
                    slot.copy_from_slice(bytemuck::bytes_of(&texel(window.first + IVec2::new(x as i32, y as i32))));
                }
            })
        };
        let length = window.area() * size_of::<T>();
        let image = upload_image_with(&mut self.frames, name, window.size(), format, false, length, fill)?;
        let view = image.view();
        self.images.push(image);
        Ok(view)
    }

    fn record(&mut self, inputs: &Inputs, settings: &BlurSettings, output: &Image) -> Result<()> {
        let Self { frames, blur, .. } = self;
        frames.run(|frame| {
            // SAFETY: uploads leave the inputs readable, and every earlier frame has been waited for.
            frame.commands.lend(output, || unsafe { blur.record(frame.commands.raw, frame.number, inputs, settings) })
        })
    }
}

/// Current minus previous position.
fn velocity_px(layer: &Layer, pixel: IVec2) -> Vec2 {
    layer.motion.get(pixel).map_or(Vec2::ZERO, |motion| -Side::Previous.of(motion))
}
