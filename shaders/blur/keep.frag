#version 450
// Copies an input, margin and all, for a caller who does not keep the previous frame's.

layout(binding = BIND_COLOUR) uniform sampler2D image;
layout(location = 0) out vec4 kept;

void main() {
    kept = texelFetch(image, ivec2(gl_FragCoord.xy), 0);
}
