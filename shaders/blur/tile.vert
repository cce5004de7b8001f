#version 450
// Two triangles for each tile of one class; the other tiles collapse to a point. Each class so has a pipeline of
// its own, and pays for no other's branches or registers.
#define TILE_ACCESS readonly
#include "blur/common.glsl"
#include "blur/tiles.glsl"

layout(constant_id = 0) const uint KIND = 0u;

void main() {
    int index = gl_VertexIndex / 6, corner = gl_VertexIndex % 6;
    ivec2 tile = ivec2(index % tile_count.x, index / tile_count.x);
    ivec2 position = min((tile + ivec2(0x32 >> corner & 1, 0x2c >> corner & 1)) * tile_px, size_px);
    gl_Position = vec4(tiles[index].kind == KIND ? vec2(position) / size_px * 2.0 - 1.0 : vec2(-1.0), 0.0, 1.0);
}
