#version 450
// A tile that one smooth motion covers: nothing hides anything, so colour taps are enough.
#define TILE_ACCESS readonly
#include "blur/surface.glsl"
#include "blur/tiles.glsl"

layout(location = 0) out vec4 result;

void gather_side(int side, int taps, inout vec4 sum) {
    vec2 centre = gl_FragCoord.xy;
    Surface own = surface_at(FRONT, side, ivec2(centre));
    // What is here at the end of the side set off elsewhere, where the motion is a little different.
    vec2 end = pace(own, 1.0);
    end = pace(surface_at(FRONT, side, pixel_at(centre - end)), 1.0);
    vec2 start = pace(own, 0.0);

    float phase = tap_phase(centre, 0.5 * length(end) / taps);
    phase = side == BEFORE ? 1.0 - phase : phase;
    for (int i = 0; i < taps; i++) {
        float s = (i + phase) / taps;
        vec2 source = centre - mix(start, end, s) * s;
        add_tap(sum, colour_between_pixels(source), is_drawn(source) ? 1.0 : 0.25);
    }
}

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    int taps_per_side = int(tiles[tile_index(pixel / tile_px)].taps + 1u) / 2;
    vec4 sum = vec4(0.0);
    gather_side(BEFORE, taps_per_side, sum);
    gather_side(AFTER, taps_per_side, sum);
    bool moves = is_moving(surface_at(FRONT, BEFORE, pixel)) || is_moving(surface_at(FRONT, AFTER, pixel));
    result = mean_with_own_alpha(moves ? sum : vec4(0.0), fetch(colour_image, pixel));
}
