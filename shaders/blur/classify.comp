#version 450
// One invocation a tile: decides its class and its taps, and tidies its seeds.
#define TILE_ACCESS
#include "blur/common.glsl"
#include "blur/tiles.glsl"

layout(local_size_x = TILE_GROUP_SIDE, local_size_y = TILE_GROUP_SIDE) in;

const float MOST_TAPS_FOR_A_GLINT = 256.0;

uvec4 distinct_seeds(uvec4 keys) {
    uvec4 by_x = uvec4(keys.x, ~keys.y, keys.z << 16 | keys.z >> 16, ~(keys.w << 16 | keys.w >> 16));
    uvec4 list = uvec4(0u);
    for (int i = 0; i < 4; i++) {
        vec2 seed = (vec2(by_x[i] >> 16, by_x[i] & 0xffffu) - 32768.0) / 32766.0;
        bool is_new = keys.x != 0u && packSnorm2x16(seed) != 0u;
        for (int j = 0; j < 3; j++) {
            is_new = is_new && !(list[j] != 0u && are_alike(unpackSnorm2x16(list[j]) * reach_px, seed * reach_px));
        }
        list = is_new ? uvec4(packSnorm2x16(seed), list.xyz) : list;
    }
    return list;
}

// Taps follow the streak's length. A tap that lands on something much brighter than white shows as grain, so
// there they also follow contrast.
uint tap_count(float streak_px, float contrast) {
    float taps = clamp(streak_px / tap_spacing, min(streak_px + 1.0, 6.0), samples);
    return uint(ceil(max(taps, min(taps * (contrast - 1.0), min(4.0 * streak_px, MOST_TAPS_FOR_A_GLINT)))));
}

void main() {
    ivec2 tile = ivec2(gl_GlobalInvocationID.xy);
    if (any(greaterThanEqual(tile, tile_count))) {
        return;
    }
    int index = tile_index(tile);
    float longest_offset_px = uintBitsToFloat(tiles[index].longest_offset_px);
    uint kind = longest_offset_px == 0.0 ? TILE_STILL : tiles[index].has_edge != 0u ? TILE_COMPLEX : TILE_UNIFORM;
    tiles[index].kind = kind;
    tiles[index].taps = tap_count(2.0 * longest_offset_px, uintBitsToFloat(tiles[index].contrast));
    int slots = kind != TILE_COMPLEX ? 0 : has_hidden_layer != 0 ? 2 * SLICES : SLICES;
    for (int slot = 0; slot < slots; slot++) {
        tiles[index].seeds[slot] = distinct_seeds(tiles[index].seeds[slot]);
    }
}
