#version 450
// Hands a complex tile's pixels what they all need, as flat inputs. Its seeds stay in memory, to spare registers.
#include "blur/common.glsl"
#include "blur/corner.glsl"

// The exposure is cut into parts, and each part into runs of taps that are `step` apart in s.
layout(location = 0) flat out int runs_per_part;
layout(location = 1) flat out float tap_step;
layout(location = 2) flat out float gap_px;
layout(location = 3) flat out uint contested_cells;
layout(location = 4) flat out uint seed_counts;
layout(location = 5) flat out uint nearest_hidden_mover;
layout(location = 6) flat out int index;
// From the tile's centre.
layout(location = 7) out vec2 place_px;

void main() {
    const int PARTS_PER_SIDE = (CLASS & TILE_SHORT) != 0u ? 1 : SLICES_PER_SIDE;
    ivec2 pixel, tile = place_corner(pixel);
    index = tile_index(tile);
    runs_per_part = (int(tiles[index].taps) - 1) / (2 * PARTS_PER_SIDE * RUN) + 1;
    tap_step = 1.0 / (runs_per_part * RUN * PARTS_PER_SIDE);
    gap_px = uintBitsToFloat(tiles[index].longest_offset_px) * tap_step;
    contested_cells = tiles[index].contested_cells;
    seed_counts = tiles[index].seed_counts[0] | tiles[index].seed_counts[1] << 4 * SLICES;
    nearest_hidden_mover = tiles[index].nearest_hidden_mover;
    place_px = (gl_Position.xy + 1.0) * 0.5 * end_px + margin_px - tile_centre(tile);
}
