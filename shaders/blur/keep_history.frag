#version 450
#include "blur/common.glsl"
#include "blur/history.glsl"

layout(location = 0) out uvec2 history;

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    history = uvec2(pack_velocity(velocity_px_at(velocity_image, pixel)), pack_colour(fetch(colour_image, pixel).rgb));
}
