#version 450
// Pass 4 decides each tile's class and how many taps it takes, and adds it to its class's draw.
#define TILE_ACCESS
#include "blur/motion.glsl"
#include "blur/tiles.glsl"

layout(local_size_x = TILE_GROUP_SIDE, local_size_y = TILE_GROUP_SIDE) in;

// Streaks up to this long take their colour from between pixels, as steps of whole pixels would show in them. The
// limit is in pixels, so it does not shrink with a small picture. In a large one, whose taps lie further apart, it is
// this share of the longer side.
const float SHORT_STREAK_PX = 10.0;
const float SHORT_STREAK_SHARE = 1.0 / 128.0;
// Contrasts, where black to white is 1: nearly all there is, and something brighter than white.
const float STARK = 0.7;
const float GLINT = 1.1;
// A cap on the cost of the longest streaks.
const float MOST_TAPS_PER_SAMPLE = 1.5;
const float MOST_TAPS_FOR_A_GLINT = 256.0;

// Enough taps that the resolve can fill the gaps between them. Something much brighter than white would show the
// smallest unevenness in that, so there the taps close up.
float tap_count(float streak_px, float contrast, bool is_short, bool is_searched) {
    float gap_px = WIDEST_GAP_PX * tap_spacing;
    bool has_long_gaps = is_searched && !is_short && gap_px > LONG_GAP_PX;
    float density = is_reduced ? DENSITY_IF_REDUCED : has_long_gaps ? DENSITY_WITH_LONG_GAPS : 1.0;
    float taps = density * streak_px / gap_px;
    // Across a stark edge, the few taps of a short streak would show as bands.
    taps = is_short && contrast > STARK ? max(taps, min(3.0 * streak_px, STARK_TAPS)) : taps;
    taps = min(taps, density * MOST_TAPS_PER_SAMPLE * samples);
    return contrast > GLINT ? max(taps, min(min(contrast * taps, 4.0 * streak_px), MOST_TAPS_FOR_A_GLINT)) : taps;
}

// Tiles do not overlap, so their order in a list changes nothing.
void join_draw(uint tile_class, ivec2 tile) {
    const uint VERTEX_COUNT = 0u, INSTANCE_COUNT = 1u;
    uint place = atomicAdd(words[4u * tile_class + VERTEX_COUNT], 6u) / 6u;
    TILE(place, LISTED + tile_class) = pack_place(tile);
    if (place == 0u) {
        words[4u * tile_class + INSTANCE_COUNT] = 1u;
    }
}

// Whether a uniform tile's taps before the frame's instant look beyond the border that its surface is leaving by.
bool flows_out(ivec2 tile) {
    vec2 offset_px = ends_at(FRONT, pixel_at(tile_centre(tile))).xy * float(side_ends_frames.x < 0.0);
    vec2 low = max(tile * tile_px, corner_px) - offset_px, high = min(tile * tile_px + tile_px, end_px) - offset_px;
    return any(lessThan(low, corner_px - 1.0)) || any(greaterThan(high, end_px + 1.0));
}

// What compose.frag has to do in a tile. Nothing but a copy if that is 0.
uint contents_of(int index) {
    uint has = (TILE(index, SLOW) != 0u ? HAS_SLOW_PIXELS : 0u) | (is_still(index) ? 0u : HAS_STREAKS);
    return has != 0u && (TILE(index, CONTESTED) | TILE(index, EDGE_BOX)) != 0u ? has | HAS_EDGES : has;
}

// Whether this is the first tile of a block that has a still tile in it.
bool starts_block_with_still_tile(ivec2 tile) {
    uint side = uint(still_block_tiles), i = 0u, count = uvec2(tile) % side == uvec2(0u) ? side * side : 0u;
    bool found = false;
    do {
        int index = tile_index(min(tile + ivec2(i % side, i / side), tile_count - 1));
        found = is_reduced ? contents_of(index) == 0u : is_still(index);
    } while (++i < count && !found);
    return found && count > 0u;
}

void main() {
    ivec2 tile = ivec2(gl_GlobalInvocationID.xy);
    if (any(greaterThanEqual(tile, tile_count))) {
        return;
    }
    int index = tile_index(tile);
    uint contested = TILE(index, CONTESTED);
    bool shows_hidden = contested >> slot_of(HIDDEN, BEFORE) != 0u;
    uint kind = shows_hidden ? TILE_LAYERED : contested != 0u ? TILE_COMPLEX : TILE_UNIFORM;
    kind = kind == TILE_UNIFORM && has_history != 0 && flows_out(tile) ? TILE_BORDER : kind;

    float streak_px = 2.0 * uintBitsToFloat(TILE(index, LONGEST_OFFSET));
    bool is_short = streak_px < max(SHORT_STREAK_PX, SHORT_STREAK_SHARE * LONGER_SIDE_PX);
    float taps = tap_count(streak_px, uintBitsToFloat(TILE(index, CONTRAST)), is_short, contested != 0u);
    // Neighbouring tiles mostly round to the same count, and so take the same instants on both sides of their border.
    float run = contested != 0u && !is_short ? LONG_RUN : SHORT_RUN;
    TILE(index, TAPS_PER_SIDE) = uint(max(ceil(0.5 * taps / run), 1.0) * run);

    if (!is_still(index)) {
        join_draw(kind | (is_short ? TILE_SHORT : 0), tile);
    }
    if (is_reduced && contents_of(index) != 0u) {
        join_draw(TILE_COMPOSED + contents_of(index), tile);
    }
    if (starts_block_with_still_tile(tile)) {
        join_draw(TILE_STILL, tile);
    }
}
