#version 450
// One invocation a tile: decides its class and its taps, and joins its class's draw.
#define TILE_ACCESS
#include "blur/surface.glsl"
#include "blur/tiles.glsl"

layout(local_size_x = TILE_GROUP_SIDE, local_size_y = TILE_GROUP_SIDE) in;

#ifndef GL
#define GL 0.5
#endif
#ifndef SLOW
#define SLOW 10.0
#endif
#ifndef FULLC
#define FULLC 0.3
#endif
#ifndef MINC
#define MINC 0.4
#endif
#ifndef SHORT
#define SHORT 8u
#endif
#ifdef LAYERED
#ifndef LSS
#define LSS 1.0
#endif
#ifndef LUS
#define LUS 1.0
#endif
const float SEARCH_SPACING = LSS, UNIFORM_SPACING = LUS;
const bool ALWAYS_BLENDS = true;
#else
#ifndef RSS
#define RSS 0.7
#endif
#ifndef RUS
#define RUS 1.0
#endif
const float SEARCH_SPACING = RSS, UNIFORM_SPACING = RUS;
const bool ALWAYS_BLENDS = false;
#endif

// The longest streak that counts as slow; more in a large picture.
const float SLOW_STREAK_PX = SLOW;
// Contrast beyond black to white.
const float GLINT = 1.1;
const float MOST_TAPS_FOR_A_GLINT = 256.0;

// Taps follow the streak's length. A tap that lands on something much brighter than white shows as grain, so
// there they also follow contrast.
uint tap_count(float streak_px, float contrast, float spacing) {
    float taps = min(max(streak_px / spacing, min(0.5 * streak_px + 1.5, 4.0)), samples);
    float for_a_glint = min(taps * contrast * GL, min(4.0 * streak_px, MOST_TAPS_FOR_A_GLINT));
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

// Whether a uniform tile's taps fall outside the picture on the side where it is leaving.
bool flows_out(ivec2 tile) {
    vec2 offset_px = ends_at(FRONT, pixel_at(tile_centre(tile))).xy * -sign(side_ends_frames.x);
    offset_px *= float(side_ends_frames.x < 0.0);
    vec2 low = tile * tile_px - offset_px, high = min(tile * tile_px + tile_px, size_px) - offset_px;
    return any(lessThan(low, vec2(-1.0))) || any(greaterThan(high, size_px + 1.0));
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
    // Where there is little to see, few taps show it.
    float detail = clamp(sqrt(contrast / FULLC), MINC, 1.0);
    uint taps = tap_count(streak_px, contrast, tap_spacing * (is_uniform ? UNIFORM_SPACING / detail : SEARCH_SPACING));
    tiles[index].taps = taps;

    // A short streak needs colour from between pixels; over a long one the rounding averages out.
    bool is_slow = streak_px < max(SLOW_STREAK_PX, SLOW * reach_px / 160.0);
    bool is_short = is_uniform ? is_slow || ALWAYS_BLENDS || contrast > GLINT : taps <= SHORT;
    kind = is_uniform && has_history != 0 && flows_out(tile) ? TILE_BORDER : kind;
    if (!is_still(index)) {
        join_draw(kind | (is_short ? TILE_SHORT : 0), tile);
    }
    if (starts_block_with_still_tile(tile)) {
        join_draw(TILE_STILL, tile);
    }
}
