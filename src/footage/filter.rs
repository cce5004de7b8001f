//! Runs a frame, and then its light passes, through the blur.

use ash::vk::{self, Format};
use exr::meta::attribute::SampleType;
use glam::{UVec2, Vec4};
use vblur_plan::given::Extras;

use super::estimate::Estimated;
use super::frame::Frame;
use super::grid::{Grid, Window};
use super::layer::{Beside, Layer};
use super::options::Options;
use super::plane::Plane;
use super::prepare::front::{Front, pack, with_true_motion};
use super::prepare::grown::Grown;
use super::prepare::neighbours::{Neighbourhood, Shot};
use super::prepare::paths::Path;
use super::prepare::unseen;
use super::read::others::Kind;
use super::upload::{FLOATS, Uploader, depth};
use super::vectors::Side;
use super::{lights, views};
use crate::error::{Error, Result};
use crate::gpu::context::Context;
use crate::gpu::download::{Download, Downloads};
use crate::gpu::encode::Encoding;
use crate::gpu::frames::Frames;
use crate::gpu::instance::Instance;
use crate::gpu::memory::Image;
use crate::gpu::screen::ScreenPasses;
use crate::{Blur, BlurDesc, BlurSettings, Filter, HiddenLayer, Inputs, VelocityUnit};

/// A finished picture, still on the device.
pub struct Filtered {
    pub window: Window,
    image: Image,
    /// The channels of each of the frame's kept passes.
    pub kept: Vec<Vec<Plane>>,
}

pub struct Filters {
    uploader: Uploader,
    blur: Blur,
    screen: ScreenPasses,
    downloads: Downloads,
    pub keeps_floats: bool,
}

/// What `layered` needs of surfaces that the frame does not show.
type Unseen<'a> = (Front<'a>, Grown);

impl Filters {
    /// With `keeps_floats`, colour stays 32-bit if the device can filter and blend that format.
    pub fn new(options: &Options, keeps_floats: bool) -> Result<Self> {
        use vk::FormatFeatureFlags as Feature;
        let instance = Instance::new(&[], options.validation.as_ref())?;
        let frames = Frames::new(Context::new(&instance, options.device.as_deref(), None)?)?;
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
        Ok(Self {
            uploader: Uploader::new(frames, colour_format),
            blur,
            screen,
            downloads: Downloads::default(),
            keeps_floats,
        })
    }

    pub fn blur(
        &mut self,
        around: &Neighbourhood<'_>,
        estimates: &Estimated<'_>,
        settings: &BlurSettings,
    ) -> Result<Filtered> {
        let window = around.frame.layer.window();
        let shot = estimates.shot();
        let (layer, image) = (with_true_motion(&shot), self.output(around.frame, window.size())?);
        self.blur.resize(window.size().into())?;
        self.blur.camera_cut();
        let (inputs, unseen) = match settings.filter {
            Filter::Layered => {
                self.layered_inputs(&shot, &layer, settings).map(|(inputs, unseen)| (inputs, Some(unseen)))?
            }
            _ => (self.engine_inputs(&shot, &layer, settings, &image)?, None),
        };
        let (frame, mut kept, mut spare) = (around.frame, Vec::new(), None);
        let (inputs, mask) = (self.masked(inputs, frame)?, frame.sharp_mask.as_deref());
        self.record(&inputs, (settings, Extras::default()), &image)?;
        let is_unfinished = estimates.overlay.is_some() || mask.is_some();
        let beauty = is_unfinished.then(|| self.fetch(&image, window)).transpose()?;
        let sharp = mask.map(|mask| (mask, &frame.layer.colour));
        let beauty = beauty.map(|blurred| finished(blurred, estimates.overlay.as_ref(), sharp));

        for (pass, planes) in frame.chosen.kept.iter().zip(&*frame.kept) {
            let is_alpha = pass.kind == Kind::Matte && lights::is_beautys_alpha(frame, &planes[0]);
            let blurred =
                match (pass.kind != Kind::Data && !is_alpha).then(|| lights::as_picture(frame, pass)).flatten() {
                    Some(mut colour) => {
                        let beside =
                            around.beside.map(|other| lights::as_picture(other.filter(|_| unseen.is_some())?, pass));
                        let (beside, sharp) = (beside.each_ref().map(Option::as_ref), mask.map(|_| colour.clone()));
                        let overlay = estimates.repeat_on(pass, &mut colour, beside);
                        let output = spare.take().map_or_else(|| self.output(frame, window.size()), Ok)?;
                        let mark = self.uploader.mark();
                        let inputs = self.recoloured(inputs, unseen.as_ref(), &colour, beside)?;
                        let as_beauty = Extras { keeps_weights: true, ..Extras::default() };
                        self.record(&inputs, (settings, as_beauty), &output)?;
                        self.uploader.release_since(mark);
                        finished(self.fetch(spare.insert(output), window)?, overlay.as_ref(), mask.zip(sharp.as_ref()))
                    }
                    None if is_alpha => beauty.clone().map_or_else(|| self.fetch(&image, window), Ok)?,
                    None => {
                        kept.push(planes.clone());
                        continue;
                    }
                };
            let lanes = if pass.kind == Kind::Matte { 3..4 } else { 0..3 };
            kept.push(
                lanes
                    .zip(planes)
                    .map(|(lane, own)| Plane::of_lane(&blurred, lane, own.kind() == SampleType::F32))
                    .collect(),
            );
        }
        // This comes last, because it discards the weights that the passes use.
        beauty.iter().try_for_each(|beauty| self.show(beauty, &image))?;
        self.uploader.next_frame();
        Ok(Filtered { window, image, kept })
    }

    fn layered_inputs<'a>(
        &mut self,
        shot: &'a Shot<'a>,
        layer: &'a Layer,
        settings: &BlurSettings,
    ) -> Result<(Inputs, Unseen<'a>)> {
        let (reach_frames, none, uploader) =
            (settings.side_ends_frames().x.abs(), vk::ImageView::null(), &mut self.uploader);
        // Filling in unseen surfaces is mostly single-threaded, so the two layers are prepared in parallel.
        let (hidden, visible) = rayon::join(
            || unseen::behind(shot, layer, reach_frames),
            || {
                let front = Front::new(shot, layer, reach_frames);
                let window = front.window();
                let colour = uploader.every_colour(window, |pixel| front.colour(pixel))?;
                let mut inputs =
                    Inputs::new(colour, uploader.every(window, |pixel| depth(front.nearness(pixel)))?, none, none);
                inputs.paths = Some(uploader.every(window, |pixel| pack(front.path(pixel), settings))?);
                inputs.margin = front.margin;
                Ok((inputs, front))
            },
        );
        let (mut inputs, front): (Inputs, Front<'_>) = visible?;
        if hidden.surfaces().next().is_some() {
            let window = front.window();
            inputs.hidden = Some(HiddenLayer::new(
                uploader.some_colours(window, hidden.surfaces().map(|(pixel, surface)| (pixel, surface.colour)))?,
                uploader.some(window, hidden.surfaces().map(|(pixel, surface)| (pixel, depth(surface.nearness))))?,
                uploader.some(
                    window,
                    hidden.surfaces().map(|(pixel, surface)| (pixel, pack(Path::through(surface.motion), settings))),
                )?,
            ));
        }
        Ok((inputs, (front, hidden)))
    }

    /// The same inputs, with a light pass in place of the beauty.
    fn recoloured(
        &mut self,
        mut inputs: Inputs,
        unseen: Option<&Unseen<'_>>,
        colour: &Grid<Vec4>,
        beside: Beside<'_>,
    ) -> Result<Inputs> {
        let Some((front, hidden)) = unseen else {
            return Ok(Inputs { colour: self.uploader.every_colour(colour.window, |pixel| colour[pixel])?, ..inputs });
        };
        inputs.colour = self.uploader.every_colour(front.window(), front.recoloured(colour, beside))?;
        if let Some(layer) = &mut inputs.hidden {
            layer.colour =
                self.uploader.some_colours(front.window(), hidden.grown_colours(&hidden.recoloured(colour, beside)))?;
        }
        Ok(inputs)
    }

    /// Uses only what a game engine would have: this frame's backward vectors, and the previous frame.
    fn engine_inputs(
        &mut self,
        shot: &Shot<'_>,
        layer: &Layer,
        settings: &BlurSettings,
        output: &Image,
    ) -> Result<Inputs> {
        let mut inputs = self.upload_frame(layer)?;
        // `Reconstruct` judges the previous frame by its colour, which would differ from one light pass to another.
        let has_light_passes = shot.frame.chosen.kept.iter().any(|pass| pass.kind != Kind::Data);
        let looks_back =
            settings.filter == Filter::Object || (settings.filter == Filter::Reconstruct && !has_light_passes);
        let previous = shot.neighbour(Side::Previous).filter(|previous| previous.layer.window() == layer.window());
        if let Some(previous) = previous.filter(|_| looks_back) {
            // Blur the previous frame first, to build history as in an engine. With one tap that is cheap.
            let earlier = self.upload_frame(&previous.layer)?;
            self.record(&earlier, (&changed!(*settings, samples = Some(1)), Extras::default()), output)?;
            (inputs.previous_colour, inputs.previous_velocity) = (Some(earlier.colour), Some(earlier.velocity));
        }
        Ok(inputs)
    }

    fn upload_frame(&mut self, layer: &Layer) -> Result<Inputs> {
        Ok(Inputs::new(
            self.uploader.every_colour(layer.window(), |pixel| layer.colour[pixel])?,
            self.uploader.every(layer.window(), |pixel| depth(layer.nearness[pixel]))?,
            self.uploader.every(layer.window(), |pixel| layer.velocity_px(pixel))?,
            vk::ImageView::null(),
        ))
    }

    /// With the frame's mask, so that no streak leaves what stays sharp.
    fn masked(&mut self, inputs: Inputs, frame: &Frame) -> Result<Inputs> {
        let window = frame.layer.window().grown(inputs.margin as i32);
        let sharp_mask = frame.sharp_mask.as_ref().map(|mask| self.uploader.every(window, |pixel| mask.clamped(pixel)));
        Ok(Inputs { sharp_mask: sharp_mask.transpose()?, ..inputs })
    }

    fn record(&mut self, inputs: &Inputs, settings: (&BlurSettings, Extras), output: &Image) -> Result<()> {
        let (Self { uploader, blur, .. }, inputs) = (self, &Inputs { output: output.view(), ..*inputs });
        uploader.frames.run(|frame| {
            // SAFETY: uploads leave the inputs readable, and every earlier frame has been waited for.
            let record =
                || unsafe { blur.record_with(frame.commands.raw, frame.number, inputs, settings, &mut |_| {}) };
            frame.commands.lend(output, record)
        })
    }

    fn fetch(&mut self, image: &Image, window: Window) -> Result<Grid<Vec4>> {
        Ok(floats(&self.downloads.now(&mut self.uploader.frames, image)?, window))
    }

    /// Copies a picture into `output`.
    fn show(&mut self, picture: &Grid<Vec4>, output: &Image) -> Result<()> {
        let (colour, none) =
            (self.uploader.every_colour(picture.window, |pixel| picture[pixel])?, vk::ImageView::null());
        let copy = changed!(BlurSettings::default(), filter = Filter::Off, blurs_alpha = true);
        self.blur.resize(picture.window.size().into())?;
        self.record(&Inputs::new(colour, none, none, none), (&copy, Extras::default()), output)
    }

    pub fn view_estimates(&mut self, around: &Neighbourhood<'_>, estimates: &Estimated<'_>) -> Result<Filtered> {
        let picture = views::estimates(&around.frame.layer.colour, &estimates.acted);
        let image = self.output(around.frame, picture.window.size())?;
        self.show(&picture, &image)?;
        self.uploader.next_frame();
        Ok(Filtered { window: picture.window, image, kept: Vec::new() })
    }

    /// `view` is one of the `VIEW_` constants.
    pub fn view(&mut self, around: &Neighbourhood<'_>, estimates: &Estimated<'_>, view: u32) -> Result<Filtered> {
        let window = around.frame.format().display;
        let image = self.output(around.frame, window.size())?;
        views::draw((&mut self.uploader, &mut self.screen), &estimates.shot().frame.layer, window, view, &image)?;
        self.uploader.next_frame();
        Ok(Filtered { window, image, kept: Vec::new() })
    }

    fn output(&self, frame: &Frame, size: UVec2) -> Result<Image> {
        let device = self.uploader.frames.device();
        // Leave room for the widest margin.
        let longest = device.max_side() * 8 / 9 - 16;
        if size.max_element() > longest {
            let reason =
                format!("it is {}x{}, and this device takes sides up to {longest}; crop or shrink it", size.x, size.y);
            return Err(Error::File { path: frame.paths.colour.clone(), reason });
        }
        Image::target(device, "output", size, self.uploader.colour_format)
    }

    pub fn download_floats(&mut self, picture: &Filtered) -> Result<Download> {
        self.downloads.now(&mut self.uploader.frames, &picture.image)
    }

    /// Downloads the part of the picture inside `display`, encoded for display in this format.
    pub fn download_encoded(
        &mut self,
        picture: &Filtered,
        display: Window,
        encoding: Encoding,
        format: Format,
    ) -> Result<Download> {
        let Self { uploader: Uploader { frames, .. }, screen, downloads, .. } = self;
        let encoded = Image::target(frames.device(), "the encoded frame", display.size(), format)?;
        let encoding = Encoding { corner_px: display.first - picture.window.first, ..encoding };
        frames.run(|frame| encoding.record(frame, screen, &picture.image, &encoded))?;
        downloads.now(frames, &encoded)
    }
}

/// Adds the estimates' overlay to a blurred picture, and puts the sharp one back as far as its mask says.
fn finished(
    mut blurred: Grid<Vec4>,
    overlay: Option<&Grid<Vec4>>,
    sharp: Option<(&Grid<f32>, &Grid<Vec4>)>,
) -> Grid<Vec4> {
    blurred.update(|pixel, colour| {
        *colour += overlay.map_or(Vec4::ZERO, |overlay| overlay[pixel]);
        if let Some((mask, sharp)) = sharp {
            *colour = *colour * (1.0 - mask[pixel]) + sharp[pixel] * mask[pixel];
        }
    });
    blurred
}

pub fn floats(download: &Download, window: Window) -> Grid<Vec4> {
    let mut floats: Grid<Vec4> = Grid::zeroed(window);
    download.copy_floats(bytemuck::cast_slice_mut(&mut floats.values));
    floats
}
