#version 450
// Two triangles for each tile of one class. Each class has a pipeline of its own, and so pays for no other's
// branches or registers. What the tile knows goes to its pixels as flat inputs, which cost them no reads.
#define TILE_ACCESS readonly
#include "blur/common.glsl"
#include "blur/tiles.glsl"

layout(constant_id = 0) const uint CLASS = 0u;

#ifdef TAPS
layout(location = 0) flat out uvec3 tile;
#endif
#ifdef SEEDS
layout(location = 1) flat out uvec4 seeds[2 * SLICES];
#endif

void main() {
    uint listed = tiles[gl_VertexIndex / 6].listed[CLASS];
    ivec2 place = ivec2(listed & 0xffffu, listed >> 16);
    int corner = gl_VertexIndex % 6, index = tile_index(place);
    ivec2 position = min((place + ivec2(0x32 >> corner & 1, 0x2c >> corner & 1)) * tile_px, size_px);
    gl_Position = vec4(vec2(position) / size_px * 2.0 - 1.0, 0.0, 1.0);
#ifdef TAPS
    uint taps = tiles[index].taps;
    float gap_px = 2.0 * uintBitsToFloat(tiles[index].longest_offset_px) / taps;
    tile = uvec3(taps, floatBitsToUint(gap_px), tiles[index].nearest_hidden_mover);
#endif
#ifdef SEEDS
    seeds = tiles[index].seeds;
#endif
}
