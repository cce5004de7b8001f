// What reaches each tile of the picture during the exposure.

const int SLICES = 2 * SLICES_PER_SIDE;

struct Tile {
    // For each layer and slice of time, the paces of up to four movers that cross the tile then. spread.comp
    // leaves the extremes in x and y as sortable keys; classify.comp turns them into a list that ends at a zero.
    uvec4 seeds[2 * SLICES];
    // Float bits, which for positive values sort as the floats do.
    uint longest_offset_px;
    uint contrast;
    // Whether an edge between two motions crosses the tile.
    uint has_edge;
    float farthest_nearness;
    uint kind;
    uint taps;
    uint padding_a;
    uint padding_b;
};

layout(binding = BIND_TILES, std430) TILE_ACCESS buffer Tiles {
    Tile tiles[];
};

int tile_index(ivec2 tile) {
    return tile.y * tile_count.x + tile.x;
}

int seed_index(int layer, int side, int slice) {
    return layer * SLICES + side * SLICES_PER_SIDE + slice;
}

// Whether a search from one pace would also find the surface that has the other.
bool are_alike(vec2 a, vec2 b) {
    return length_squared(a - b) < 0.25 + 0.002 * length_squared(a);
}
