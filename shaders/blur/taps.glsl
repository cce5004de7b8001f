// What the two gathering shaders share.
#include "blur/surface.glsl"

layout(constant_id = 0) const uint CLASS = 0u;
const uint KIND = CLASS & ~uint(TILE_BLENDS);

layout(location = 0) out vec4 result;

vec2 centre = CENTRE;

// Where in its interval each tap falls. Interleaved gradient noise (Jimenez 2014) turns ghost copies into fine
// grain; it is fixed to the screen, so it does not flicker. Taps that nearly touch need none. A thin mover shows
// copies sooner than a texture does.
float tap_phase(float gap_px) {
    float noise = fract(52.9829189 * fract(dot(floor(gl_FragCoord.xy), vec2(0.06711056, 0.00583715))));
    bool has_edges = KIND == TILE_COMPLEX || KIND == TILE_LAYERED;
    float amount = clamp(has_edges ? 2.0 * gap_px - 3.0 : 0.5 * gap_px - 1.0, 0.0, 1.0);
    return 0.5 + (noise - 0.5) * amount;
}

// The blend is steeper than bilinear, which would add a blur of its own.
vec4 tap_colour(vec2 source) {
    if ((CLASS & TILE_BLENDS) == 0u) {
        return colour_at(FRONT, pixel_at(source));
    }
    vec2 corner = floor(source - 0.5) + 0.5;
    return colour_between_pixels(corner + clamp((source - corner) * 1.4 - 0.2, 0.0, 1.0));
}
