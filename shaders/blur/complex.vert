#version 450
// Hands a complex tile's pixels what they all need, as flat inputs.
#include "blur/common.glsl"
#include "blur/corner.glsl"

layout(location = 0) flat out uint taps;
layout(location = 1) flat out float longest_offset_px;
layout(location = 2) flat out uint nearest_hidden_mover;
// In either layer.
layout(location = 3) flat out uint contested_slices;
layout(location = 4) flat out uint seed_counts;
layout(location = 5) flat out int index;
// From the tile's centre.
layout(location = 6) out vec2 place_px;

void main() {
    ivec2 pixel, tile = place_corner(pixel);
    index = tile_index(tile);
    taps = tiles[index].taps;
    longest_offset_px = uintBitsToFloat(tiles[index].longest_offset_px);
    nearest_hidden_mover = tiles[index].nearest_hidden_mover;
    contested_slices = (tiles[index].contested | tiles[index].contested >> SLICES) & (1u << SLICES) - 1u;
    seed_counts = tiles[index].seed_counts[0] | tiles[index].seed_counts[1] << 4 * SLICES;
    place_px = (gl_Position.xy + 1.0) * 0.5 * size_px + margin_px - tile_centre(tile);
}
