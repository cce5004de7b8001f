#version 450
// Hands a complex tile's seeds to its pixels as flat inputs, which cost them no reads.
#include "blur/common.glsl"
#include "blur/corner.glsl"

layout(location = 0) flat out uint taps;
layout(location = 1) flat out float longest_offset_px;
layout(location = 2) flat out uint nearest_hidden_mover;
// In either layer.
layout(location = 3) flat out uint contested_slices;
layout(location = 4) flat out uvec4 seeds[2 * SLICES];

void main() {
    ivec2 pixel;
    int index = place_corner(pixel);
    taps = tiles[index].taps;
    longest_offset_px = uintBitsToFloat(tiles[index].longest_offset_px);
    nearest_hidden_mover = tiles[index].nearest_hidden_mover;
    contested_slices = (tiles[index].contested | tiles[index].contested >> SLICES) & (1u << SLICES) - 1u;
    seeds = tiles[index].seeds;
}
