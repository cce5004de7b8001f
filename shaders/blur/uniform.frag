#version 450
// A tile that one smooth motion covers: nothing hides anything, so colour taps are enough.
#include "blur/taps.glsl"

layout(location = 0) flat in uint taps;
layout(location = 1) flat in float longest_offset_px;
// For each side, the pace at its start and how that has changed by its end.
layout(location = 2) in vec4 paces[2];

vec4 colour_from(int side, float s, bool looks_back) {
    vec2 source = CENTRE - (paces[side].xy + paces[side].zw * s) * s;
    vec4 earlier, colour = IS_SHORT ? blended_colour(source) : colour_at(FRONT, pixel_at(source));
    // Where the previous frame cannot say what is beyond the border, the border's own colour stands in.
    bool is_found = KIND == TILE_BORDER && find_beyond_border(source, paces[AFTER].xy, earlier);
    return is_found && looks_back ? earlier : colour;
}

void main() {
    // The pixel itself is the middle tap.
    int taps_per_side = max(int(taps >> 1), 1), i = 0;
    float tap_step = 1.0 / (taps_per_side + 0.5), phase = tap_phase(0.5 * longest_offset_px * tap_step - 1.0);
    bool looks_back = KIND == TILE_BORDER && trusts_beyond_border(ivec2(CENTRE));
    vec4 own = colour_at(FRONT, ivec2(CENTRE));
    Sum sum = NO_TAPS;
    add_tap(sum, own, 1.0);
    do {
        add_tap(sum, colour_from(BEFORE, (i + 1.5 - phase) * tap_step, looks_back), 1.0);
        add_tap(sum, colour_from(AFTER, (i + 0.5 + phase) * tap_step, looks_back), 1.0);
    } while (++i < taps_per_side);
    bool moves = paces[BEFORE] != vec4(0.0) || paces[AFTER] != vec4(0.0);
    result = mean_or_own(moves ? sum : NO_TAPS, own);
}
