// Two triangles for each tile of one class. Each class has a pipeline of its own, and so pays for no other's
// branches or registers.
#define TILE_ACCESS readonly
#include "blur/tiles.glsl"

layout(constant_id = SPEC_OWN) const uint CLASS = 0u;

// Sets gl_Position. Returns the tile, and its own pixel nearest to this corner.
ivec2 place_corner(out ivec2 pixel) {
    uint listed = tiles[gl_VertexIndex / 6].listed[CLASS];
    int nth = gl_VertexIndex % 6;
    ivec2 tile = ivec2(listed & 0xffffu, listed >> 16), corner = ivec2(0x32 >> nth & 1, 0x2c >> nth & 1);
    ivec2 position = min((tile + corner * (CLASS == TILE_STILL ? STILL_BLOCK_TILES : 1)) * tile_px, end_px);
    gl_Position = vec4(vec2(position) / end_px * 2.0 - 1.0, 0.0, 1.0);
    pixel = max(position - corner, corner_px) + margin_px;
    return tile;
}
