#version 450
// A tile that one smooth motion covers: nothing hides anything, so colour taps are enough.
#include "blur/taps.glsl"

// How much a tap counts that falls outside the picture and takes the colour at its border.
const float BORDER_WEIGHT = 0.4;

void gather_side(int side, Surface own, float turn, inout vec4 sum) {
    vec2 centre = gl_FragCoord.xy, start = pace(own, 0.0);
    // What is here at the end of the side set off elsewhere, where the motion is a little different.
    vec2 end = pace(surface_at(FRONT, side, pixel_at(centre - pace(own, 1.0)), turn), 1.0);
    float step = 1.0 / (int(tile.x + 1u) / 2), s = tap_phase(side) * step;
    vec2 source = centre - mix(start, end, s) * s;
    while (s < 1.0 && is_drawn(source)) {
        add_tap(sum, tap_colour(source), 1.0);
        s += step;
        source = centre - mix(start, end, s) * s;
    }
    // The rest of the side comes from beyond the border. What has just left the picture is in the previous frame.
    vec3 border = colour_at(FRONT, pixel_at(source));
#ifndef LAYERED
    vec2 velocity_px = velocity_px_at(velocity_image, pixel_at(source));
    while (s < 1.0 && has_history != 0 && is_drawn(source - velocity_px)) {
        add_tap(sum, fetch(previous_colour_image, pixel_at(source - velocity_px)).rgb, 1.0);
        s += step;
        source = centre - mix(start, end, s) * s;
    }
#endif
    add_tap(sum, border, BORDER_WEIGHT * max(ceil((1.0 - s) / step), 0.0));
}

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    float turn = turn_at(pixel);
    Surface before = surface_at(FRONT, BEFORE, pixel, turn), after = surface_at(FRONT, AFTER, pixel, turn);
    vec4 sum = vec4(0.0);
    gather_side(BEFORE, before, turn, sum);
    gather_side(AFTER, after, turn, sum);
    result = mean_with_own_alpha(is_moving(before) || is_moving(after) ? sum : vec4(0.0), fetch(colour_image, pixel));
}
