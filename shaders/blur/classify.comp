#version 450
// One invocation a tile: decides its class and its taps, and joins its class's draw.
#define TILE_ACCESS
#include "blur/surface.glsl"
#include "blur/tiles.glsl"

layout(local_size_x = TILE_GROUP_SIDE, local_size_y = TILE_GROUP_SIDE) in;
layout(constant_id = SPEC_OWN) const bool ALWAYS_BLENDS_UNIFORM = false;

// The longest streak that counts as slow; more in a large picture.
const float SLOW_STREAK_PX = 10.0;
// Contrasts, where black to white is 1: too little for rounding to show, enough to need every tap, nearly
// all there is, and beyond white.
const float FLAT = 0.1;
const float DETAILED = 0.5;
const float STARK = 0.9;
const float GLINT = 1.1;
const float MOST_TAPS_FOR_A_GLINT = 256.0;

// Taps follow the streak's length, and where nothing hides anything, how much there is to see. A tap that lands on
// something much brighter than white shows as grain, so there they rise with contrast.
uint tap_count(float streak_px, float contrast, bool is_uniform) {
    float spacing = tap_spacing * (is_uniform ? 1.0 : SEARCH_SPACING);
    float detail = is_uniform ? clamp(sqrt(contrast / DETAILED), 0.4, 1.0) : 1.0;
    float taps = min(max(streak_px / spacing, min(0.5 * streak_px + 1.5, 4.0)) * detail, samples);
    float for_a_glint = min(0.5 * contrast * taps, min(4.0 * streak_px, MOST_TAPS_FOR_A_GLINT));
    return uint(ceil(max(taps, for_a_glint)));
}

// A short streak needs colour from between pixels; over a long one the rounding averages out.
bool blends_uniform(float streak_px, float contrast) {
    bool is_slow = streak_px < max(SLOW_STREAK_PX, LONGER_SIDE_PX / 64.0) && (contrast > FLAT || streak_px < 2.0);
    return is_slow || contrast > GLINT || ALWAYS_BLENDS_UNIFORM;
}

// Tiles do not overlap, so their order in a list changes nothing.
void join_draw(uint tile_class, ivec2 tile) {
    uint place = atomicAdd(draws[tile_class].x, 6u) / 6u;
    tiles[place].listed[tile_class] = tile.y << 16 | tile.x;
    if (place == 0u) {
        draws[tile_class].y = 1u;
    }
}

// Whether a uniform tile's taps before the frame's instant look beyond the border that its surface is leaving by.
bool flows_out(ivec2 tile) {
    vec2 offset_px = ends_at(FRONT, pixel_at(tile_centre(tile))).xy * float(side_ends_frames.x < 0.0);
    vec2 low = max(tile * tile_px, corner_px) - offset_px, high = min(tile * tile_px + tile_px, end_px) - offset_px;
    return any(lessThan(low, corner_px - 1.0)) || any(greaterThan(high, end_px + 1.0));
}

// Nothing can enter a tile at rest without an edge crossing it.
bool is_still(int index) {
    return (tiles[index].has_mover | tiles[index].contested) == 0u;
}

bool starts_block_with_still_tile(ivec2 tile) {
    bool found = false;
    int i = 0, count = tile % STILL_BLOCK_TILES == ivec2(0) ? STILL_BLOCK_TILES * STILL_BLOCK_TILES : 0;
    do {
        ivec2 other = min(tile + ivec2(i % STILL_BLOCK_TILES, i / STILL_BLOCK_TILES), tile_count - 1);
        found = is_still(tile_index(other));
    } while (++i < count && !found);
    return found && count > 0;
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
    bool is_uniform = kind == TILE_UNIFORM;
    uint taps = tap_count(streak_px, contrast, is_uniform);
    bool is_short = is_uniform ? blends_uniform(streak_px, contrast) : taps <= 2 * RUN && streak_px < 2 * tile_px;
    // Across a stark edge, the few taps of a short streak show as bands.
    bool would_band = is_short && !is_uniform && contrast > STARK && streak_px > 2.0 * tap_spacing;
    tiles[index].taps = would_band ? max(taps, min(LEAST_STARK_TAPS, samples)) : taps;

    kind = is_uniform && has_history != 0 && flows_out(tile) ? TILE_BORDER : kind;
    if (!is_still(index)) {
        join_draw(kind | (is_short ? TILE_SHORT : 0), tile);
    }
    if (starts_block_with_still_tile(tile)) {
        join_draw(TILE_STILL, tile);
    }
}
