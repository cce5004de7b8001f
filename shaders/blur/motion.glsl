// How the surface in a pixel moves during the exposure.
//
// The exposure has two sides, before and after the frame's instant. Within a side, time is `s`, which runs from 0 at
// the frame's instant to 1 at the shutter's opening or closing. Velocities here are in pixels per unit of s.
#include "blur/common.glsl"
#include "alike.glsl"

layout(constant_id = SPEC_REVERSED_DEPTH) const bool REVERSED_DEPTH = false;
layout(constant_id = SPEC_HAS_HIDDEN_LAYER) const bool HAS_HIDDEN_LAYER = false;
bool reversed_depth = REVERSED_DEPTH, has_hidden_layer = HAS_HIDDEN_LAYER;

const int FRONT = 0;
const int HIDDEN = 1;
const int BEFORE = 0;
const int AFTER = 1;

// A parabola over one side of the exposure.
struct Path {
    vec2 start;
    vec2 bend;
};

// The mean velocity from 0 to s. The offset at s is this times s.
vec2 velocity_until(Path path, float s) {
    return path.start + path.bend * s;
}

// For `reconstruct`, how a surface's velocity becomes its path over one side. The path has a part along the velocity
// and a part across it. turn.glsl works these out.
struct Curve {
    // The shares of the velocity in the path's start and in its bend.
    vec2 along;
    // Gives the start's part across the velocity. The bend has `across_bend` times that.
    mat2 across;
    float across_bend;
    // The part of the velocity that does not turn, such as that of a rolling wheel's hub.
    vec2 drift_px;
};

float frames_of(int side) {
    return side == BEFORE ? side_ends_frames.x : side_ends_frames.y;
}

Curve straight(int side) {
    return Curve(vec2(frames_of(side), 0.0), mat2(0.0), 0.0, vec2(0.0));
}

// What a tap shows, from least to most trusted. FILLER is the nearest colour to hand where nothing is known. LIKELY is
// a surface that is probably there. A surface that the search found scores FOUND plus its nearness.
const uint FILLER = 0u;
const uint LIKELY = 1u;
const uint FOUND = 2u;

// Larger is nearer. Only the order of depths is used, so any mapping will do. Floats sort as their bits do, once the
// positive ones have their sign bit set and the negative ones have every bit inverted.
uint nearness_of(float depth) {
    uint order = floatBitsToUint(depth) ^ (uint(floatBitsToInt(depth) >> 31) | 0x80000000u);
    return reversed_depth ? order : ~order;
}

// The two filters differ in some constants, and in how they read their inputs. Both files define the same names.
#include "blur/tuning.glsl"
#ifdef LAYERED
#include "blur/layered.glsl"
#else
#include "blur/reconstruct.glsl"
#endif

uint nearness_at(int layer, ivec2 pixel) {
    return nearness_of(depth_at(layer, pixel));
}

// Capped in length, which bounds the cost of anything however fast. NaN, infinity and an empty pixel count as still.
Path path_of(int side, MotionTexel texel, Curve curve) {
    Path path = raw_path_of(side, texel, curve);
    float scale = min(cap(velocity_until(path, 0.0)), cap(velocity_until(path, 1.0)));
    bool is_sound = is_below(squared_length(path.start) + squared_length(path.bend), HUGE);
    return Path(is_sound ? path.start * scale : vec2(0.0), is_sound ? path.bend * scale : vec2(0.0));
}

Path path_at(int layer, int side, ivec2 pixel, Curve curve) {
    return path_of(side, motion_texel(layer, pixel), curve);
}

// The offsets at the shutter's opening and closing, without bends or cap: enough to tell one motion from another.
vec4 ends_of(MotionTexel texel) {
    vec4 ends = raw_ends_of(texel);
    return is_below(dot(ends, ends), HUGE) ? ends : vec4(0.0);
}

vec4 ends_at(int layer, ivec2 pixel) {
    return ends_of(motion_texel(layer, pixel));
}

bool goes_beyond(vec4 ends, float offset_px) {
    return dot(ends, ends) > 2.0 * offset_px * offset_px;
}

bool moves(vec4 ends) {
    return goes_beyond(ends, is_reduced ? SLOW_PX : STILL_PX);
}
