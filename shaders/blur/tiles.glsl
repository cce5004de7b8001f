// The tile buffer: what each tile holds, and what crosses it during the exposure.
//
// It is one array of words, because WebGPU allows no atomics on the members of nested structs. It starts with a
// draw command for each class of tile, and is zeroed before each frame.
#define WORD_OF(index, field) (4 * TILE_CLASSES + (index) * TILE_WORDS + (field))
layout(binding = BIND_TILES, std430) TILE_ACCESS buffer Tiles {
#ifdef READS_ONLY_SEEDS
    // A seed is four aligned words, and one load is much quicker than four.
    uvec4 seed_words[];
#else
    uint words[];
#define TILE(index, field) words[WORD_OF(index, field)]
#endif
};

// A slot is one side of the exposure in one layer.
const int SLOTS = 4;
// Movers compete to be the fastest in each of four directions, and in each of four bands of speed.
const int RANKINGS = 8;

// Each field's first word. Floats are stored as bits, which for positive values sort as the floats do.
// Written by scan.comp, about the tile's own pixels:
const int MOVERS = 0;                                        // for each layer, the pixels that stand for its motions
const int EDGE_BOX = MOVERS + 2 * MOVERS_PER_TILE;           // two corners of the box around its edges, or zeros
const int OWN_CONTRAST = EDGE_BOX + 2;
const int SLOW = OWN_CONTRAST + 1;                           // whether anything is to be blurred at full size
const int FARTHEST = SLOW + 1;                               // the nearness of the farthest visible surface
const int OWN_NEAREST_HIDDEN = FARTHEST + 1;                 // and that of the nearest hidden one that moves
// Written by spread.comp, about all that crosses the tile:
const int CANDIDATES = OWN_NEAREST_HIDDEN + 1;               // for each slot, the winner of each ranking
const int LONGEST_OFFSET = CANDIDATES + SLOTS * RANKINGS;
const int CONTRAST = LONGEST_OFFSET + 1;
const int NEAREST_HIDDEN = CONTRAST + 1;
const int CONTESTED = NEAREST_HIDDEN + 1;                    // a bit for each slot in which motions meet here
// Written by seeds.comp:
const int SEEDS = (CONTESTED + 4) / 4 * 4;                   // for each slot, the packed seeds
const int SEED_COUNTS = SEEDS + 4 * SLOTS * SEEDS_PER_SLOT;  // four bits for each slot; then see `curves_bit`
// Written by classify.comp:
const int TAPS_PER_SIDE = SEED_COUNTS + 1;
const int LISTED = TAPS_PER_SIDE + 1;                        // entry n of each class's list of tiles lies in tile n
// `reconstruct` has no hidden layer. Where that layer's candidates and seeds would be, it keeps each mover's turn, and
// each seed's curve, which lies this many words after the seed.
const int MOVER_TURNS = CANDIDATES + 2 * RANKINGS;
const int SEED_TO_CURVE = 2 * 4 * SEEDS_PER_SLOT;
// This array's size is negative, and so does not compile, if the fields outgrow a tile.
const int FIELDS_FIT[LISTED + TILE_CLASSES <= TILE_WORDS ? 1 : -1] = {0};

// Still tiles are copied in square blocks with this many a side.
int still_block_tiles = is_reduced ? 2 : 4;

// The search follows this many taps at a time, where streaks are short and elsewhere.
const int SHORT_RUN = 2;
const int LONG_RUN = 4;

// Tiles are counted from the output's corner. Those of the guard band lie around them.
int tile_index(ivec2 tile) {
    return (tile.y + guard_tiles) * (tile_count.x + 2 * guard_tiles) + tile.x + guard_tiles;
}

vec2 tile_centre(ivec2 tile) {
    return (tile + 0.5) * tile_px + margin_px;
}

// The first and the last pixel of a tile that the inputs have drawn.
ivec4 tile_pixels(ivec2 tile) {
    ivec2 first = tile * tile_px + margin_px;
    return ivec4(max(first, first_drawn), min(first + tile_px - 1, last_drawn));
}

#ifndef READS_ONLY_SEEDS
uvec4 four_words(int index, int field) {
    return uvec4(TILE(index, field), TILE(index, field + 1), TILE(index, field + 2), TILE(index, field + 3));
}

// A macro, because shaders that may only read the buffer include this file too.
#define STORE_FOUR_WORDS(index, field, value) { \
    uvec4 four = value; \
    int first = WORD_OF(index, field); \
    words[first] = four.x, words[first + 1] = four.y, words[first + 2] = four.z, words[first + 3] = four.w; \
}

// Nothing can enter a tile at rest without an edge crossing it.
bool is_still(int index) {
    return (TILE(index, MOVERS) | TILE(index, CONTESTED)) == 0u;
}
#endif

int slot_of(int layer, int side) {
    return 2 * layer + side;
}

// A pixel or a tile in one word, which is never zero.
uint pack_place(ivec2 place) {
    return uint(place.y << 16 | place.x) + 1u;
}

ivec2 unpack_place(uint word) {
    return ivec2((word - 1u) & 0xffffu, (word - 1u) >> 16);
}
