#version 450
// Sprite blur's fragment stage: 21 taps of the sprite's own texture.
#include "scene/common.glsl"
#include "scene/material.glsl"

layout(location = 0) in vec2 uv;
layout(location = 1) in vec2 step_uv;
layout(location = 2) in float opacity;
layout(location = 0) out vec4 premultiplied;

void main() {
    // A longer step would show the taps as separate copies, and run past the texture's transparent margin.
    vec2 capped_uv = step_uv * min(1.0, longest_step_uv / max(length(step_uv), 1e-12));
    vec4 sum = vec4(0.0);
    for (int i = -10; i <= 10; i++) {
        vec4 tap = base_colour_factor * textureGrad(base_colour_map, uv + capped_uv * i, dFdx(uv), dFdy(uv));
        sum += vec4(tap.rgb * tap.a, tap.a);
    }
    premultiplied = sum / 21.0 * opacity;
    premultiplied.rgb = min(premultiplied.rgb * glow_gain, LARGEST_HALF);
}
