#version 450
// Copies an input, margin and all, for a caller who does not keep the previous frame's. It also fits the previous
// frame to a picture whose rectangle has changed.
#include "blur/numbers.glsl"

layout(push_constant) uniform KeepConstants {
    vec4 factor;
    vec2 source_scale;
    vec2 source_shift_px;
};

layout(binding = BIND_COLOUR) uniform texture2D image;
layout(location = 0) out vec4 kept;

void main() {
    kept = texelFetch(image, ivec2(gl_FragCoord.xy * source_scale + source_shift_px), 0) * factor;
}
