#version 450
// Shows a tile's class: uniform in green, complex in red, and complex with hidden moving surfaces in blue.
#include "blur/class.glsl"

layout(location = 0) out vec4 tint;

void main() {
    const vec3 GREEN = vec3(0.02, 0.3, 0.04), RED = vec3(0.5, 0.02, 0.02), BLUE = vec3(0.03, 0.06, 0.55);
    tint = vec4(tile_kind == TILE_LAYERED ? BLUE : tile_kind == TILE_COMPLEX ? RED : GREEN, 0.6);
}
