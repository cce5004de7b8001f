//! What a C caller fills in, and what it means in Rust. Enums are plain integers, as C may put any value in one.

use ash::vk::{self, Handle};
use blur::{
    BlurDesc, BlurSettings, Error, Filter, HiddenLayer, Inputs, Layouts, Quality, Result, ShutterPosition,
    VelocityCoverage, VelocityUnit,
};

use crate::growable::Growable;
use crate::vulkan::{
    PFN_vkGetInstanceProcAddr, VkBool32, VkDevice, VkFormat, VkImageLayout, VkImageView, VkInstance, VkPhysicalDevice,
    VkPipelineCache, VkRect2D,
};

/// What a velocity of 1 means.
pub type VblurVelocityUnit = u32;
/// The picture's whole width or height.
pub const VBLUR_VELOCITY_UNIT_UV: VblurVelocityUnit = 0;
/// One pixel of the velocity image.
pub const VBLUR_VELOCITY_UNIT_PIXELS: VblurVelocityUnit = 1;
/// Half of the picture's width or height.
pub const VBLUR_VELOCITY_UNIT_NDC: VblurVelocityUnit = 2;

/// Which motion the velocity image holds. Any that it lacks is reconstructed from depth and previous_clip_from_clip.
pub type VblurVelocityCoverage = u32;
pub const VBLUR_VELOCITY_COVERAGE_EVERYTHING: VblurVelocityCoverage = 0;
/// The whole motion of moving objects, and unwritten_velocity elsewhere.
pub const VBLUR_VELOCITY_COVERAGE_MOVERS: VblurVelocityCoverage = 1;
/// Only what moving objects add to the camera's motion, and unwritten_velocity elsewhere.
pub const VBLUR_VELOCITY_COVERAGE_OWN_MOTION: VblurVelocityCoverage = 2;
/// The whole motion of every pixel but the sky's, which is whatever lies on the far plane.
pub const VBLUR_VELOCITY_COVERAGE_ALL_BUT_SKY: VblurVelocityCoverage = 3;

pub type VblurFilter = u32;
/// Copies colour to the output.
pub const VBLUR_FILTER_OFF: VblurFilter = 0;
/// The camera's motion alone. Reads depth and previous_clip_from_clip.
pub const VBLUR_FILTER_CAMERA: VblurFilter = 1;
/// Smears each pixel along the longer of its current and previous velocity. Reads velocity.
pub const VBLUR_FILTER_OBJECT: VblurFilter = 2;
/// Searches for the surface in front at each pixel, at each instant of the exposure. Reads depth and velocity.
pub const VBLUR_FILTER_RECONSTRUCT: VblurFilter = 3;
/// Like RECONSTRUCT, but follows true curved paths and can show a hidden layer. Reads depth and paths.
pub const VBLUR_FILTER_LAYERED: VblurFilter = 4;

/// How much RECONSTRUCT spends on a picture.
pub type VblurQuality = u32;
pub const VBLUR_QUALITY_FULL: VblurQuality = 0;
/// Filters long streaks at a reduced size, from 1280x720 up. It then ignores previous_colour and previous_velocity.
pub const VBLUR_QUALITY_FAST: VblurQuality = 1;

/// Where in the exposure the frame's own instant lies.
pub type VblurShutterPosition = u32;
pub const VBLUR_SHUTTER_POSITION_CENTRE: VblurShutterPosition = 0;
/// Streaks run ahead of things.
pub const VBLUR_SHUTTER_POSITION_START: VblurShutterPosition = 1;
/// Streaks trail behind things.
pub const VBLUR_SHUTTER_POSITION_END: VblurShutterPosition = 2;

/// The device and picture that a blur is made for.
#[repr(C)]
pub struct VblurDesc {
    pub struct_size: usize,
    /// The blur finds every Vulkan function through this, and links to no loader.
    pub get_instance_proc_addr: PFN_vkGetInstanceProcAddr,
    /// Its apiVersion must be 1.1 or later. Below 1.3, the device needs the extensions of the two features named below.
    pub instance: VkInstance,
    pub physical_device: VkPhysicalDevice,
    /// Vulkan 1.2 or later, made with dynamicRendering and synchronization2 enabled.
    pub device: VkDevice,
    /// Optional. Pipelines are built on several threads, so it must not be EXTERNALLY_SYNCHRONIZED.
    pub pipeline_cache: VkPipelineCache,
    /// The size of the picture. The colour input and the output may be larger.
    pub width: u32,
    pub height: u32,
    /// Any colour-attachment format but an integer one. Default: R16G16B16A16_SFLOAT.
    pub output_format: VkFormat,
    /// How many frames may be unfinished at once, counting the one being recorded. Default: 3.
    pub frames_in_flight: u32,
    /// Default: UV.
    pub velocity_unit: VblurVelocityUnit,
    /// Default: EVERYTHING.
    pub velocity_coverage: VblurVelocityCoverage,
    /// Velocity is previous minus current position.
    pub velocity_points_back: VkBool32,
    /// Velocity's y is positive up the picture.
    pub velocity_y_up: VkBool32,
    /// In previous_clip_from_clip, y is positive up the picture, as with a negative viewport height.
    pub clip_y_up: VkBool32,
    /// Nearer surfaces have larger depth values.
    pub reversed_depth: VkBool32,
    /// Names the blur's objects for debuggers; needs VK_EXT_debug_utils.
    pub debug_names: VkBool32,
    /// Records barriers so that the blur waits for all earlier work, and all later work waits for the blur. Default:
    /// on. If it is off, your own barriers must make the inputs readable by vertex, fragment and compute shaders, and
    /// synchronise the output as a colour attachment.
    pub outer_barriers: VkBool32,
}

/// One frame's images, as 2D views. The blur does not change their layouts. An image that the filter does not read may
/// be null.
#[repr(C)]
pub struct VblurInputs {
    pub struct_size: usize,
    /// Optional: the previous view-projection matrix times the inverse of the current one, without jitter, as 16 floats
    /// in column-major order.
    pub previous_clip_from_clip: *const f32,
    /// It covers the blur's size. Sampling it must give linear values, as an _SRGB view does, and its format must support
    /// linear filtering.
    pub colour: VkImageView,
    pub depth: VkImageView,
    pub velocity: VkImageView,
    /// A colour attachment in output_format that covers the blur's size. It must not be colour or previous_colour.
    pub output: VkImageView,
    /// Optional: a mask that keeps surfaces sharp, from 0 for full blur to 1 for no blur.
    pub sharp_mask: VkImageView,
    /// Optional: the previous frame's colour and velocity. Without them, the blur keeps its own copies.
    pub previous_colour: VkImageView,
    pub previous_velocity: VkImageView,
    /// For LAYERED: R32G32B32A32_UINT, filled by vblur_path in velocity.glsl.
    pub paths: VkImageView,
    /// For LAYERED, optional: the surfaces just behind the visible ones.
    pub hidden_colour: VkImageView,
    pub hidden_depth: VkImageView,
    pub hidden_paths: VkImageView,
    /// The region of depth, velocity, mask, paths and hidden layer that was drawn. Set it when colour has been
    /// upscaled. It may change every frame. Default: all zero, which means the same pixels as colour.
    pub render_rect: VkRect2D,
    /// The region of colour and output that holds the picture. It may change every frame. Default: all zero, which
    /// means the blur's whole size.
    pub picture_rect: VkRect2D,
    /// How far jitter shifts the picture right and down, in render pixels. Set it only if velocity includes the jitter.
    pub jitter_px: [f32; 2],
    pub previous_jitter_px: [f32; 2],
    /// Multiplies stored velocity. Default: 1.
    pub velocity_scale: [f32; 2],
    /// The value that the velocity image is cleared to; see VblurVelocityCoverage. Default: 0.
    pub unwritten_velocity: [f32; 2],
    /// SHADER_READ_ONLY_OPTIMAL (the default), READ_ONLY_OPTIMAL or GENERAL. Previous and hidden images share these.
    pub colour_layout: VkImageLayout,
    /// As for colour_layout, or any layout in which depth is read-only.
    pub depth_layout: VkImageLayout,
    /// As for colour_layout. It also applies to paths.
    pub velocity_layout: VkImageLayout,
    pub sharp_mask_layout: VkImageLayout,
    /// COLOR_ATTACHMENT_OPTIMAL (the default), ATTACHMENT_OPTIMAL or GENERAL.
    pub output_layout: VkImageLayout,
    /// Pixels by which the inputs extend beyond the output on every side; LAYERED's guard band.
    pub margin: u32,
    /// The picture has no depth, as in a 2D game. What moves most is taken to be in front.
    pub without_depth: VkBool32,
    /// These say that depth or velocity is multisampled. The blur takes each pixel's nearest sample.
    pub multisampled_depth: VkBool32,
    pub multisampled_velocity: VkBool32,
    /// Leave it zero.
    pub reserved: u32,
    /// The whole of sharp_mask, whatever its size, is stretched over the picture. Default: its texels are depth's.
    pub stretches_mask: VkBool32,
    /// The time that this frame's velocity covers, not scaled by slow motion. exposure_seconds needs it, and with it a
    /// hitch does not lengthen the blur. Default: -1, which means that it is not known.
    pub frame_seconds: f32,
}

/// How to blur one frame.
#[repr(C)]
pub struct VblurSettings {
    pub struct_size: usize,
    /// Default: RECONSTRUCT.
    pub filter: VblurFilter,
    /// The shutter angle: 360 times the exposure time, divided by the frame time that velocity covers. Default: 180.
    pub shutter_degrees: f32,
    /// Default: CENTRE.
    pub shutter_position: VblurShutterPosition,
    /// Taps per pixel, up to 256. Default: 0, which lets the filter choose.
    pub samples: u32,
    /// These scale the camera's motion and the objects' own motion, from 0 to 16. Default: 1.
    pub camera_amount: f32,
    pub object_amount: f32,
    /// The longest streak allowed, in output pixels. Default: 0, which leaves only the filter's own limit.
    pub longest_streak_px: f32,
    /// Tells the blur that edge pixels may mix the colours of two surfaces, as after any anti-aliasing. Default: on.
    pub antialiased: VkBool32,
    /// Blurs alpha with colour, which must be premultiplied. Default: alpha passes through.
    pub blurs_alpha: VkBool32,
    /// A debug view that tints each screen tile by how its motion was classified.
    pub show_tiles: VkBool32,
    /// For CAMERA: the taps on each side of the centre, and the gap between them in frames of motion. Default: 0, which
    /// derives them from samples and shutter_degrees.
    pub taps_each_way: u32,
    pub separation: f32,
    /// Draws the check view in place of the blur, and gathers the evidence for vblur_verdict.
    pub show_check: VkBool32,
    /// Leave it zero.
    pub reserved: u32,
    /// Default: FULL.
    pub quality: VblurQuality,
    /// For RECONSTRUCT: leaves sharp whatever seems to have jumped, as at a spawn, a teleport or a cut. Cuts are found
    /// best with previous_clip_from_clip. Default: off.
    pub guess_jumps: VkBool32,
    /// An exposure time to use in place of shutter_degrees. It needs frame_seconds. Default: 0, which uses the angle.
    pub exposure_seconds: f32,
    /// Scales the motion from the camera's turning and zooming, on top of camera_amount, from 0 to 16. Default: 1.
    pub camera_rotation_amount: f32,
    /// Like longest_streak_px, as a share of the picture's longer side. Default: 0, which sets no limit.
    pub longest_streak: f32,
    /// Leave it zero.
    pub reserved_2: u32,
}

macro_rules! growable {
    ($($name:ident: first had $words:literal words and $bytes:literal bytes, ends in $last:ident;)*) => {$(
        // SAFETY: its fields are integers, floats, handles and optional pointers, and its end is checked below.
        unsafe impl Growable for $name {
            const NAME: &'static str = stringify!($name);
            const LEAST_SIZE: usize = $words * size_of::<usize>() + $bytes;
        }
        const _: () = assert!(std::mem::offset_of!($name, $last) + 4 == size_of::<$name>());
    )*};
}

growable! {
    VblurDesc: first had 5 words and 56 bytes, ends in outer_barriers;
    VblurInputs: first had 2 words and 176 bytes, ends in frame_seconds;
    VblurSettings: first had 1 words and 48 bytes, ends in reserved_2;
}

/// `values` is in the order of the C constants.
fn one_of<T: Copy>(name: &str, value: u32, values: &[T]) -> Result<T> {
    let found = values.get(value as usize).copied();
    found.ok_or_else(|| Error::Invalid(format!("{name} is {value}, which is none of its constants")))
}

impl Default for VblurDesc {
    fn default() -> Self {
        Self {
            output_format: vk::Format::R16G16B16A16_SFLOAT,
            frames_in_flight: 3,
            outer_barriers: vk::TRUE,
            // SAFETY: a `Growable` takes any bits.
            ..unsafe { std::mem::zeroed() }
        }
    }
}

impl VblurDesc {
    pub(crate) fn in_rust<'a>(&self, instance: &'a ash::Instance, device: &'a ash::Device) -> Result<BlurDesc<'a>> {
        let mut desc = BlurDesc::new(instance, self.physical_device, device, [self.width, self.height]);
        desc.output_format = self.output_format;
        desc.frames_in_flight = self.frames_in_flight;
        desc.pipeline_cache = self.pipeline_cache;
        desc.debug_names = self.debug_names != 0;
        desc.outer_barriers = self.outer_barriers != 0;
        let units = [VelocityUnit::Uv, VelocityUnit::Pixels, VelocityUnit::Ndc];
        let coverages = [
            VelocityCoverage::Everything,
            VelocityCoverage::Movers,
            VelocityCoverage::OwnMotion,
            VelocityCoverage::AllButSky,
        ];
        let conventions = &mut desc.conventions;
        conventions.velocity_unit = one_of("velocity_unit", self.velocity_unit, &units)?;
        conventions.velocity_coverage = one_of("velocity_coverage", self.velocity_coverage, &coverages)?;
        conventions.velocity_points_back = self.velocity_points_back != 0;
        conventions.velocity_y_up = self.velocity_y_up != 0;
        conventions.clip_y_up = self.clip_y_up != 0;
        conventions.reversed_depth = self.reversed_depth != 0;
        Ok(desc)
    }
}

const UNKNOWN_SECONDS: f32 = -1.0;

impl Default for VblurInputs {
    fn default() -> Self {
        let layouts = Layouts::default();
        Self {
            velocity_scale: [1.0; 2],
            frame_seconds: UNKNOWN_SECONDS,
            colour_layout: layouts.colour,
            depth_layout: layouts.depth,
            velocity_layout: layouts.velocity,
            sharp_mask_layout: layouts.sharp_mask,
            output_layout: layouts.output,
            // SAFETY: a `Growable` takes any bits.
            ..unsafe { std::mem::zeroed() }
        }
    }
}

impl VblurInputs {
    /// # Safety
    /// The matrix is null or has 16 floats.
    pub(crate) unsafe fn in_rust(&self) -> Inputs {
        let view = |view: vk::ImageView| (!view.is_null()).then_some(view);
        let rect = |rect: vk::Rect2D| (rect != vk::Rect2D::default()).then_some(rect);
        let mut inputs = Inputs::new(self.colour, self.depth, self.velocity, self.output);
        // SAFETY: the caller's promise.
        inputs.previous_clip_from_clip =
            unsafe { self.previous_clip_from_clip.cast::<[[f32; 4]; 4]>().as_ref() }.copied();
        inputs.sharp_mask = view(self.sharp_mask);
        inputs.previous_colour = view(self.previous_colour);
        inputs.previous_velocity = view(self.previous_velocity);
        inputs.paths = view(self.paths);
        let has_hidden = [self.hidden_colour, self.hidden_depth, self.hidden_paths].iter().any(|view| !view.is_null());
        inputs.hidden = has_hidden.then(|| HiddenLayer::new(self.hidden_colour, self.hidden_depth, self.hidden_paths));
        inputs.render_rect = rect(self.render_rect);
        inputs.picture_rect = rect(self.picture_rect);
        inputs.jitter_px = self.jitter_px;
        inputs.previous_jitter_px = self.previous_jitter_px;
        inputs.velocity_scale = self.velocity_scale;
        inputs.unwritten_velocity = self.unwritten_velocity;
        inputs.layouts.colour = self.colour_layout;
        inputs.layouts.depth = self.depth_layout;
        inputs.layouts.velocity = self.velocity_layout;
        inputs.layouts.sharp_mask = self.sharp_mask_layout;
        inputs.layouts.output = self.output_layout;
        inputs.margin = self.margin;
        inputs.without_depth = self.without_depth != 0;
        inputs.multisampled_depth = self.multisampled_depth != 0;
        inputs.multisampled_velocity = self.multisampled_velocity != 0;
        inputs.stretches_mask = self.stretches_mask != 0;
        inputs.frame_seconds = Some(self.frame_seconds).filter(|&seconds| seconds != UNKNOWN_SECONDS);
        inputs
    }
}

impl Default for VblurSettings {
    fn default() -> Self {
        let settings = BlurSettings::default();
        Self {
            filter: VBLUR_FILTER_RECONSTRUCT,
            shutter_degrees: settings.shutter_degrees,
            camera_amount: settings.camera_amount,
            object_amount: settings.object_amount,
            camera_rotation_amount: settings.camera_rotation_amount,
            antialiased: settings.antialiased.into(),
            // SAFETY: a `Growable` takes any bits.
            ..unsafe { std::mem::zeroed() }
        }
    }
}

impl VblurSettings {
    pub(crate) fn in_rust(&self) -> Result<BlurSettings> {
        fn unless_zero<T: Default + PartialEq>(value: T) -> Option<T> {
            (value != T::default()).then_some(value)
        }
        let filters = [Filter::Off, Filter::Camera, Filter::Object, Filter::Reconstruct, Filter::Layered];
        let positions = [ShutterPosition::Centre, ShutterPosition::Start, ShutterPosition::End];
        let mut settings = BlurSettings::default();
        settings.filter = one_of("filter", self.filter, &filters)?;
        settings.quality = one_of("quality", self.quality, &[Quality::Full, Quality::Fast])?;
        settings.shutter_degrees = self.shutter_degrees;
        settings.shutter_position = one_of("shutter_position", self.shutter_position, &positions)?;
        settings.samples = unless_zero(self.samples);
        settings.camera_amount = self.camera_amount;
        settings.object_amount = self.object_amount;
        settings.longest_streak_px = unless_zero(self.longest_streak_px);
        settings.antialiased = self.antialiased != 0;
        settings.blurs_alpha = self.blurs_alpha != 0;
        settings.show_check = self.show_check != 0;
        settings.show_tiles = self.show_tiles != 0;
        settings.taps_each_way = unless_zero(self.taps_each_way);
        settings.separation = unless_zero(self.separation);
        settings.guess_jumps = self.guess_jumps != 0;
        settings.exposure_seconds = unless_zero(self.exposure_seconds);
        settings.camera_rotation_amount = self.camera_rotation_amount;
        settings.longest_streak = unless_zero(self.longest_streak);
        Ok(settings)
    }
}

#[test]
fn the_defaults_are_those_of_the_rust_library() {
    assert_eq!(VblurSettings::default().in_rust().unwrap(), BlurSettings::default());
    let null = vk::ImageView::null();
    // SAFETY: the matrix is null.
    let inputs = unsafe { VblurInputs::default().in_rust() };
    assert_eq!(format!("{inputs:?}"), format!("{:?}", Inputs::new(null, null, null, null)));
}
