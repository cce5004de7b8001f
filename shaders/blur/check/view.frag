#version 450
// The check view, in four panels: velocity and the mismatch that it leaves, above depth and the tiles' classes.
#define TILE_ACCESS readonly
#include "blur/check/common.glsl"
#include "blur/tiles.glsl"
#include "blur/tint.glsl"
#include "flow_colour.glsl"
#include "screen/srgb.glsl"

layout(location = 0) out vec4 result;

// No speed is known to be the highest, so the colour only tends to the wheel's rim.
vec3 velocity_panel(ivec2 pixel) {
    vec2 velocity_px = velocity_px_at(velocity_image, pixel);
    return linear_from_srgb(flow_colour(0.99 * velocity_px / (length(velocity_px) + 0.01 * LONGER_SIDE_PX)));
}

// What came from beyond the border has nothing to be compared with.
vec3 mismatch_panel(ivec2 pixel, vec3 grey) {
    vec2 velocity_px = velocity_px_at(velocity_image, pixel);
    float share = is_drawn(pixel + 0.5 - velocity_px) ? smoothstep(0.02, 0.2, mismatch(pixel, velocity_px)) : 0.0;
    return mix(0.2 * grey, vec3(1.0, 0.02, 0.0), share);
}

// Near is bright. Perspective crowds most of a scene against the far plane, which the root spreads out.
vec3 depth_panel(ivec2 pixel) {
    float depth = clamp(depth_at(FRONT, pixel), 0.0, 1.0);
    return vec3(sqrt(reversed_depth ? depth : 1.0 - depth));
}

vec3 tiles_panel(ivec2 pixel, vec3 grey) {
    int index = tile_index((pixel - margin_px) / tile_px);
    vec4 tint = is_still(index) ? vec4(0.0) : tint_of(TILE(index, CONTESTED) != 0u ? TILE_COMPLEX : TILE_UNIFORM);
    return grey * (1.0 - tint.a) + tint.rgb;
}

void main() {
    ivec2 doubled = 2 * (ivec2(gl_FragCoord.xy) - corner_px), panel = ivec2(greaterThanEqual(doubled, SIZE_PX));
    ivec2 pixel = doubled - panel * SIZE_PX + corner_px + margin_px;
    vec3 seen = perceived(colour_at(FRONT, pixel).rgb), grey = vec3(dot(seen, seen) / 3.0);
    vec3 upper = panel.x == 0 ? velocity_panel(pixel) : mismatch_panel(pixel, grey);
    vec3 lower = panel.x == 0 ? depth_panel(pixel) : tiles_panel(pixel, grey);
    result = vec4(panel.y == 0 ? upper : lower, 1.0);
}
