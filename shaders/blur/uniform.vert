#version 450
// Motion is smooth across a uniform tile, so the paths of its taps are found at its corners and interpolated.
#include "blur/motion.glsl"
#include "blur/corner.glsl"
#include "blur/turn.glsl"

// For each side, a path's start and bend.
layout(location = 2) out vec4 path_before;
layout(location = 3) out vec4 path_after;

// What is in this pixel at the end of a side set off from elsewhere, where the motion is a little different.
vec4 arriving_path(int side, ivec2 pixel, Turn turn) {
    Curve curve = curve_of(turn, side);
    Path own = path_at(FRONT, side, pixel, curve);
    // On a wheel it came along the arc that leads away from here, run backwards.
    vec2 offset_px = velocity_until(own, HAS_TURNS ? -1.0 : 1.0);
    for (int i = 0; i < 2; i++) {
        offset_px = velocity_until(path_at(FRONT, side, pixel_at(pixel + 0.5 - offset_px), curve), 1.0);
    }
    return vec4(own.start, offset_px - own.start);
}

void main() {
    ivec2 position, corner, tile = place_corner(position, corner);
    describe_taps(tile);
    // The tile's own pixel that is nearest to this corner.
    ivec2 pixel = max(position - corner, corner_px) + margin_px;
    Turn turn = turn_of_mover(tile_index(tile), 0);
    path_before = arriving_path(BEFORE, pixel, turn);
    path_after = arriving_path(AFTER, pixel, turn);
}
