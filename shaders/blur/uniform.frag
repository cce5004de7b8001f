#version 450
// Pass 5, in a tile that one smooth motion covers. Nothing hides anything there, so colour taps are enough.
#include "blur/sparse.glsl"

layout(location = 2) in vec4 path_before;
layout(location = 3) in vec4 path_after;
layout(location = 0) out uvec4 result;

vec4 colour_from(vec4 path, float s, bool looks_back) {
    vec2 source = CENTRE - velocity_until(Path(path.xy, path.zw), s) * s;
    vec4 earlier, colour = is_short || ALWAYS_BLENDS ? blended_colour(source) : colour_at(FRONT, pixel_at(source));
    // Where the previous frame cannot say what lies beyond the border, the border's own colour is used.
    bool is_found = tile_kind == TILE_BORDER && find_beyond_border(source, path_after.xy, earlier);
    return is_found && looks_back ? earlier : colour;
}

void main() {
    bool looks_back = tile_kind == TILE_BORDER && trusts_beyond_border(ivec2(CENTRE));
    float spacing = 1.0 / taps_per_side, before = first_tap_s(BEFORE), after = first_tap_s(AFTER);
    int tap = 0;
    Sum sum = NO_TAPS;
    do {
        add_tap(sum, colour_from(path_before, before + tap * spacing, looks_back), 1.0);
        add_tap(sum, colour_from(path_after, after + tap * spacing, false), 1.0);
    } while (++tap < taps_per_side);

    bool is_blurred = (path_before != vec4(0.0) || path_after != vec4(0.0)) && sum.weight > 0.0;
    vec2 velocity = squared_length(path_after.xy) > squared_length(path_before.xy) ? path_after.xy : path_before.xy;
    vec4 colour = is_blurred ? sum.colour / sum.weight : vec4(0.0);
    result = pack_sparse(Sparse(colour, float(is_blurred), velocity * spacing, true, false, false, is_blurred, false));
}
