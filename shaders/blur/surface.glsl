// How the surface in a pixel moves through the exposure: the one thing that `reconstruct` and `layered` read
// differently. Time is a side, before or after the frame's instant, and a distance s from 0 to 1 into that side.
#include "blur/common.glsl"

const int FRONT = 0;
const int HIDDEN = 1;
const int BEFORE = 0;
const int AFTER = 1;

// The offset at s is (start + bend * s) * s.
struct Surface {
    vec2 start;
    vec2 bend;
    bool exists;
};

#ifdef LAYERED
#include "velocity.glsl"

layout(binding = BIND_PATH_BEFORE) uniform sampler2D path_before_image;
layout(binding = BIND_PATH_AFTER) uniform sampler2D path_after_image;
layout(binding = BIND_HIDDEN_COLOUR) uniform sampler2D hidden_colour_image;
layout(binding = BIND_HIDDEN_DEPTH) uniform sampler2D hidden_depth_image;
layout(binding = BIND_HIDDEN_PATH_BEFORE) uniform sampler2D hidden_path_before_image;
layout(binding = BIND_HIDDEN_PATH_AFTER) uniform sampler2D hidden_path_after_image;

// Paths hold their own bends.
float turn_at(ivec2 pixel) {
    return 0.0;
}

// `layer` and `side` are constants at every call, so one fetch remains.
Surface surface_at(int layer, int side, ivec2 pixel, float turn) {
    vec4 path;
    if (layer == FRONT) {
        path = side == BEFORE ? fetch(path_before_image, pixel) : fetch(path_after_image, pixel);
    } else {
        path = side == BEFORE ? fetch(hidden_path_before_image, pixel) : fetch(hidden_path_after_image, pixel);
    }
    // NaN fails this too.
    bool known = dot(path, path) < 2.0 * VBLUR_NO_SURFACE * VBLUR_NO_SURFACE;
    path = known ? path : vec4(0.0);
    // The parabola through both offsets.
    return Surface(4.0 * path.xy - path.zw, 2.0 * path.zw - 4.0 * path.xy, known || layer == FRONT);
}

float depth_at(int layer, ivec2 pixel) {
    return (layer == FRONT ? fetch(depth_image, pixel) : fetch(hidden_depth_image, pixel)).r;
}

vec3 colour_at(int layer, ivec2 pixel) {
    return (layer == FRONT ? fetch(colour_image, pixel) : fetch(hidden_colour_image, pixel)).rgb;
}

#else

layout(binding = BIND_PREVIOUS_VELOCITY) uniform sampler2D previous_velocity_image;
layout(binding = BIND_PREVIOUS_COLOUR) uniform sampler2D previous_colour_image;

// Radians a frame by which the path bends, from where the same point was heading a frame ago. Zero where the
// history shows another surface, or a bounce: neither keeps the speed and roughly the direction.
float turn_at(ivec2 pixel) {
    vec2 current = velocity_px_at(velocity_image, pixel), origin = pixel + 0.5 - current;
    vec2 previous = velocity_px_at(previous_velocity_image, pixel_at(origin));
    float speed_ratio_squared = length_squared(previous) / length_squared(current);
    float turn = atan(previous.x * current.y - previous.y * current.x, dot(previous, current));
    bool same_point = has_history != 0 && is_drawn(origin) && speed_ratio_squared > 0.6 && speed_ratio_squared < 1.67;
    return same_point && abs(turn) < SHARPEST_TURN ? turn : 0.0;
}

vec2 quarter_turned(vec2 v) {
    return vec2(-v.y, v.x);
}

// A rigid body turns all of a piece, so a search can hand in one `turn` rather than look up each pixel's.
Surface surface_at(int layer, int side, ivec2 pixel, float turn) {
    float half_exposure = 0.5 * shutter_frames;
    vec2 chord = velocity_px_at(velocity_image, pixel) * half_exposure;
    // The chord from the last frame lags the path by half the turn, and is shorter than the arc.
    vec2 tangent = chord * (1.0 - turn * turn / 12.0) + quarter_turned(chord) * (0.5 * turn);
    return Surface(side == BEFORE ? -tangent : tangent, quarter_turned(tangent) * (0.5 * turn * half_exposure), true);
}

float depth_at(int layer, ivec2 pixel) {
    return fetch(depth_image, pixel).r;
}

vec3 colour_at(int layer, ivec2 pixel) {
    return fetch(colour_image, pixel).rgb;
}

#endif

// Larger is nearer, in 30 bits. Only depth's order is used, so any mapping will do.
const uint NEAREST = 0x3fffffffu;

uint nearness_at(int layer, ivec2 pixel) {
    return floatBitsToUint(depth_at(layer, pixel)) & NEAREST ^ depth_flip;
}

// The offset at s, divided by s. Capped, which bounds the cost of anything however fast.
vec2 pace(Surface surface, float s) {
    vec2 pace = surface.start + surface.bend * s;
    return pace * min(1.0, reach_px * inversesqrt(length_squared(pace) + 1e-12));
}

bool is_moving(Surface surface) {
    return length_squared(surface.start) + length_squared(surface.bend) > STILL_PX * STILL_PX;
}
