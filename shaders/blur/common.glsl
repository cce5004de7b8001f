// What every blur pass shares. Positions are in pixels of the inputs, margin included, with centres at +0.5.
#include "blur/numbers.glsl"

layout(push_constant) uniform BlurConstants {
    mat3x4 previous_clip_from_clip;
    vec2 side_ends_frames;
    ivec2 corner_px;
    ivec2 end_px;
    ivec2 tile_count;
    vec2 px_from_velocity;
    int margin_px;
    int guard_px;
    int tile_px;
    int samples;
    float tap_spacing;
    float reach_px;
    int has_history;
    int guard_tiles;
    float object_amount;
    float padding;
};

// naga cannot translate an expression made only of specialization constants, so throughout these shaders each one is
// copied to a variable first. Drivers still fold it away.
layout(constant_id = SPEC_BLURS_ALPHA) const bool BLURS_ALPHA = false;
bool blurs_alpha = BLURS_ALPHA;

layout(binding = BIND_COLOUR) uniform texture2D colour_image;
layout(binding = BIND_DEPTH) uniform texture2D depth_image;
layout(binding = BIND_VELOCITY) uniform texture2D velocity_image;

// The first and last pixel that the inputs have drawn. Worked out once, as not every compiler would.
ivec2 first_drawn = corner_px + margin_px - guard_px;
ivec2 last_drawn = end_px + margin_px + guard_px - 1;

#define CENTRE (gl_FragCoord.xy + margin_px)
#define SIZE_PX (end_px - corner_px)
#define LONGER_SIDE_PX max(SIZE_PX.x, SIZE_PX.y)
#define SIDE_FRAMES abs(side_ends_frames.x)
#define SHUTTER_FRAMES max(SIDE_FRAMES, side_ends_frames.y - side_ends_frames.x)

// An offset shorter than this is no motion.
const float STILL_PX = 0.02;
// At a reduced size, an offset shorter than the first of these is slow: the search takes it to be still, and
// compose.frag blurs it at full size. Up to the second, one gives way to the other. Both are in reduced pixels.
const float SLOW_PX = 1.0, FAST_PX = 2.0;

// How much of the blur of an offset comes from the reduced size.
float reduced_share(float offset_px) {
    return smoothstep(SLOW_PX, FAST_PX, offset_px);
}

// The nearest pixel that the inputs have drawn.
ivec2 pixel_at(vec2 position) {
    return clamp(ivec2(position), first_drawn, last_drawn);
}

bool is_drawn(vec2 position) {
    return ivec2(floor(position)) == pixel_at(position);
}

// Just inside the last centres, so that rounding never gives weight to a pixel that was not drawn.
vec2 within_drawn(vec2 position) {
    return clamp(position, first_drawn + 0.502, last_drawn + 0.498);
}

// An image may be larger than the picture, so only it can say what its coordinates are.
vec4 colour_between_pixels(texture2D image, vec2 position) {
    vec2 uv_from_px = 1.0 / textureSize(image, 0);
    return textureLod(sampler2D(image, linear_sampler), within_drawn(position) * uv_from_px, 0.0);
}

vec2 finite_or_zero(vec2 v) {
    return is_finite(squared_length(v)) ? v : vec2(0.0);
}

// Current minus previous position over one frame.
vec2 velocity_px_at(texture2D image, ivec2 pixel) {
    return finite_or_zero(fetch(image, pixel).xy * px_from_velocity);
}

// What shortens an offset to the filter's reach.
float cap(vec2 offset_px) {
    return min(reach_px * inversesqrt(squared_length(offset_px) + 1e-12), 1.0);
}

struct Sum {
    vec4 colour;
    float weight;
};

const Sum NO_TAPS = Sum(vec4(0.0), 0.0);

// A NaN or infinite tap is left out, so that it cannot spread.
void add_tap(inout Sum sum, vec4 colour, float weight) {
    bool is_sound = is_finite(colour.r + colour.g + colour.b + (blurs_alpha ? colour.a : 0.0));
    sum.colour += is_sound ? colour * weight : vec4(0.0);
    sum.weight += is_sound ? weight : 0.0;
}

// A pixel with no taps keeps its exact value.
vec4 mean_or_own(Sum sum, vec4 own) {
    return sum.weight > 0.0 ? vec4(sum.colour.rgb / sum.weight, blurs_alpha ? sum.colour.a / sum.weight : own.a) : own;
}
