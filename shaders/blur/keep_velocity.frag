#version 450
// Keeps this frame's velocity as it is, for a caller with a single velocity target.
#include "blur/common.glsl"

layout(location = 0) out vec2 kept;

void main() {
    kept = texelFetch(velocity_image, ivec2(gl_FragCoord.xy), 0).xy;
}
