// What reaches each tile of the picture during the exposure.
#include "blur/seeds.glsl"

// Still tiles are copied first, in square blocks of this many, and any others among them are drawn over that.
const int STILL_BLOCK_TILES = 4;

struct Tile {
    // For each layer and slice of time, up to four movers that cross the tile then. spread.comp leaves the
    // extremes in x and y; classify.comp turns them into a list that ends at a zero.
    uvec4 seeds[2 * SLICES];
    // Float bits, which for positive values sort as the floats do.
    uint longest_offset_px;
    uint contrast;
    // A bit for each slot of `seeds`: by then an edge between two motions has crossed, or a hidden mover may show.
    uint contested;
    uint has_mover;
    uint farthest_nearness;
    uint nearest_hidden_mover;
    uint taps;
    // Not about this tile: slot n of each class's list of tiles lies in tile n.
    uint listed[TILE_CLASSES];
};

layout(binding = BIND_TILES, std430) TILE_ACCESS buffer Tiles {
    // A VkDrawIndirectCommand for each class.
    uvec4 draws[TILE_CLASSES];
    Tile tiles[];
};

int tile_index(ivec2 tile) {
    return tile.y * tile_count.x + tile.x;
}
