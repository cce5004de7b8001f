// How the surface in a pixel moves through the exposure: the one thing that `reconstruct` and `layered` read
// differently. Time is a side, before or after the frame's instant, and a distance s from 0 to 1 into that side.
#include "blur/common.glsl"

const int FRONT = 0;
const int HIDDEN = 1;
const int BEFORE = 0;
const int AFTER = 1;

// The offset at s is (start + bend * s) * s.
struct Path {
    vec2 start;
    vec2 bend;
};

// No guess matches it.
const Path NO_SURFACE = Path(vec2(1e15), vec2(0.0));

#ifdef LAYERED

layout(binding = BIND_PATH) uniform usampler2D path_image;
layout(binding = BIND_HIDDEN_COLOUR) uniform sampler2D hidden_colour_image;
layout(binding = BIND_HIDDEN_DEPTH) uniform sampler2D hidden_depth_image;
layout(binding = BIND_HIDDEN_PATH) uniform usampler2D hidden_path_image;

// Paths hold their own bends.
float turn_at(ivec2 pixel) {
    return 0.0;
}

// `layer` is a constant at every call, so one fetch remains.
Path raw_path_at(int layer, int side, ivec2 pixel, float turn) {
    uvec4 both = layer == FRONT ? texelFetch(path_image, pixel, 0) : texelFetch(hidden_path_image, pixel, 0);
    uvec2 bits = side == BEFORE ? both.xy : both.zw;
    vec2 half_way = unpackHalf2x16(bits.x), end = unpackHalf2x16(bits.y);
    // The parabola through both offsets.
    return layer == HIDDEN && bits.x == 0u ? NO_SURFACE : Path(4.0 * half_way - end, 2.0 * end - 4.0 * half_way);
}

float depth_at(int layer, ivec2 pixel) {
    return (layer == FRONT ? fetch(depth_image, pixel) : fetch(hidden_depth_image, pixel)).r;
}

vec4 colour_at(int layer, ivec2 pixel) {
    return (layer == FRONT ? fetch(colour_image, pixel) : fetch(hidden_colour_image, pixel));
}

#else

layout(binding = BIND_PREVIOUS_VELOCITY) uniform sampler2D previous_velocity_image;
layout(binding = BIND_PREVIOUS_COLOUR) uniform sampler2D previous_colour_image;

// Radians a frame by which the path bends, from where the same point was heading a frame ago. Zero where the
// history shows another surface, or a bounce: neither keeps the speed and roughly the direction.
float turn_at(ivec2 pixel) {
    vec2 current = velocity_px_at(velocity_image, pixel), origin = pixel + 0.5 - current;
    vec2 previous = velocity_px_at(previous_velocity_image, pixel_at(origin));
    float now = length_squared(current), before = length_squared(previous);
    // Twice the tangent of half the angle, then most of the way back to the angle: far cheaper than atan().
    float turn = 2.0 * determinant(mat2(previous, current)) / (sqrt(now * before) + dot(previous, current));
    bool same_point = has_history != 0 && is_drawn(origin) && before > 0.6 * now && now > 0.6 * before;
    return same_point && abs(turn) < 1.4 * SHARPEST_TURN ? turn * inversesqrt(1.0 + turn * turn / 6.6) : 0.0;
}

vec2 quarter_turned(vec2 v) {
    return vec2(-v.y, v.x);
}

// A rigid body turns all of a piece, so a search can hand in one `turn` rather than look up each pixel's.
Path raw_path_at(int layer, int side, ivec2 pixel, float turn) {
    float frames = side == BEFORE ? side_ends_frames.x : side_ends_frames.y;
    vec2 chord = fetch(velocity_image, pixel).xy * (px_from_velocity * frames);
    // The chord from the last frame lags the path by half the turn, and is shorter than the arc.
    vec2 tangent = chord * (1.0 - turn * turn / 12.0) + quarter_turned(chord) * (0.5 * turn);
    return Path(tangent, quarter_turned(tangent) * (0.5 * turn * frames));
}

float depth_at(int layer, ivec2 pixel) {
    return fetch(depth_image, pixel).r;
}

vec4 colour_at(int layer, ivec2 pixel) {
    return fetch(colour_image, pixel);
}

#endif

// Larger is nearer, in 30 bits. Only depth's order is used, so any mapping will do.
const uint NEAREST = 0x3fffffffu;

uint nearness_at(int layer, ivec2 pixel) {
    return floatBitsToUint(depth_at(layer, pixel)) & NEAREST ^ depth_flip;
}

bool exists(Path path) {
    return path.start.x != NO_SURFACE.start.x;
}

// What shortens a pace to the filter's reach, which bounds the cost of anything however fast.
float cap(vec2 pace) {
    return reach_px / max(reach_px, max(abs(pace.x), abs(pace.y)));
}

// The offset at s, divided by s.
vec2 pace(Path path, float s) {
    return path.start + path.bend * s;
}

// The offsets at the shutter's opening and closing.
vec4 ends_at(int layer, ivec2 pixel) {
    vec4 ends = vec4(pace(raw_path_at(layer, BEFORE, pixel, 0.0), 1.0),
                     pace(raw_path_at(layer, AFTER, pixel, 0.0), 1.0));
    return dot(ends, ends) < 1e29 ? ends : vec4(0.0);
}

// Capped, and with NaN, infinity and the lack of a surface all taken as rest.
Path path_at(int layer, int side, ivec2 pixel, float turn) {
    Path path = raw_path_at(layer, side, pixel, turn);
    float scale = cap(max(abs(pace(path, 0.0)), abs(pace(path, 1.0))));
    bool sound = length_squared(path.start) + length_squared(path.bend) < 1e29;
    return sound ? Path(path.start * scale, path.bend * scale) : Path(vec2(0.0), vec2(0.0));
}

bool is_moving(Path path) {
    return length_squared(path.start) + length_squared(path.bend) > STILL_PX * STILL_PX;
}
