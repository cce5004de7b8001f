// How the surface in a pixel moves through the exposure: the one thing that `reconstruct` and `layered` read
// differently. Time is a side, before or after the frame's instant, and a distance s from 0 to 1 into that side.
#include "blur/common.glsl"

const int FRONT = 0;
const int HIDDEN = 1;
const int BEFORE = 0;
const int AFTER = 1;
const float NOTHING = -1e30;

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

// `layer` and `side` are constants at every call, so one fetch remains.
Surface surface_at(int layer, int side, ivec2 pixel) {
    vec4 path;
    if (layer == FRONT) {
        path = side == BEFORE ? fetch(path_before_image, pixel) : fetch(path_after_image, pixel);
    } else {
        path = side == BEFORE ? fetch(hidden_path_before_image, pixel) : fetch(hidden_path_after_image, pixel);
    }
    bool known = path.x < 0.99 * VBLUR_NO_SURFACE && is_finite(dot(path, path));
    path = known ? path : vec4(0.0);
    // The parabola through both offsets.
    return Surface(4.0 * path.xy - path.zw, 2.0 * path.zw - 4.0 * path.xy, known || layer == FRONT);
}

// Larger is nearer. Only the order is used, so any depth mapping will do.
float nearness_at(int layer, ivec2 pixel) {
    return (layer == FRONT ? fetch(depth_image, pixel) : fetch(hidden_depth_image, pixel)).r * nearness_from_depth;
}

vec3 colour_at(int layer, ivec2 pixel) {
    return (layer == FRONT ? fetch(colour_image, pixel) : fetch(hidden_colour_image, pixel)).rgb;
}

#else

layout(binding = BIND_PATH_AFTER) uniform usampler2D motion_image;

Surface surface_at(int layer, int side, ivec2 pixel) {
    uvec2 motion = texelFetch(motion_image, pixel, 0).xy;
    float half_exposure = 0.5 * shutter_frames;
    vec2 travel = unpackHalf2x16(motion.x) * half_exposure;
    float turn = (float(motion.y & 0x7fu) - 64.0) / 31.0 * half_exposure;
    return Surface(side == BEFORE ? -travel : travel, 0.5 * turn * vec2(-travel.y, travel.x), true);
}

float nearness_at(int layer, ivec2 pixel) {
    return uintBitsToFloat((texelFetch(motion_image, pixel, 0).y & ~0x7fu) >> 1) * nearness_from_depth;
}

vec3 colour_at(int layer, ivec2 pixel) {
    return fetch(colour_image, pixel).rgb;
}

#endif

// The offset at s, divided by s. Capped, which bounds the cost of anything however fast.
vec2 pace(Surface surface, float s) {
    vec2 pace = surface.start + surface.bend * s;
    return pace * min(1.0, reach_px * inversesqrt(length_squared(pace) + 1e-12));
}

bool is_moving(Surface surface) {
    return length_squared(surface.start) + length_squared(surface.bend) > STILL_PX * STILL_PX;
}

// Where in its interval each tap falls. Interleaved gradient noise (Jimenez 2014) turns ghost copies into fine
// grain; it is fixed to the screen, so it does not flicker. Taps that nearly touch need none.
float tap_phase(vec2 position, float tap_gap_px) {
    float noise = fract(52.9829189 * fract(dot(floor(position), vec2(0.06711056, 0.00583715))));
    return 0.5 + (noise - 0.5) * clamp(tap_gap_px - 1.0, 0.0, 1.0);
}
