#version 450
// A tile that one smooth motion covers: nothing hides anything, so colour taps are enough.
#include "blur/taps.glsl"

layout(location = 0) flat in uint taps;
layout(location = 1) flat in float longest_offset_px;
// For each side, the pace at its start and how that has changed by its end.
layout(location = 2) in vec4 paces[2];

vec4 colour_from(vec4 paces_of_side, float s) {
    vec2 source = centre - (paces_of_side.xy + paces_of_side.zw * s) * s;
#ifndef LAYERED
    // What has just left the picture is still in the previous frame. Elsewhere the border's colour stands in.
    vec2 then = source - paces[AFTER].xy / side_ends_frames.y;
    if (KIND == TILE_BORDER && !is_drawn(source) && is_drawn(then)) {
        return fetch(previous_colour_image, pixel_at(then));
    }
#endif
    return tap_colour(source);
}

void main() {
    // The pixel itself is the middle tap.
    int taps_per_side = max(int(taps >> 1), 1);
    float step = 1.0 / (taps_per_side + 0.5), phase = tap_phase(longest_offset_px * step);
    vec4 own = fetch(colour_image, ivec2(centre));
    Sum sum = NO_TAPS;
    add_tap(sum, own, 1.0);
    for (int i = 0; i < taps_per_side; i++) {
        add_tap(sum, colour_from(paces[BEFORE], (i + 1.5 - phase) * step), 1.0);
        add_tap(sum, colour_from(paces[AFTER], (i + 0.5 + phase) * step), 1.0);
    }
    bool moves = paces[BEFORE] != vec4(0.0) || paces[AFTER] != vec4(0.0);
    result = mean_or_own(moves ? sum : NO_TAPS, own);
}
