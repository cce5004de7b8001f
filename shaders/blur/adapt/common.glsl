// What the adapting passes share. A texel is a place in the render rectangle; a pixel is one in the colour image.
#include "blur/numbers.glsl"

layout(push_constant) uniform AdaptConstants {
    mat3x4 previous_clip_from_clip;
    uvec2 render_area;
    uvec2 picture_area;
    uvec2 noted_area;
    vec2 px_from_stored;
    vec2 jitter_texels;
    vec2 jitter_motion_px;
    vec2 unwritten_velocity;
    float camera_amount;
    float object_amount;
    float rotation_amount;
    float time_ratio;
    uint coverage;
    float sky_depth;
};

ivec2 halves_of(uint word) {
    return ivec2(word & 0xffffu, word >> 16);
}

ivec2 render_corner = halves_of(render_area.x), render_size = halves_of(render_area.y);
ivec2 picture_corner = halves_of(picture_area.x), picture_size = halves_of(picture_area.y);

layout(binding = BIND_COLOUR) uniform texture2D colour_image;
#include "blur/adapt/samples.glsl"

layout(constant_id = SPEC_OWN) const uint OPTIONS = 0u;
uint options = OPTIONS;
bool has_mask = (options & ADAPTS_MASK) != 0u, has_depth = (options & ADAPTS_WITHOUT_DEPTH) == 0u;
bool needs_camera = (options & ADAPTS_CAMERA) != 0u, is_antialiased = (options & ADAPTS_ANTIALIASED) != 0u;
bool stretches_mask = (options & ADAPTS_STRETCHED_MASK) != 0u, guesses_jumps = (options & ADAPTS_JUMPS) != 0u;
bool weighs_apart = (options & ADAPTS_APART) != 0u;
bool is_resampled = (options & ADAPTS_RENDER_RECT) != 0u && render_size != picture_size;

// Where in the picture a texel's centre shows, from 0 to 1.
vec2 uv_of(ivec2 texel) {
    return (texel + 0.5 - jitter_texels) / render_size;
}

// Where a place in the colour image is among the texels.
vec2 place_in_render(vec2 place) {
    return (place - picture_corner) / picture_size * render_size + jitter_texels;
}

// The texel that is nearest to a place in the colour image.
ivec2 texel_at(vec2 place) {
    ivec2 texel = is_resampled ? ivec2(place_in_render(place)) : ivec2(place) - picture_corner;
    return clamp(texel, ivec2(0), render_size - 1);
}
