#version 450
// Draws what one of the compute passes found in a tile, over the sharp frame. It is only for learning and debugging.
#define TILE_ACCESS readonly
#include "blur/motion.glsl"
#include "blur/tiles.glsl"
#include "blur/seed.glsl"

layout(constant_id = SPEC_SHOWN_PASS) const uint SHOWN_PASS = SHOWS_SCAN;
uint shown_pass = SHOWN_PASS;
layout(location = 0) out vec4 overlay;

const vec4 DIMMED = vec4(0.0, 0.0, 0.0, 0.7), YELLOW = vec4(1.0, 0.8, 0.0, 1.0), CYAN = vec4(0.0, 0.8, 1.0, 1.0);

// The box around the tile's edges is left bright, and each mover is a dot.
vec4 after_scan(int index, ivec2 pixel) {
    uvec2 box = uvec2(TILE(index, EDGE_BOX), TILE(index, EDGE_BOX + 1));
    vec4 shown = box.x != 0u && pixel == clamp(pixel, unpack_place(box.x), unpack_place(box.y)) ? vec4(0.0) : DIMMED;
    for (int i = 0; i < MOVERS_PER_TILE; i++) {
        uint mover = TILE(index, MOVERS + i);
        shown = mover != 0u && distance(vec2(pixel), vec2(unpack_place(mover))) < 0.12 * tile_px ? YELLOW : shown;
    }
    return shown;
}

// The longest offset of anything that crosses the tile, from blue to yellow.
vec4 after_spread(int index) {
    float share = min(uintBitsToFloat(TILE(index, LONGEST_OFFSET)) / (0.2 * reach_px), 1.0);
    return 0.85 * mix(vec4(0.0, 0.01, 0.3, 1.0), YELLOW, share * share);
}

// A line from the tile's centre along each seed of the front layer, in one colour for each side of the exposure.
vec4 after_seeds(int index, vec2 from_centre_px) {
    vec4 shown = DIMMED;
    for (int i = 0; i < 2 * SEEDS_PER_SLOT; i++) {
        int side = i / SEEDS_PER_SLOT, nth = i - side * SEEDS_PER_SLOT, word = first_word_of_seed(side, nth);
        vec2 arrow = unpackHalf2x16(TILE(index, word));
        arrow *= 0.5 * tile_px / (length(arrow) + 0.25 * tile_px);
        vec2 nearest = arrow * clamp(dot(from_centre_px, arrow) / (squared_length(arrow) + 1e-6), 0.0, 1.0);
        bool is_seed = nth < int(TILE(index, SEED_COUNTS) >> 4 * side & 15u);
        shown = is_seed && distance(from_centre_px, nearest) < 0.75 ? (side == 0 ? CYAN : YELLOW) : shown;
    }
    return shown;
}

void main() {
    ivec2 tile = ivec2(gl_FragCoord.xy) / tile_px;
    int index = tile_index(tile);
    overlay = shown_pass == SHOWS_SCAN     ? after_scan(index, ivec2(CENTRE))
              : shown_pass == SHOWS_SPREAD ? after_spread(index)
                                           : after_seeds(index, CENTRE - tile_centre(tile));
}
