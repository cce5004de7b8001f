/* vblur: motion blur for Vulkan. Generated from capi/src by scripts/generate; do not edit.
 *
 * Start each struct with its init function, then set what you need. Releases only add fields at the end, so a program
 * keeps working with later libraries. A blur is for one thread at a time. */

#ifndef VBLUR_H
#define VBLUR_H

#include <stddef.h>
#include <stdint.h>
#include <vulkan/vulkan.h>

// Motion blur for one view of your renderer. It only records commands, and never submits or waits.
typedef struct VblurBlur VblurBlur;

// After anything but VBLUR_SUCCESS, vblur_error_message() names the cause. Later releases may add codes.
typedef int32_t VblurResult;

// What a velocity of 1 means.
typedef uint32_t VblurVelocityUnit;

// Which motion the velocity image holds. Any that it lacks is reconstructed from depth and previous_clip_from_clip.
typedef uint32_t VblurVelocityCoverage;

// The device and picture that a blur is made for.
typedef struct VblurDesc {
    size_t struct_size;
    // The blur finds every Vulkan function through this, and links to no loader.
    PFN_vkGetInstanceProcAddr get_instance_proc_addr;
    // Its apiVersion must be 1.1 or later. Below 1.3, the device needs the extensions of the two features named below.
    VkInstance instance;
    VkPhysicalDevice physical_device;
    // Vulkan 1.2 or later, made with dynamicRendering and synchronization2 enabled.
    VkDevice device;
    // Optional. Pipelines are built on several threads, so it must not be EXTERNALLY_SYNCHRONIZED.
    VkPipelineCache pipeline_cache;
    // The size of the picture. The colour input and the output may be larger.
    uint32_t width;
    uint32_t height;
    // Any colour-attachment format but an integer one. Default: R16G16B16A16_SFLOAT.
    VkFormat output_format;
    // How many frames may be unfinished at once, counting the one being recorded. Default: 3.
    uint32_t frames_in_flight;
    // Default: UV.
    VblurVelocityUnit velocity_unit;
    // Default: EVERYTHING.
    VblurVelocityCoverage velocity_coverage;
    // Velocity is previous minus current position.
    VkBool32 velocity_points_back;
    // Velocity's y is positive up the picture.
    VkBool32 velocity_y_up;
    // In previous_clip_from_clip, y is positive up the picture, as with a negative viewport height.
    VkBool32 clip_y_up;
    // Nearer surfaces have larger depth values.
    VkBool32 reversed_depth;
    // Names the blur's objects for debuggers; needs VK_EXT_debug_utils.
    VkBool32 debug_names;
    // Records barriers so that the blur waits for all earlier work, and all later work waits for the blur. Default:
    // on. If it is off, your own barriers must make the inputs readable by vertex, fragment and compute shaders, and
    // synchronise the output as a colour attachment.
    VkBool32 outer_barriers;
} VblurDesc;

// One frame's images, as 2D views. The blur does not change their layouts. An image that the filter does not read may
// be null.
typedef struct VblurInputs {
    size_t struct_size;
    // Optional: the previous view-projection matrix times the inverse of the current one, without jitter, as 16 floats
    // in column-major order.
    const float *previous_clip_from_clip;
    // It covers the blur's size. Sampling it must give linear values, as an _SRGB view does, and its format must support
    // linear filtering.
    VkImageView colour;
    VkImageView depth;
    VkImageView velocity;
    // A colour attachment in output_format that covers the blur's size. It must not be colour or previous_colour.
    VkImageView output;
    // Optional: a mask that keeps surfaces sharp, from 0 for full blur to 1 for no blur.
    VkImageView sharp_mask;
    // Optional: the previous frame's colour and velocity. Without them, the blur keeps its own copies.
    VkImageView previous_colour;
    VkImageView previous_velocity;
    // For LAYERED: R32G32B32A32_UINT, filled by vblur_path in velocity.glsl.
    VkImageView paths;
    // For LAYERED, optional: the surfaces just behind the visible ones.
    VkImageView hidden_colour;
    VkImageView hidden_depth;
    VkImageView hidden_paths;
    // The region of depth, velocity, mask, paths and hidden layer that was drawn. Set it when colour has been
    // upscaled. It may change every frame. Default: all zero, which means the same pixels as colour.
    VkRect2D render_rect;
    // The region of colour and output that holds the picture. It may change every frame. Default: all zero, which
    // means the blur's whole size.
    VkRect2D picture_rect;
    // How far jitter shifts the picture right and down, in render pixels. Set it only if velocity includes the jitter.
    float jitter_px[2];
    float previous_jitter_px[2];
    // Multiplies stored velocity. Default: 1.
    float velocity_scale[2];
    // The value that the velocity image is cleared to; see VblurVelocityCoverage. Default: 0.
    float unwritten_velocity[2];
    // SHADER_READ_ONLY_OPTIMAL (the default), READ_ONLY_OPTIMAL or GENERAL. Previous and hidden images share these.
    VkImageLayout colour_layout;
    // As for colour_layout, or any layout in which depth is read-only.
    VkImageLayout depth_layout;
    // As for colour_layout. It also applies to paths.
    VkImageLayout velocity_layout;
    VkImageLayout sharp_mask_layout;
    // COLOR_ATTACHMENT_OPTIMAL (the default), ATTACHMENT_OPTIMAL or GENERAL.
    VkImageLayout output_layout;
    // Pixels by which the inputs extend beyond the output on every side; LAYERED's guard band.
    uint32_t margin;
    // The picture has no depth, as in a 2D game. What moves most is taken to be in front.
    VkBool32 without_depth;
    // These say that depth or velocity is multisampled. The blur takes each pixel's nearest sample.
    VkBool32 multisampled_depth;
    VkBool32 multisampled_velocity;
    // Leave it zero.
    uint32_t reserved;
    // The whole of sharp_mask, whatever its size, is stretched over the picture. Default: its texels are depth's.
    VkBool32 stretches_mask;
    // The time that this frame's velocity covers, not scaled by slow motion. exposure_seconds needs it, and with it a
    // hitch does not lengthen the blur. Default: -1, which means that it is not known.
    float frame_seconds;
} VblurInputs;

typedef uint32_t VblurFilter;

// Where in the exposure the frame's own instant lies.
typedef uint32_t VblurShutterPosition;

// How much RECONSTRUCT spends on a picture.
typedef uint32_t VblurQuality;

// How to blur one frame.
typedef struct VblurSettings {
    size_t struct_size;
    // Default: RECONSTRUCT.
    VblurFilter filter;
    // The shutter angle: 360 times the exposure time, divided by the frame time that velocity covers. Default: 180.
    float shutter_degrees;
    // Default: CENTRE.
    VblurShutterPosition shutter_position;
    // Taps per pixel, up to 256. Default: 0, which lets the filter choose.
    uint32_t samples;
    // These scale the camera's motion and the objects' own motion, from 0 to 16. Default: 1.
    float camera_amount;
    float object_amount;
    // The longest streak allowed, in output pixels. Default: 0, which leaves only the filter's own limit.
    float longest_streak_px;
    // Tells the blur that edge pixels may mix the colours of two surfaces, as after any anti-aliasing. Default: on.
    VkBool32 antialiased;
    // Blurs alpha with colour, which must be premultiplied. Default: alpha passes through.
    VkBool32 blurs_alpha;
    // A debug view that tints each screen tile by how its motion was classified.
    VkBool32 show_tiles;
    // For CAMERA: the taps on each side of the centre, and the gap between them in frames of motion. Default: 0, which
    // derives them from samples and shutter_degrees.
    uint32_t taps_each_way;
    float separation;
    // Draws the check view in place of the blur, and gathers the evidence for vblur_verdict.
    VkBool32 show_check;
    // Leave it zero.
    uint32_t reserved;
    // Default: FULL.
    VblurQuality quality;
    // For RECONSTRUCT: leaves sharp whatever seems to have jumped, as at a spawn, a teleport or a cut. Cuts are found
    // best with previous_clip_from_clip. Default: off.
    VkBool32 guess_jumps;
    // An exposure time to use in place of shutter_degrees. It needs frame_seconds. Default: 0, which uses the angle.
    float exposure_seconds;
    // Scales the motion from the camera's turning and zooming, on top of camera_amount, from 0 to 16. Default: 1.
    float camera_rotation_amount;
    // Like longest_streak_px, as a share of the picture's longer side. Default: 0, which sets no limit.
    float longest_streak;
    // Leave it zero.
    uint32_t reserved_2;
} VblurSettings;

#define VBLUR_SUCCESS 0

// An argument is null, missing or out of range. Nothing was recorded.
#define VBLUR_ERROR_INVALID -1

// The device, or this version of the library, does not support something that was asked for.
#define VBLUR_ERROR_UNSUPPORTED -2

#define VBLUR_ERROR_OUT_OF_MEMORY -3

// Any other failure of a Vulkan call.
#define VBLUR_ERROR_VULKAN -4

// A bug in vblur. Do not submit the command buffer, and destroy the blur.
#define VBLUR_ERROR_INTERNAL -5

// The picture's whole width or height.
#define VBLUR_VELOCITY_UNIT_UV 0

// One pixel of the velocity image.
#define VBLUR_VELOCITY_UNIT_PIXELS 1

// Half of the picture's width or height.
#define VBLUR_VELOCITY_UNIT_NDC 2

#define VBLUR_VELOCITY_COVERAGE_EVERYTHING 0

// The whole motion of moving objects, and unwritten_velocity elsewhere.
#define VBLUR_VELOCITY_COVERAGE_MOVERS 1

// Only what moving objects add to the camera's motion, and unwritten_velocity elsewhere.
#define VBLUR_VELOCITY_COVERAGE_OWN_MOTION 2

// The whole motion of every pixel but the sky's, which is whatever lies on the far plane.
#define VBLUR_VELOCITY_COVERAGE_ALL_BUT_SKY 3

// Copies colour to the output.
#define VBLUR_FILTER_OFF 0

// The camera's motion alone. Reads depth and previous_clip_from_clip.
#define VBLUR_FILTER_CAMERA 1

// Smears each pixel along the longer of its current and previous velocity. Reads velocity.
#define VBLUR_FILTER_OBJECT 2

// Searches for the surface in front at each pixel, at each instant of the exposure. Reads depth and velocity.
#define VBLUR_FILTER_RECONSTRUCT 3

// Like RECONSTRUCT, but follows true curved paths and can show a hidden layer. Reads depth and paths.
#define VBLUR_FILTER_LAYERED 4

#define VBLUR_QUALITY_FULL 0

// Filters long streaks at a reduced size, from 1280x720 up. It then ignores previous_colour and previous_velocity.
#define VBLUR_QUALITY_FAST 1

#define VBLUR_SHUTTER_POSITION_CENTRE 0

// Streaks run ahead of things.
#define VBLUR_SHUTTER_POSITION_START 1

// Streaks trail behind things.
#define VBLUR_SHUTTER_POSITION_END 2

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// The library's version, such as "0.1.0". The text is never freed.
const char *vblur_version(void);

// Fills desc with the defaults. Pass sizeof *desc as struct_size.
VblurResult vblur_desc_init(struct VblurDesc *desc, size_t struct_size);

// Fills inputs with the defaults. Pass sizeof *inputs as struct_size.
VblurResult vblur_inputs_init(struct VblurInputs *inputs, size_t struct_size);

// Fills settings with the defaults. Pass sizeof *settings as struct_size.
VblurResult vblur_settings_init(struct VblurSettings *settings, size_t struct_size);

// Makes a blur, which takes no GPU memory yet; *blur is null on failure. The handles in desc must outlive it.
VblurResult vblur_create(const struct VblurDesc *desc, struct VblurBlur **blur);

// Destroys a blur. The GPU must have finished every frame that it recorded. Null is ignored.
void vblur_destroy(struct VblurBlur *blur);

// Records the blur. It changes the bound pipelines, descriptor sets, push constants, viewport and scissor.
//
// The command buffer must be recording and outside a render pass. Submit it once, in order, and always to the same
// graphics and compute queue. frame_number must differ from one frame to the next, and at most frames_in_flight frames
// may be unfinished, counting this one. The images must live until this frame has finished.
VblurResult vblur_record(struct VblurBlur *blur,
                         VkCommandBuffer command_buffer,
                         uint64_t frame_number,
                         const struct VblurInputs *inputs,
                         const struct VblurSettings *settings);

// Builds every pipeline that these inputs and settings need, so that no frame stalls to build one. No image is
// accessed. Required images may be null, but set the optional ones that you will use.
VblurResult vblur_build_pipelines(struct VblurBlur *blur,
                                  const struct VblurInputs *inputs,
                                  const struct VblurSettings *settings);

// Gets the GPU memory that the blur will hold after recording frames with these inputs and settings. The inputs are as
// for vblur_build_pipelines.
VblurResult vblur_memory_needed(struct VblurBlur *blur,
                                const struct VblurInputs *inputs,
                                const struct VblurSettings *settings,
                                uint64_t *bytes);

// The GPU memory that the blur holds now.
VblurResult vblur_memory_bytes(struct VblurBlur *blur, uint64_t *bytes);

// Writes, into text, whether the last few finished frames that had show_check on agree with their pictures. It starts
// with "Right", "Wrong" or "No verdict yet", and names the cure for a fault. The text is cut to fit size bytes with
// its NUL; 512 are enough.
VblurResult vblur_verdict(struct VblurBlur *blur, char *text, size_t size);

// Sets the output's size. Images of the old size are freed once the frames in flight are done with them.
VblurResult vblur_resize(struct VblurBlur *blur, uint32_t width, uint32_t height);

// Forgets the previous frame. Call it before the first frame of a new shot.
VblurResult vblur_camera_cut(struct VblurBlur *blur);

// Returns the message for the last failed call on this thread. It is never null, and is valid until the thread's next
// failure.
const char *vblur_error_message(void);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* VBLUR_H */
