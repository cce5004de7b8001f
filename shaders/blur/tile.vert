#version 450
// Tiles whose pixels need to know nothing.
#include "blur/common.glsl"
#include "blur/corner.glsl"

void main() {
    ivec2 pixel;
    place_corner(pixel);
}
