#version 450
// Hands a complex tile's pixels what they all need. Its seeds stay in the buffer, to spare registers.
#include "blur/common.glsl"
#include "blur/corner.glsl"

layout(location = 2) flat out int index;
layout(location = 3) flat out uint seed_counts;
layout(location = 4) flat out uint nearest_hidden;
// The first and last side of the exposure in which anything moves here.
layout(location = 5) flat out ivec2 sides;
layout(location = 6) out vec2 from_centre_px;

void main() {
    ivec2 position, corner, tile = place_corner(position, corner);
    describe_taps(tile);
    index = tile_index(tile);
    seed_counts = TILE(index, SEED_COUNTS);
    nearest_hidden = TILE(index, NEAREST_HIDDEN);
    uint busy = TILE(index, MOVERS) != 0u ? 0xffu : seed_counts | seed_counts >> 8;
    sides = ivec2((busy & 0x0fu) == 0u, (busy & 0xf0u) != 0u);
    from_centre_px = position + margin_px - tile_centre(tile);
}
