// The vertex shaders draw two triangles for each tile of one class.
#define TILE_ACCESS readonly
#include "blur/tiles.glsl"
#include "blur/class.glsl"

// Sets gl_Position. Returns the tile; `corner` is 0 or 1 each way, and `position` is in the output's pixels.
ivec2 place_corner(out ivec2 position, out ivec2 corner) {
    uint nth = uint(gl_VertexIndex) % 6u;
    ivec2 tile = unpack_place(TILE(gl_VertexIndex / 6, LISTED + tile_class));
    // Bit n of these is the x, or the y, of vertex n.
    corner = ivec2(0x32u >> nth & 1u, 0x2cu >> nth & 1u);
    position = (tile + corner * (tile_class == TILE_STILL ? still_block_tiles : 1)) * tile_px;
    // The tiles of a reduced picture are counted from its own corner.
    position = min(position + (is_reduced ? corner_px : ivec2(0)), end_px);
#ifdef GROWN
    // By as far as the taps of compose.frag reach.
    position += (2 * corner - 1) * int(FAST_PX) * reduction;
#endif
    gl_Position = vec4(vec2(position) / end_px * 2.0 - 1.0, 0.0, 1.0);
    return tile;
}

#ifndef HAS_NO_TAPS
layout(location = 0) flat out int taps_per_side;
// The widest gap between two of the tile's taps.
layout(location = 1) flat out float widest_gap_px;
// Only the starkest contrast shows the ripple that dithering removes. Elsewhere it would just add grain.
layout(location = 7) flat out float dither_px;

void describe_taps(ivec2 tile) {
    taps_per_side = int(TILE(tile_index(tile), TAPS_PER_SIDE));
    widest_gap_px = max(uintBitsToFloat(TILE(tile_index(tile), LONGEST_OFFSET)), STILL_PX) / taps_per_side;
    // Across a wider gap the resolve skips pixels, and so could not smooth the dither.
    const float WIDEST_DITHERED_GAP_PX = 6.5;
    float starkness = smoothstep(0.9, 1.0, uintBitsToFloat(TILE(tile_index(tile), CONTRAST)));
    dither_px = widest_gap_px < WIDEST_DITHERED_GAP_PX ? 0.6 * starkness : 0.0;
}
#endif
