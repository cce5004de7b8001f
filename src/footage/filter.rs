//! Runs a frame through the blur, by the library's public interface, as any other renderer would.

use ash::vk::{self, Format};
use glam::{IVec2, UVec2, Vec2, Vec4};

use super::grid::Window;
use super::layer::Layer;
use super::neighbours::Shot;
use super::paths::Path;
use super::prepare::{Front, pack, with_true_motion};
use super::sequence::Neighbourhood;
use super::unseen::{self, Grown};
use super::upload::{Uploader, depth, halves};
use super::vectors::Side;
use crate::error::{Error, Result};
use crate::gpu::context::Context;
use crate::gpu::download::{Download, Downloads};
use crate::gpu::encode::{ENCODED_FORMAT, EncodedAlpha, Encoding};
use crate::gpu::frames::Frames;
use crate::gpu::inspect::{InspectConstants, full_speed_px};
use crate::gpu::instance::Instance;
use crate::gpu::memory::Image;
use crate::gpu::screen::ScreenPasses;
use crate::gpu::shaders::INSPECT_FRAG;
use crate::shared::{BIND_DEPTH, BIND_VELOCITY, VIEW_DEPTH, VIEW_VELOCITY};
use crate::{Blur, BlurDesc, BlurSettings, Filter, HiddenLayer, Inputs, Validation, VelocityUnit};

const FLOATS: Format = Format::R32G32B32A32_SFLOAT;

/// A finished picture, still on the device.
pub struct Filtered {
    pub window: Window,
    image: Image,
}

pub struct Filters {
    uploader: Uploader,
    blur: Blur,
    screen: ScreenPasses,
    colour_format: Format,
    downloads: Downloads,
}

impl Filters {
    /// With `keeps_floats`, colour stays 32-bit if the device can filter and blend that format.
    pub fn new(device: Option<&str>, validation: Option<&Validation>, keeps_floats: bool) -> Result<Self> {
        use vk::FormatFeatureFlags as Feature;
        let frames = Frames::new(Context::new(&Instance::new(&[], validation)?, device, None)?)?;
        let device = frames.device();
        let mut desc = BlurDesc::on_own(device);
        if keeps_floats
            && device.supports(FLOATS, Feature::SAMPLED_IMAGE_FILTER_LINEAR | Feature::COLOR_ATTACHMENT_BLEND)
        {
            desc.output_format = FLOATS;
        }
        desc.conventions.velocity_unit = VelocityUnit::Pixels;
        // SAFETY: `screen` keeps the device alive, and is dropped after the blur.
        let (blur, colour_format) = (unsafe { Blur::new(&desc) }?, desc.output_format);
        let screen = ScreenPasses::new(device)?;
        Ok(Self { uploader: Uploader::new(frames), blur, screen, colour_format, downloads: Downloads::default() })
    }

    pub fn blur(&mut self, around: &Neighbourhood<'_>, settings: &BlurSettings) -> Result<Filtered> {
        let (shot, window) = (around.shot(), around.frame.layer.window());
        let (layer, output) = (with_true_motion(&shot), self.output(around, window.size())?);
        self.blur.resize(window.size().into())?;
        self.blur.camera_cut();
        let inputs = match settings.filter {
            Filter::Layered => self.layered_inputs(&shot, &layer, settings, &output)?,
            _ => self.engine_inputs(&shot, &layer, settings, &output)?,
        };
        self.record(&inputs, settings, &output)?;
        Ok(self.finish(window, output))
    }

    fn layered_inputs(
        &mut self,
        shot: &Shot<'_>,
        layer: &Layer,
        settings: &BlurSettings,
        output: &Image,
    ) -> Result<Inputs> {
        let reach_frames = settings.side_ends_frames().x.abs();
        // Filling in unseen surfaces is mostly single-threaded, so the two layers are prepared in parallel.
        let (hidden, visible) = rayon::join(
            || unseen::behind(shot, layer, reach_frames),
            || {
                let front = Front::new(shot, layer, reach_frames);
                let window = front.window();
                let colour = self.upload_colour(window, |pixel| front.colour(pixel))?;
                let depth = self.uploader.every(window, |pixel| depth(front.nearness(pixel)))?;
                let mut inputs = Inputs::new(colour, depth, vk::ImageView::null(), output.view());
                inputs.paths = Some(self.uploader.every(window, |pixel| pack(front.path(pixel), settings))?);
                inputs.margin = front.margin;
                Ok((inputs, window))
            },
        );
        let (mut inputs, window) = visible?;
        inputs.hidden = hidden.surfaces().next().map(|_| self.upload_hidden(&hidden, window, settings)).transpose()?;
        Ok(inputs)
    }

    fn upload_hidden(&mut self, hidden: &Grown, window: Window, settings: &BlurSettings) -> Result<HiddenLayer> {
        let colours = hidden.surfaces().map(|(pixel, surface)| (pixel, surface.colour));
        let depths = hidden.surfaces().map(|(pixel, surface)| (pixel, depth(surface.nearness)));
        let paths = hidden.surfaces().map(|(pixel, surface)| (pixel, pack(Path::through(surface.motion), settings)));
        let colour = match self.colour_format {
            FLOATS => self.uploader.some(window, colours),
            _ => self.uploader.some(window, colours.map(|(pixel, colour)| (pixel, halves(colour)))),
        };
        Ok(HiddenLayer::new(colour?, self.uploader.some(window, depths)?, self.uploader.some(window, paths)?))
    }

    /// Uses only what a game engine would have: this frame's backward vectors, and the previous frame.
    fn engine_inputs(
        &mut self,
        shot: &Shot<'_>,
        layer: &Layer,
        settings: &BlurSettings,
        output: &Image,
    ) -> Result<Inputs> {
        let mut inputs = self.upload_frame(layer, output)?;
        let previous = shot.neighbour(Side::Previous).filter(|previous| previous.layer.window() == layer.window());
        if let Some(previous) = previous.filter(|_| settings.filter != Filter::Off) {
            // Blur the previous frame first, to build history as in an engine. With one tap that is cheap.
            let earlier = self.upload_frame(&previous.layer, output)?;
            self.record(&earlier, &BlurSettings { samples: Some(1), ..*settings }, output)?;
            (inputs.previous_colour, inputs.previous_velocity) = (Some(earlier.colour), Some(earlier.velocity));
        }
        Ok(inputs)
    }

    fn upload_frame(&mut self, layer: &Layer, output: &Image) -> Result<Inputs> {
        Ok(Inputs::new(
            self.upload_colour(layer.window(), |pixel| layer.colour[pixel])?,
            self.uploader.every(layer.window(), |pixel| depth(layer.nearness[pixel]))?,
            self.uploader.every(layer.window(), |pixel| velocity_px(layer, pixel))?,
            output.view(),
        ))
    }

    fn upload_colour(&mut self, window: Window, colour: impl Fn(IVec2) -> Vec4 + Sync) -> Result<vk::ImageView> {
        match self.colour_format {
            FLOATS => self.uploader.every(window, colour),
            _ => self.uploader.every(window, |pixel| halves(colour(pixel))),
        }
    }

    fn record(&mut self, inputs: &Inputs, settings: &BlurSettings, output: &Image) -> Result<()> {
        let Self { uploader, blur, .. } = self;
        uploader.frames.run(|frame| {
            // SAFETY: uploads leave the inputs readable, and every earlier frame has been waited for.
            frame.commands.lend(output, || unsafe { blur.record(frame.commands.raw, frame.number, inputs, settings) })
        })
    }

    pub fn velocity_view(&mut self, around: &Neighbourhood<'_>) -> Result<Filtered> {
        self.view(around, VIEW_VELOCITY)
    }

    pub fn depth_view(&mut self, around: &Neighbourhood<'_>) -> Result<Filtered> {
        self.view(around, VIEW_DEPTH)
    }

    fn view(&mut self, around: &Neighbourhood<'_>, view: u32) -> Result<Filtered> {
        let (layer, window) = (&around.frame.layer, around.frame.format.display);
        let output = self.output(around, window.size())?;
        let images = [
            (BIND_VELOCITY, self.uploader.every(window, |pixel| velocity_px(layer, pixel) / window.size().as_vec2())?),
            (BIND_DEPTH, self.uploader.every(window, |pixel| layer.nearness.get(pixel).unwrap_or(0.0))?),
        ];
        let samples = layer.window().scatter(999).map(|pixel| layer.nearness[pixel]);
        let mut not_sky: Vec<f32> = samples.filter(|&nearness| nearness > 1e-9).collect();
        not_sky.sort_by(f32::total_cmp);
        let constants = InspectConstants {
            size_px: window.size().as_ivec2(),
            supersample: 1,
            depth_terms: Vec4::new(0.0, 1.0, 1.0, 0.0),
            full_speed_px: full_speed_px(window.size()),
            middle_distance: not_sky.get(not_sky.len() / 2).map_or(1.0, |nearness| nearness.recip()),
            view,
            ..InspectConstants::default()
        };
        let Self { uploader, screen, .. } = self;
        uploader.frames.run(|frame| screen.draw_whole(frame, &INSPECT_FRAG, &images, &constants, &output))?;
        Ok(self.finish(window, output))
    }

    fn output(&self, around: &Neighbourhood<'_>, size: UVec2) -> Result<Image> {
        let device = self.uploader.frames.device();
        // Leave room for the widest margin.
        let longest = device.max_side() * 8 / 9 - 16;
        if size.max_element() > longest {
            let reason =
                format!("it is {}x{}, and this device takes sides up to {longest}; crop or shrink it", size.x, size.y);
            return Err(Error::File { path: around.frame.paths[0].clone(), reason });
        }
        Image::target(device, "output", size, self.colour_format)
    }

    fn finish(&mut self, window: Window, image: Image) -> Filtered {
        self.uploader.next_frame();
        Filtered { window, image }
    }

    pub fn download_floats(&mut self, picture: &Filtered) -> Result<Download> {
        self.downloads.now(&mut self.uploader.frames, &picture.image)
    }

    /// Downloads the part of the picture inside `display`, encoded to eight bits.
    pub fn download_encoded(&mut self, picture: &Filtered, display: Window, has_alpha: bool) -> Result<Download> {
        let Self { uploader: Uploader { frames, .. }, screen, downloads, .. } = self;
        let encoded = Image::target(frames.device(), "the encoded frame", display.size(), ENCODED_FORMAT)?;
        let alpha = if has_alpha { EncodedAlpha::Straight } else { EncodedAlpha::Dropped };
        let encoding = Encoding { alpha, corner_px: display.first - picture.window.first, ..Encoding::default() };
        frames.run(|frame| encoding.record(frame, screen, &picture.image, &encoded))?;
        downloads.now(frames, &encoded)
    }
}

/// Current minus previous position.
fn velocity_px(layer: &Layer, pixel: IVec2) -> Vec2 {
    layer.motion.get(pixel).map_or(Vec2::ZERO, |motion| -Side::Previous.of(motion))
}
