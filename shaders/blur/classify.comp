#version 450
// One invocation a tile: decides its taps and its class, tidies its seeds, and joins its class's draw.
#define TILE_ACCESS
#include "blur/common.glsl"
#include "blur/tiles.glsl"

layout(local_size_x = TILE_GROUP_SIDE, local_size_y = TILE_GROUP_SIDE) in;
// How much further apart taps are where each needs a search.
layout(constant_id = 0) const float SEARCH_SPACING = 1.0;
layout(constant_id = 1) const bool ALWAYS_BLENDS_UNIFORM = false;

// The longest streak that counts as slow; more in a large picture.
const float SLOW_STREAK_PX = 10.0;
// Contrast beyond black to white.
const float GLINT = 1.1;
const float MOST_TAPS_FOR_A_GLINT = 256.0;

uvec4 distinct_seeds(uvec4 extremes) {
    uvec4 seeds = uvec4(extremes.x, ~extremes.y, swap_axes(extremes.z), swap_axes(~extremes.w));
    uvec4 list = uvec4(0u);
    for (int i = 0; i < 4; i++) {
        bool is_new = extremes.x != 0u;
        for (int j = 0; j < 3; j++) {
            is_new = is_new && !(list[j] != 0u && are_alike(seed_pace(list[j]), seed_pace(seeds[i])));
        }
        list = is_new ? uvec4(seeds[i], list.xyz) : list;
    }
    return list;
}

// Taps follow the streak's length. A tap that lands on something much brighter than white shows as grain, so
// there they also follow contrast.
uint tap_count(float streak_px, float contrast, float spacing) {
    float taps = min(max(streak_px / spacing, min(0.5 * streak_px + 1.5, 4.0)), samples);
    float for_a_glint = min(taps * contrast * contrast, min(4.0 * streak_px, MOST_TAPS_FOR_A_GLINT));
    return uint(ceil(contrast > GLINT ? max(taps, for_a_glint) : taps));
}

// Tiles do not overlap, so their order in a list changes nothing.
void join_draw(uint tile_class, ivec2 tile) {
    uint place = atomicAdd(draws[tile_class].x, 6u) / 6u;
    tiles[place].listed[tile_class] = tile.y << 16 | tile.x;
    if (place == 0u) {
        draws[tile_class].y = 1u;
    }
}

// Whether a uniform tile's surface leaves the picture before the shutter closes.
bool flows_out(ivec2 tile) {
    vec2 offset_px = seed_pace(tiles[tile_index(tile)].seeds[SLICES - 1].x);
    vec2 low = tile * tile_px + offset_px, high = min(tile * tile_px + tile_px, size_px) + offset_px;
    return any(lessThan(low, vec2(-1.0))) || any(greaterThan(high, size_px + 1.0));
}

// Nothing can enter a tile at rest without an edge crossing it.
bool is_still(int index) {
    return (tiles[index].has_mover | tiles[index].contested) == 0u;
}

bool starts_block_with_still_tile(ivec2 tile) {
    bool found = false;
    int count = tile % STILL_BLOCK_TILES == ivec2(0) ? STILL_BLOCK_TILES * STILL_BLOCK_TILES : 0;
    for (int i = 0; i < count; i++) {
        ivec2 other = min(tile + ivec2(i % STILL_BLOCK_TILES, i / STILL_BLOCK_TILES), tile_count - 1);
        found = found || is_still(tile_index(other));
    }
    return found;
}

void main() {
    ivec2 tile = ivec2(gl_GlobalInvocationID.xy);
    if (any(greaterThanEqual(tile, tile_count))) {
        return;
    }
    int index = tile_index(tile);
    float streak_px = 2.0 * uintBitsToFloat(tiles[index].longest_offset_px);
    float contrast = uintBitsToFloat(tiles[index].contrast);
    uint contested = tiles[index].contested;
    uint kind = contested >> SLICES != 0u ? TILE_LAYERED : contested != 0u ? TILE_COMPLEX : TILE_UNIFORM;
    // A short streak needs colour from between pixels; over a long one the rounding averages out. At an edge,
    // blending a glint with its neighbours would lose some of its light.
    bool is_slow = streak_px < max(SLOW_STREAK_PX, reach_px / 16.0), is_uniform = kind == TILE_UNIFORM;
    bool blends = is_uniform ? is_slow || ALWAYS_BLENDS_UNIFORM || contrast > GLINT : is_slow && contrast <= GLINT;
    tiles[index].taps = tap_count(streak_px, contrast, tap_spacing * (is_uniform ? 1.0 : SEARCH_SPACING));

    int slots = kind == TILE_LAYERED ? 2 * SLICES : kind == TILE_COMPLEX ? SLICES : 0;
    for (int slot = 0; slot < slots; slot++) {
        tiles[index].seeds[slot] = distinct_seeds(tiles[index].seeds[slot]);
    }
    kind = kind == TILE_UNIFORM && has_history != 0 && flows_out(tile) ? TILE_BORDER : kind;
    if (!is_still(index)) {
        join_draw(kind | (blends ? TILE_BLENDS : 0), tile);
    }
    if (starts_block_with_still_tile(tile)) {
        join_draw(TILE_STILL, tile);
    }
}
