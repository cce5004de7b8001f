// What the adapting passes share. A texel is a place in the render rectangle; a pixel is one in the colour image.
#include "blur/numbers.glsl"

layout(push_constant) uniform AdaptConstants {
    mat3x4 previous_clip_from_clip;
    ivec2 render_corner;
    ivec2 render_size;
    ivec2 picture_corner;
    ivec2 picture_size;
    vec2 px_from_stored;
    vec2 jitter_texels;
    vec2 jitter_motion_px;
    vec2 unwritten_velocity;
    float camera_amount;
    float object_amount;
    uint coverage;
    float sky_depth;
};

layout(binding = BIND_COLOUR) uniform texture2D colour_image;
#include "blur/adapt/samples.glsl"

layout(constant_id = SPEC_OWN) const uint OPTIONS = 0u;
uint options = OPTIONS;
bool has_mask = (options & ADAPTS_MASK) != 0u, has_depth = (options & ADAPTS_WITHOUT_DEPTH) == 0u;
bool needs_camera = (options & ADAPTS_CAMERA) != 0u, is_antialiased = (options & ADAPTS_ANTIALIASED) != 0u;

// Where in the picture a texel's centre shows, from 0 to 1.
vec2 uv_of(ivec2 texel) {
    return (texel + 0.5 - jitter_texels) / render_size;
}

// Where a place in the colour image is among the texels.
vec2 place_in_render(vec2 place) {
    return (place - picture_corner) / picture_size * render_size + jitter_texels;
}
