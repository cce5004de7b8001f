// What the two gathering shaders share.
#include "blur/surface.glsl"

layout(constant_id = SPEC_OWN) const uint CLASS = 0u;
const uint KIND = CLASS & ~uint(TILE_SHORT);
const bool IS_SHORT = (CLASS & TILE_SHORT) != 0u;

layout(location = 0) out vec4 result;

// Where in its interval each tap falls. Interleaved gradient noise (Jimenez 2014) turns ghost copies into fine
// grain; it is fixed to the screen, so it does not flicker. Taps that nearly touch need none.
float tap_phase(float jitter) {
    float dither = fract(52.9829189 * fract(dot(floor(gl_FragCoord.xy) - corner_px, vec2(0.06711056, 0.00583715))));
    return 0.5 + (dither - 0.5) * clamp(jitter, 0.0, 1.0);
}

// The blend is steeper than bilinear, which would add a blur of its own.
vec4 blended_colour(vec2 source) {
    vec2 corner = floor(source - 0.5) + 0.5;
    return colour_between_pixels(colour_image, corner + clamp((source - corner - 0.5) * 1.4 + 0.5, 0.0, 1.0));
}
