#version 450
// Motion is smooth across a uniform tile, so the paths of its taps are found at its corners and interpolated.
#include "blur/surface.glsl"
#include "blur/corner.glsl"

layout(location = 0) flat out uint taps;
layout(location = 1) flat out float longest_offset_px;
layout(location = 2) out vec4 paces[2];

void main() {
    ivec2 pixel;
    int index = tile_index(place_corner(pixel));
    taps = tiles[index].taps;
    longest_offset_px = uintBitsToFloat(tiles[index].longest_offset_px);
    Trend trend = trend_at(pixel);
    for (int side = BEFORE; side <= AFTER; side++) {
        Path own = path_at(FRONT, side, pixel, trend);
        // What is here at the end of the side set off elsewhere, where the motion is a little different.
        vec2 end = pace(own, 1.0);
        for (int i = 0; i < 2; i++) {
            end = pace(path_at(FRONT, side, pixel_at(pixel + 0.5 - end), trend), 1.0);
        }
        paces[side] = vec4(pace(own, 0.0), end - pace(own, 0.0));
    }
}
