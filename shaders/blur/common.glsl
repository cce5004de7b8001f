// What every blur pass shares. Positions are in pixels of the inputs, margin included, with centres at +0.5.

layout(push_constant) uniform BlurConstants {
    mat3x4 previous_clip_from_clip;
    vec2 side_ends_frames;
    vec2 uv_from_px;
    ivec2 size_px;
    ivec2 tile_count;
    vec2 px_from_velocity;
    int margin_px;
    int guard_px;
    int tile_px;
    int samples;
    float shutter_frames;
    float tap_spacing;
    uint depth_flip;
    float reach_px;
    int has_history;
    int guard_tiles;
};

layout(constant_id = SPEC_BLURS_ALPHA) const bool BLURS_ALPHA = false;
layout(constant_id = SPEC_HAS_HIDDEN_LAYER) const bool HAS_HIDDEN_LAYER = false;

layout(binding = BIND_COLOUR) uniform sampler2D colour_image;
layout(binding = BIND_DEPTH) uniform sampler2D depth_image;
layout(binding = BIND_VELOCITY) uniform sampler2D velocity_image;

// The first and last pixel that the inputs have drawn. Worked out once, as not every compiler would.
ivec2 first_drawn = ivec2(margin_px - guard_px);
ivec2 last_drawn = size_px + margin_px + guard_px - 1;

#define CENTRE (gl_FragCoord.xy + margin_px)

// An offset shorter than this is no motion.
const float STILL_PX = 0.02;
// In radians a frame. A path that bends more than this has bounced.
const float SHARPEST_TURN = 2.0;

float length_squared(vec2 v) {
    return dot(v, v);
}

// Compilers may assume that there is no NaN, so whatever might be one is tested by its bits.
const float HUGE = 1e29;

// For a value that is not negative. NaN is below nothing.
bool is_below(float value, float limit) {
    return floatBitsToUint(value) < floatBitsToUint(limit);
}

bool is_finite(float value) {
    return (floatBitsToUint(value) & 0x7f800000u) != 0x7f800000u;
}

// The nearest pixel that the inputs have drawn.
ivec2 pixel_at(vec2 position) {
    return clamp(ivec2(position), first_drawn, last_drawn);
}

bool is_drawn(vec2 position) {
    return ivec2(floor(position)) == pixel_at(position);
}

vec4 fetch(sampler2D image, ivec2 pixel) {
    return texelFetch(image, pixel, 0);
}

// Just inside the last centres, so that rounding never gives weight to a pixel that was not drawn.
vec2 within_drawn(vec2 position) {
    return clamp(position, first_drawn + 0.502, last_drawn + 0.498);
}

vec4 colour_between_pixels(sampler2D image, vec2 position) {
    return textureLod(image, within_drawn(position) * uv_from_px, 0.0);
}

vec2 finite_or_zero(vec2 v) {
    return is_finite(length_squared(v)) ? v : vec2(0.0);
}

// Current minus previous position over one frame.
vec2 velocity_px_at(sampler2D image, ivec2 pixel) {
    return finite_or_zero(fetch(image, pixel).xy * px_from_velocity);
}

struct Sum {
    vec4 colour;
    float weight;
};

const Sum NO_TAPS = Sum(vec4(0.0), 0.0);

// A NaN or infinite tap is left out, so that it cannot spread.
void add_tap(inout Sum sum, vec4 colour, float weight) {
    bool is_sound = is_finite(colour.r + colour.g + colour.b + (BLURS_ALPHA ? colour.a : 0.0));
    sum.colour += is_sound ? colour * weight : vec4(0.0);
    sum.weight += is_sound ? weight : 0.0;
}

// A pixel with no taps keeps its exact value.
vec4 mean_or_own(Sum sum, vec4 own) {
    return sum.weight > 0.0 ? vec4(sum.colour.rgb / sum.weight, BLURS_ALPHA ? sum.colour.a / sum.weight : own.a) : own;
}
