// What reaches each tile of the picture during the exposure.

// Still tiles are copied first, in square blocks of this many, and any others among them are drawn over that.
const int STILL_BLOCK_TILES = 4;

// A slot is one slice of time in one layer.
const int SLICES = 2 * SLICES_PER_SIDE;
// A tile has up to this many cells each way. They are whole blocks of 4x4 pixels, so that pixels which are shaded
// together loop together; lavapipe 22 gets nested loops wrong otherwise.
const int CELLS_PER_SIDE = 4;
#define CELL_PX (4 * ((tile_px + 15) / 16))
// Taps that are searched together.
const int RUN = 4;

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
    // The same more finely: a byte for each slice, with a bit for each column of cells and then for each row.
    uint contested_cells;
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

// Tiles are counted from the output's corner, and those of the guard band lie round them.
int tile_index(ivec2 tile) {
    return (tile.y + guard_tiles) * (tile_count.x + 2 * guard_tiles) + tile.x + guard_tiles;
}

vec2 tile_centre(ivec2 tile) {
    return (tile + 0.5) * tile_px + margin_px;
}

int slot_of(int layer, int side, int slice) {
    return layer * SLICES + side * SLICES_PER_SIDE + slice;
}
