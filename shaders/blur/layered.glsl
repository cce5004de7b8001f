// `layered`: the renderer has written true paths, and the layer behind the visible one.

layout(binding = BIND_PATH) uniform usampler2D path_image;
layout(binding = BIND_HIDDEN_COLOUR) uniform sampler2D hidden_colour_image;
layout(binding = BIND_HIDDEN_DEPTH) uniform sampler2D hidden_depth_image;
layout(binding = BIND_HIDDEN_PATH) uniform usampler2D hidden_path_image;

#ifndef L_HIT
#define L_HIT 0.3
#endif
#ifndef L_ALIKE
#define L_ALIKE 0.08
#endif
// The share of its pace by which a guess may miss, and within which two guesses need only one search.
const float HIT_SHARE = L_HIT;
const float ALIKE_SHARE = L_ALIKE;

// No guess matches it.
const Path NO_SURFACE = Path(vec2(1e15), vec2(0.0));

#define MotionTexel uvec4

MotionTexel motion_texel(int layer, ivec2 pixel) {
    return layer == FRONT ? texelFetch(path_image, pixel, 0) : texelFetch(hidden_path_image, pixel, 0);
}

float depth_at(int layer, ivec2 pixel) {
    return (layer == FRONT ? fetch(depth_image, pixel) : fetch(hidden_depth_image, pixel)).r;
}

vec4 colour_at(int layer, ivec2 pixel) {
    return layer == FRONT ? fetch(colour_image, pixel) : fetch(hidden_colour_image, pixel);
}

// Paths hold their own bends.
float turn_at(ivec2 pixel) {
    return 0.0;
}

Path raw_path_at(int layer, int side, ivec2 pixel, float turn) {
    uvec4 both = motion_texel(layer, pixel);
    uvec2 bits = side == BEFORE ? both.xy : both.zw;
    vec2 half_way = unpackHalf2x16(bits.x), end = unpackHalf2x16(bits.y);
    // The parabola through both offsets.
    return layer == HIDDEN && bits.x == 0u ? NO_SURFACE : Path(4.0 * half_way - end, 2.0 * end - 4.0 * half_way);
}

vec4 raw_ends_at(int layer, ivec2 pixel) {
    uvec4 both = motion_texel(layer, pixel);
    return vec4(unpackHalf2x16(both.y), unpackHalf2x16(both.w));
}

Backdrop backdrop_at(ivec2 pixel) {
    vec4 ends = raw_ends_at(HIDDEN, pixel);
    bool is_known = motion_texel(HIDDEN, pixel).x != 0u && is_below(dot(ends, ends), 2.0 * STILL_PX * STILL_PX);
    return Backdrop(HAS_HIDDEN_LAYER && is_known ? FOUND + nearness_of(depth_at(HIDDEN, pixel)) : STAND_IN, pixel);
}

vec4 backdrop_colour(Backdrop backdrop) {
    return colour_at(HIDDEN, backdrop.pixel);
}

// The guard band holds what is beyond the border.
bool trusts_beyond_border(ivec2 pixel) {
    return false;
}

bool find_beyond_border(vec2 source, vec2 pace, out vec4 colour) {
    colour = vec4(0.0);
    return false;
}
