#version 450
// One invocation a tile: decides its taps and its class, tidies its seeds, and joins its class's draw.
#define TILE_ACCESS
#include "blur/common.glsl"
#include "blur/tiles.glsl"

layout(local_size_x = TILE_GROUP_SIDE, local_size_y = TILE_GROUP_SIDE) in;

// In tap spacings, the longest streak that counts as slow.
const float SLOW_STREAK = 8.0;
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
uint tap_count(float streak_px, float contrast, int most) {
    float taps = min(max(streak_px / tap_spacing, min(streak_px + 1.0, 6.0)), most);
    return uint(ceil(max(taps, min(taps * contrast / GLINT, min(4.0 * streak_px, MOST_TAPS_FOR_A_GLINT)))));
}

void main() {
    ivec2 tile = ivec2(gl_GlobalInvocationID.xy);
    if (any(greaterThanEqual(tile, tile_count))) {
        return;
    }
    int index = tile_index(tile);
    float streak_px = 2.0 * uintBitsToFloat(tiles[index].longest_offset_px), contrast = uintBitsToFloat(tiles[index].contrast);
    uint contested = tiles[index].contested;
    uint kind = contested >> SLICES != 0u ? TILE_LAYERED : contested != 0u ? TILE_COMPLEX : TILE_UNIFORM;
    // At an edge, blending a glint with its neighbours would lose some of its light.
    bool blends = contrast > GLINT ? kind == TILE_UNIFORM : streak_px < SLOW_STREAK * tap_spacing;
    // A uniform tile's taps are cheap enough to take more of.
    tiles[index].taps = tap_count(streak_px, contrast, kind == TILE_UNIFORM ? samples + 8 : samples);
    ivec2 room_px = min(tile * tile_px, size_px - (tile + 1) * tile_px);
    vec2 reach = abs(seed_pace(tiles[index].seeds[SLICES - 1].x));
    bool looks_outside = has_history != 0 && any(lessThan(vec2(room_px) + 1.0, reach));
    kind = kind == TILE_UNIFORM && looks_outside ? TILE_BORDER : kind;
    uint tile_class = streak_px == 0.0 ? TILE_STILL : kind | (blends ? TILE_SLOW : 0);

    int slots = kind == TILE_LAYERED ? 2 * SLICES : kind == TILE_COMPLEX ? SLICES : 0;
    for (int slot = 0; slot < slots; slot++) {
        tiles[index].seeds[slot] = distinct_seeds(tiles[index].seeds[slot]);
    }
    // Tiles do not overlap, so their order in the list changes nothing.
    uint place = atomicAdd(draws[tile_class].x, 6u) / 6u;
    tiles[place].listed[tile_class] = tile.y << 16 | tile.x;
    if (place == 0u) {
        draws[tile_class].y = 1u;
    }
}
