#version 450
// Shows a tile's class: uniform in green, complex in red.

layout(constant_id = 0) const uint KIND = 0u;
layout(location = 0) out vec4 tint;

void main() {
    tint = KIND == TILE_COMPLEX ? vec4(0.5, 0.02, 0.02, 0.6) : KIND == TILE_UNIFORM ? vec4(0.02, 0.3, 0.04, 0.6) : vec4(0.0);
}
