#version 450
// Shows a tile's class.
#include "blur/class.glsl"
#include "blur/tint.glsl"

layout(location = 0) out vec4 tint;

void main() {
    tint = tint_of(tile_kind);
}
