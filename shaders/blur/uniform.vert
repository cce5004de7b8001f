#version 450
// Motion is smooth across a uniform tile, so the paths of its taps are found at its corners and interpolated.
#include "blur/motion.glsl"
#include "blur/corner.glsl"

// For each side, a path's start and bend.
layout(location = 2) out vec4 path_before;
layout(location = 3) out vec4 path_after;

// What is in this pixel at the end of a side set off from elsewhere, where the motion is a little different.
vec4 arriving_path(int side, ivec2 pixel, float turn) {
    Path own = path_at(FRONT, side, pixel, turn);
    vec2 offset_px = velocity_until(own, 1.0);
    for (int i = 0; i < 2; i++) {
        offset_px = velocity_until(path_at(FRONT, side, pixel_at(pixel + 0.5 - offset_px), turn), 1.0);
    }
    return vec4(own.start, offset_px - own.start);
}

void main() {
    ivec2 position, corner;
    describe_taps(place_corner(position, corner));
    // The tile's own pixel that is nearest to this corner.
    ivec2 pixel = max(position - corner, corner_px) + margin_px;
    float turn = turn_at(pixel);
    path_before = arriving_path(BEFORE, pixel, turn);
    path_after = arriving_path(AFTER, pixel, turn);
}
