// `layered`: the renderer has written true paths, and the layer behind the visible one.

layout(binding = BIND_PATH) uniform usampler2D path_image;
layout(binding = BIND_HIDDEN_COLOUR) uniform sampler2D hidden_colour_image;
layout(binding = BIND_HIDDEN_DEPTH) uniform sampler2D hidden_depth_image;
layout(binding = BIND_HIDDEN_PATH) uniform usampler2D hidden_path_image;

// The share of its pace by which a guess may miss, and within which two guesses need only one search.
const float HIT_SHARE = 0.3;
const float ALIKE_SHARE = 0.1;
// The gap between taps that need a search, against that between plain ones.
const float SEARCH_SPACING = 1.0;
const uint LEAST_STARK_TAPS = 24u;

#define MotionTexel uvec4

MotionTexel motion_texel(int layer, ivec2 pixel) {
    return layer == FRONT ? texelFetch(path_image, pixel, 0) : texelFetch(hidden_path_image, pixel, 0);
}

bool has_surface(int layer, MotionTexel both) {
    return layer == FRONT || both.x != 0u;
}

float depth_at(int layer, ivec2 pixel) {
    return (layer == FRONT ? fetch(depth_image, pixel) : fetch(hidden_depth_image, pixel)).r;
}

vec4 colour_at(int layer, ivec2 pixel) {
    return layer == FRONT ? fetch(colour_image, pixel) : fetch(hidden_colour_image, pixel);
}

// Paths hold their own bends.
Trend trend_at(ivec2 pixel) {
    return NO_TREND;
}

Path raw_path_of(int layer, int side, MotionTexel both, Trend trend) {
    uvec2 bits = side == BEFORE ? both.xy : both.zw;
    vec2 half_way = unpackHalf2x16(bits.x), end = unpackHalf2x16(bits.y);
    // The parabola through both offsets.
    return Path(4.0 * half_way - end, 2.0 * end - 4.0 * half_way);
}

vec2 raw_pace_of(int layer, int side, MotionTexel both, Trend trend, float s) {
    uvec2 bits = side == BEFORE ? both.xy : both.zw;
    return unpackHalf2x16(bits.x) * (4.0 - 4.0 * s) + unpackHalf2x16(bits.y) * (2.0 * s - 1.0);
}

vec4 raw_ends_at(int layer, ivec2 pixel) {
    uvec4 both = motion_texel(layer, pixel);
    return vec4(unpackHalf2x16(both.y), unpackHalf2x16(both.w));
}

// The backdrop is what lies still behind a pixel's own surface.
uint backdrop_score(ivec2 pixel) {
    vec4 ends = raw_ends_at(HIDDEN, pixel);
    bool is_known = has_surface(HIDDEN, motion_texel(HIDDEN, pixel)) && is_below(dot(ends, ends), 2.0 * STILL_PX * STILL_PX);
    return HAS_HIDDEN_LAYER && is_known ? FOUND + nearness_of(depth_at(HIDDEN, pixel)) : STAND_IN;
}

vec4 backdrop_colour(ivec2 pixel) {
    return colour_at(HIDDEN, pixel);
}

// The guard band holds what is beyond the border.
bool trusts_beyond_border(ivec2 pixel) {
    return false;
}

bool find_beyond_border(vec2 source, vec2 pace, out vec4 colour) {
    colour = vec4(0.0);
    return false;
}
