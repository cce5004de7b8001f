#version 450
// Hands a complex tile's seeds to its pixels as flat inputs, which cost them no reads.
#include "blur/common.glsl"
#include "blur/corner.glsl"

layout(location = 0) flat out uvec4 tile;
layout(location = 1) flat out uvec4 seeds[2 * SLICES];

void main() {
    ivec2 pixel;
    int index = place_corner(pixel);
    tile = uvec4(tiles[index].taps, tiles[index].longest_offset_px, tiles[index].nearest_hidden_mover, tiles[index].contested);
    seeds = tiles[index].seeds;
}
