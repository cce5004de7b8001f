#version 450
// Shows a tile's class: uniform in green, complex in red, complex with hidden movers in blue.

layout(constant_id = SPEC_OWN) const uint CLASS = 0u;
layout(location = 0) out vec4 tint;

void main() {
    uint kind = CLASS & ~uint(TILE_SHORT);
    const vec3 GREEN = vec3(0.02, 0.3, 0.04), RED = vec3(0.5, 0.02, 0.02), BLUE = vec3(0.03, 0.06, 0.55);
    tint = vec4(kind == TILE_LAYERED ? BLUE : kind == TILE_COMPLEX ? RED : GREEN, 0.6);
}
