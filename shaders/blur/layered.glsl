// `layered`: the renderer has written true paths, and the layer that is hidden behind the visible one.

layout(binding = BIND_PATH) uniform utexture2D path_image;
layout(binding = BIND_HIDDEN_COLOUR) uniform texture2D hidden_colour_image;
layout(binding = BIND_HIDDEN_DEPTH) uniform texture2D hidden_depth_image;
layout(binding = BIND_HIDDEN_PATH) uniform utexture2D hidden_path_image;

#define MotionTexel uvec4

MotionTexel motion_texel(int layer, ivec2 pixel) {
    return layer == FRONT ? texelFetch(path_image, pixel, 0) : texelFetch(hidden_path_image, pixel, 0);
}

bool has_surface(int layer, MotionTexel offsets) {
    return layer == FRONT || offsets.x != 0u;
}

float depth_at(int layer, ivec2 pixel) {
    return (layer == FRONT ? fetch(depth_image, pixel) : fetch(hidden_depth_image, pixel)).r;
}

vec4 colour_at(int layer, ivec2 pixel) {
    return layer == FRONT ? fetch(colour_image, pixel) : fetch(hidden_colour_image, pixel);
}

// The parabola through a side's two stored offsets.
Path raw_path_of(int side, MotionTexel offsets, Curve curve) {
    uvec2 bits = side == BEFORE ? offsets.xy : offsets.zw;
    vec2 half_way = unpackHalf2x16(bits.x), end = unpackHalf2x16(bits.y);
    return Path(4.0 * half_way - end, 2.0 * end - 4.0 * half_way);
}

vec4 raw_ends_of(MotionTexel offsets) {
    return vec4(unpackHalf2x16(offsets.y), unpackHalf2x16(offsets.w));
}

// The backdrop is a still surface directly behind the pixel's own. A slow one is probably still there
// too, even where the search misses it, as at the rim of a turning body. Returns FILLER if there is none.
uint backdrop_score(ivec2 pixel, MotionTexel own) {
    const float DRIFT_PX = 3.0;
    if (!has_hidden_layer) {
        return FILLER;
    }
    MotionTexel hidden = motion_texel(HIDDEN, pixel);
    vec4 ends = raw_ends_of(hidden);
    bool is_still = is_below(dot(ends, ends), 2.0 * STILL_PX * STILL_PX);
    bool is_slow = is_below(dot(ends, ends), 2.0 * DRIFT_PX * DRIFT_PX);
    uint score = is_still ? FOUND + nearness_of(depth_at(HIDDEN, pixel)) : is_slow ? LIKELY : FILLER;
    return has_surface(HIDDEN, hidden) ? score : FILLER;
}

vec4 backdrop_colour(ivec2 pixel) {
    return colour_at(HIDDEN, pixel);
}

// The guard band already holds what lies beyond the border.
bool trusts_beyond_border(ivec2 pixel) {
    return false;
}

bool find_beyond_border(vec2 source, vec2 velocity, out vec4 colour) {
    colour = vec4(0.0);
    return false;
}
