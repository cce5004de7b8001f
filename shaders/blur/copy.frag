#version 450
// No blur: the `off` filter, and still tiles.
#include "blur/common.glsl"

layout(location = 0) out vec4 result;

void main() {
    result = fetch(colour_image, ivec2(CENTRE));
}
