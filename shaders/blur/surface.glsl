// How the surface in a pixel moves through the exposure. Time is a side, before or after the frame's instant, and
// a distance s from 0 to 1 into that side. A pace is the offset at s, divided by s.
#include "blur/common.glsl"

layout(constant_id = SPEC_REVERSED_DEPTH) const bool REVERSED_DEPTH = false;

const int FRONT = 0;
const int HIDDEN = 1;
const int BEFORE = 0;
const int AFTER = 1;

// The pace at s is start + bend * s.
struct Path {
    vec2 start;
    vec2 bend;
};

// What a single velocity does not say of a path: the radians a frame by which it bends, and the share of its speed
// that is not expected to last.
struct Trend {
    float turn;
    float fade;
};

const Trend NO_TREND = Trend(0.0, 0.0);

// What a tap may show, from least to most trusted: a stand-in for what nothing shows; a surface that is only
// likely; and above those every surface that was found, by its nearness.
const uint STAND_IN = 0u;
const uint LIKELY = 1u;
const uint FOUND = 2u;

vec2 pace(Path path, float s) {
    return path.start + path.bend * s;
}

// Larger is nearer, in 30 bits. Only depth's order is used, so any mapping will do.
uint nearness_of(float depth) {
    return floatBitsToUint(depth) & 0x3fffffffu ^ (REVERSED_DEPTH ? 0u : 0x3fffffffu);
}

// All that differs between the two filters. Each file has the same functions; `layer` is a constant at every call.
#ifdef LAYERED
#include "blur/layered.glsl"
#else
#include "blur/reconstruct.glsl"
#endif

uint nearness_at(int layer, ivec2 pixel) {
    return nearness_of(depth_at(layer, pixel));
}

// Capped, which bounds the cost of anything however fast. NaN, infinity and the lack of a surface are all rest.
Path path_of(int layer, int side, MotionTexel texel, Trend trend) {
    Path path = raw_path_of(layer, side, texel, trend);
    float scale = min(cap(pace(path, 0.0)), cap(pace(path, 1.0)));
    bool is_sound = is_below(squared_length(path.start) + squared_length(path.bend), HUGE);
    return is_sound ? Path(path.start * scale, path.bend * scale) : Path(vec2(0.0), vec2(0.0));
}

Path path_at(int layer, int side, ivec2 pixel, Trend trend) {
    return path_of(layer, side, motion_texel(layer, pixel), trend);
}

bool is_moving(Path path) {
    return squared_length(path.start) + squared_length(path.bend) > STILL_PX * STILL_PX;
}

// The offsets at the ends of both sides, without bends or cap: enough to tell one motion from another.
vec4 ends_at(int layer, ivec2 pixel) {
    vec4 ends = raw_ends_at(layer, pixel);
    return is_below(dot(ends, ends), HUGE) ? ends : vec4(0.0);
}

bool moves(vec4 ends) {
    return dot(ends, ends) > 2.0 * STILL_PX * STILL_PX;
}

// Whether a search from one pace would also find the surface that has the other.
bool are_alike(vec2 a, vec2 b) {
    return squared_length(a - b) < 0.25 + ALIKE_SHARE * ALIKE_SHARE * squared_length(a);
}
