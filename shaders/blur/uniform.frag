#version 450
// A tile that one smooth motion covers: nothing hides anything, so colour taps are enough.
#include "blur/taps.glsl"

// Taps, and the longest offset as float bits.
layout(location = 0) flat in uvec2 tile;
// For each side, the pace at its start and how that has changed by its end.
layout(location = 1) in vec4 paces[2];

void add_source(inout vec4 sum, vec2 source) {
#ifndef LAYERED
    // What has just left the picture is still in the previous frame. What has yet to enter it is unknown, and the
    // colour at the border counts for a little.
    if (KIND == TILE_BORDER) {
        vec2 then = source - paces[AFTER].xy * (2.0 / shutter_frames);
        bool inside = is_drawn(source), remembered = !inside && has_history != 0 && is_drawn(then);
        vec3 colour = remembered ? fetch(previous_colour_image, pixel_at(then)).rgb : tap_colour(source);
        add_tap(sum, colour, inside || remembered ? 1.0 : 0.4);
        return;
    }
#endif
    add_tap(sum, tap_colour(source), 1.0);
}

void main() {
    int taps_per_side = int(tile.x + 1u >> 1);
    float step = 1.0 / taps_per_side, phase = tap_phase(uintBitsToFloat(tile.y) * step);
    vec4 sum = vec4(0.0);
    for (int i = 0; i < taps_per_side; i++) {
        float before = (i + 1.0 - phase) * step, after = (i + phase) * step;
        add_source(sum, gl_FragCoord.xy - (paces[BEFORE].xy + paces[BEFORE].zw * before) * before);
        add_source(sum, gl_FragCoord.xy - (paces[AFTER].xy + paces[AFTER].zw * after) * after);
    }
    bool moves = paces[BEFORE] != vec4(0.0) || paces[AFTER] != vec4(0.0);
    result = mean_with_own_alpha(moves ? sum : vec4(0.0), fetch(colour_image, ivec2(gl_FragCoord.xy)));
}
