// What reaches each tile of the picture during the exposure.

// Still tiles are copied first, in square blocks of this many, and any others among them are drawn over that.
const int STILL_BLOCK_TILES = 4;

// A slot is one slice of time in one layer.
const int SLICES = 2 * SLICES_PER_SIDE;

struct Tile {
    // For each slot, the movers that cross this tile furthest in each direction; see `offer` in spread.comp.
    uint offers[2 * SLICES * SEEDS_PER_SLOT];
    // The distinct ones among those, packed, and four bits for each slot that count them.
    uvec2 seeds[2 * SLICES * SEEDS_PER_SLOT];
    uint seed_counts[2];
    // The pixels of this tile's own movers, for each layer.
    uint movers[2 * MOVERS_PER_TILE];
    // Float bits, which for positive values sort as the floats do.
    uint longest_offset_px;
    uint contrast;
    // A bit for each slot: by then an edge between two motions has crossed, or a hidden mover may show.
    uint contested;
    uint has_mover;
    uint farthest_nearness;
    uint nearest_hidden_mover;
    uint taps;
    // Not about this tile: place n of each class's list of tiles lies in tile n.
    uint listed[TILE_CLASSES];
};

layout(binding = BIND_TILES, std430) TILE_ACCESS buffer Tiles {
    // A VkDrawIndirectCommand for each class.
    uvec4 draws[TILE_CLASSES];
    Tile tiles[];
};

// Tiles are counted from the picture's corner, and those of the guard band lie round them.
int tile_index(ivec2 tile) {
    return (tile.y + guard_tiles) * (tile_count.x + 2 * guard_tiles) + tile.x + guard_tiles;
}

vec2 tile_centre(ivec2 tile) {
    return (tile + 0.5) * tile_px + margin_px;
}

int slot_of(int layer, int side, int slice) {
    return layer * SLICES + side * SLICES_PER_SIDE + slice;
}

// A guess at a mover's pace, for every pixel of a tile in the middle of one slice.
struct Seed {
    vec2 pace;
    // How the pace changes from the tile's centre outwards, so that one seed serves a whole wheel.
    mat2 slope;
    float turn;
};

const float STEEPEST_SLOPE = 1.0;

uvec2 pack_seed(Seed seed) {
    uvec3 bits = uvec3(vec3(seed.pace / reach_px * 2046.0 + 2048.5, seed.turn / SHARPEST_TURN * 127.0 + 128.5));
    uvec4 slope = uvec4(clamp(vec4(seed.slope[0], seed.slope[1]) / STEEPEST_SLOPE, -1.0, 1.0) * 127.0 + 128.5);
    return uvec2(bits.x << 20 | bits.y << 8 | min(bits.z, 255u), slope.x | slope.y << 8 | slope.z << 16 | slope.w << 24);
}

Seed unpack_seed(uvec2 bits) {
    vec4 slope = (ivec4(uvec4(bits.y) >> uvec4(0, 8, 16, 24) & 0xffu) - 128) * (STEEPEST_SLOPE / 127.0);
    return Seed(vec2(ivec2(bits.x >> 20, bits.x >> 8 & 0xfffu) - 2048) * (reach_px / 2046.0), mat2(slope),
                (int(bits.x & 0xffu) - 128) * (SHARPEST_TURN / 127.0));
}
