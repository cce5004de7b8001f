#version 450
// For the resolve; and with HAS_NO_TAPS, for tiles that are only copied or tinted.
#include "blur/common.glsl"
#include "blur/corner.glsl"

void main() {
    ivec2 position, corner, tile = place_corner(position, corner);
#ifndef HAS_NO_TAPS
    describe_taps(tile);
#endif
}
