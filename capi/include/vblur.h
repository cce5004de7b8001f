/* vblur: motion blur for Vulkan. Generated from capi/src by scripts/header; do not edit.
 *
 * Start each struct with its init function, then set what you need. Releases only add fields at the end, so a program
 * keeps working with later libraries. A blur is for one thread at a time. */

#ifndef VBLUR_H
#define VBLUR_H

#include <stddef.h>
#include <stdint.h>
#include <vulkan/vulkan.h>

// Motion blur for one view of your renderer. It submits nothing and waits for nothing.
typedef struct VblurBlur VblurBlur;

// After anything but VBLUR_SUCCESS, vblur_error_message() names the cause. Later releases may add codes.
typedef int32_t VblurResult;

// What a velocity of 1 means.
typedef uint32_t VblurVelocityUnit;

// Which motion the velocity image holds. What it lacks is rebuilt from depth and previous_clip_from_clip.
typedef uint32_t VblurVelocityCoverage;

// The device and picture that a blur is made for.
typedef struct VblurDesc {
    size_t struct_size;
    // The blur finds every Vulkan function through this, and links to no loader.
    PFN_vkGetInstanceProcAddr get_instance_proc_addr;
    VkInstance instance;
    VkPhysicalDevice physical_device;
    // Vulkan 1.2 or later, made with dynamicRendering and synchronization2 enabled.
    VkDevice device;
    // Optional. Pipelines are built on several threads, so it must not be EXTERNALLY_SYNCHRONIZED.
    VkPipelineCache pipeline_cache;
    // Of the colour input and the output.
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
    // Nearer is larger.
    VkBool32 reversed_depth;
    // Names the blur's objects for debuggers; needs VK_EXT_debug_utils.
    VkBool32 debug_names;
    // The blur waits for all earlier work, and all later work waits for it. Default: on. Without it, your barriers
    // make the inputs readable by vertex, fragment and compute shaders, and order the output as a colour attachment.
    VkBool32 outer_barriers;
} VblurDesc;

// One frame's images: single-sampled 2D views, which stay in their layouts. One that is not read may be null.
typedef struct VblurInputs {
    size_t struct_size;
    // Optional: 16 floats by columns, the previous view-projection times the inverse of the current, without jitter.
    const float *previous_clip_from_clip;
    // Of the blur's size. It reads as linear, as an _SRGB view does, and can be filtered linearly.
    VkImageView colour;
    VkImageView depth;
    VkImageView velocity;
    // A colour attachment other than the input, of output_format, that covers the blur's size.
    VkImageView output;
    // Optional: from 0 for a surface's whole blur to 1 for none.
    VkImageView sharp_mask;
    // Optional: the last frame's inputs, which saves the blur copying them.
    VkImageView previous_colour;
    VkImageView previous_velocity;
    // For LAYERED: R32G32B32A32_UINT, filled by vblur_path in velocity.glsl.
    VkImageView paths;
    // For LAYERED, optional: the surfaces just behind the visible ones.
    VkImageView hidden_colour;
    VkImageView hidden_depth;
    VkImageView hidden_paths;
    // The part of depth, velocity, mask, paths and hidden layer that was drawn, where colour has been upscaled. It may
    // change every frame. Default: all zero, for the same pixels as colour.
    VkRect2D render_rect;
    // The part of colour and output that holds the picture. It may change too. Default: all zero, for the whole.
    VkRect2D picture_rect;
    // For velocity that includes jitter: how far that moves the picture right and down, in render pixels.
    float jitter_px[2];
    float previous_jitter_px[2];
    // Multiplies stored velocity. Default: 1.
    float velocity_scale[2];
    // What velocity is cleared to. Default: 0.
    float unwritten_velocity[2];
    // SHADER_READ_ONLY_OPTIMAL (the default), READ_ONLY_OPTIMAL or GENERAL. Previous and hidden images share these.
    VkImageLayout colour_layout;
    // The same, or any in which depth is read-only.
    VkImageLayout depth_layout;
    // Of paths too.
    VkImageLayout velocity_layout;
    VkImageLayout sharp_mask_layout;
    // COLOR_ATTACHMENT_OPTIMAL (the default), ATTACHMENT_OPTIMAL or GENERAL.
    VkImageLayout output_layout;
    // Pixels by which the inputs extend beyond the output on every side; LAYERED's guard band.
    uint32_t margin;
} VblurInputs;

typedef uint32_t VblurFilter;

// Where in the exposure the frame's own instant lies.
typedef uint32_t VblurShutterPosition;

// How to blur one frame.
typedef struct VblurSettings {
    size_t struct_size;
    // Default: RECONSTRUCT.
    VblurFilter filter;
    // 360 times the exposure, over the time that velocity covers. Default: 180.
    float shutter_degrees;
    // Default: CENTRE.
    VblurShutterPosition shutter_position;
    // Up to 256. Default: 0, for the filter's own choice.
    uint32_t samples;
    // These scale the camera's part of the motion and the rest, from 0 to 16. Default: 1.
    float camera_amount;
    float object_amount;
    // In pixels of the output. Default: 0, for no limit but the filter's own.
    float longest_streak_px;
    // A pixel on an edge may hold colour from both sides, as after any anti-aliasing. Default: on.
    VkBool32 antialiased;
    // Blurs alpha with colour, which must be premultiplied. Default: alpha passes through.
    VkBool32 blurs_alpha;
    // Tints tiles by class.
    VkBool32 show_tiles;
    // For CAMERA: taps on each side, and the gap between them in frames. Default: 0, to follow samples and shutter.
    uint32_t taps_each_way;
    float separation;
} VblurSettings;

#define VBLUR_SUCCESS 0

// An argument is null, missing or out of range. Nothing was recorded.
#define VBLUR_ERROR_INVALID -1

// The device, or this release, lacks something.
#define VBLUR_ERROR_UNSUPPORTED -2

#define VBLUR_ERROR_OUT_OF_MEMORY -3

// Any other failure of a Vulkan call.
#define VBLUR_ERROR_VULKAN -4

// A fault in vblur. Do not submit the command buffer, and destroy the blur.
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

// Copies colour to the output.
#define VBLUR_FILTER_OFF 0

// The camera's motion alone. Reads depth and previous_clip_from_clip.
#define VBLUR_FILTER_CAMERA 1

// Along the larger of current and previous velocity. Reads velocity.
#define VBLUR_FILTER_OBJECT 2

// Finds what is in front of each pixel at each instant. Reads depth and velocity.
#define VBLUR_FILTER_RECONSTRUCT 3

// The same search on true paths and a hidden layer. Reads depth and paths.
#define VBLUR_FILTER_LAYERED 4

#define VBLUR_SHUTTER_POSITION_CENTRE 0

// Streaks run ahead of things.
#define VBLUR_SHUTTER_POSITION_START 1

// Streaks trail behind things.
#define VBLUR_SHUTTER_POSITION_END 2

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// Sets the defaults. Give sizeof *desc.
VblurResult vblur_desc_init(struct VblurDesc *desc, size_t struct_size);

// Sets the defaults. Give sizeof *inputs.
VblurResult vblur_inputs_init(struct VblurInputs *inputs, size_t struct_size);

// Sets the defaults. Give sizeof *settings.
VblurResult vblur_settings_init(struct VblurSettings *settings, size_t struct_size);

// Makes a blur, which takes no GPU memory yet; *blur is null on failure. The handles in desc must outlive it.
VblurResult vblur_create(const struct VblurDesc *desc, struct VblurBlur **blur);

// The GPU must have finished every frame that the blur recorded. Null is ignored.
void vblur_destroy(struct VblurBlur *blur);

// Records the blur. It changes the bound pipelines, descriptor sets, push constants, viewport and scissor.
//
// The command buffer is recording, outside a render pass, and is submitted once, in order, always to the same graphics
// and compute queue. frame_number goes up by one each frame, and frames up to frame_number - frames_in_flight have
// finished. The images live until this one has.
VblurResult vblur_record(struct VblurBlur *blur,
                         VkCommandBuffer command_buffer,
                         uint64_t frame_number,
                         const struct VblurInputs *inputs,
                         const struct VblurSettings *settings);

// Builds every pipeline that such frames use, so that none of them pauses. No image is touched, and only optional
// ones need be given.
VblurResult vblur_build_pipelines(struct VblurBlur *blur,
                                  const struct VblurInputs *inputs,
                                  const struct VblurSettings *settings);

// The GPU memory that the blur will hold once it has recorded such frames; inputs are as for vblur_build_pipelines.
VblurResult vblur_memory_needed(struct VblurBlur *blur,
                                const struct VblurInputs *inputs,
                                const struct VblurSettings *settings,
                                uint64_t *bytes);

// The GPU memory that the blur holds now.
VblurResult vblur_memory_bytes(struct VblurBlur *blur, uint64_t *bytes);

// Images of the old size are freed once the frames in flight are done with them.
VblurResult vblur_resize(struct VblurBlur *blur, uint32_t width, uint32_t height);

// Forgets the previous frame. Call it before the first frame of a new shot.
VblurResult vblur_camera_cut(struct VblurBlur *blur);

// Why the last call that failed on this thread did so. Never null; valid until the thread's next failure.
const char *vblur_error_message(void);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* VBLUR_H */
