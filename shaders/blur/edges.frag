#version 450
// Anti-aliased edges. Depth and motion give a pixel to one surface, but its colour may hold some of a nearer one
// beside it, which would stay behind as an outline. Such a pixel is given the nearer surface's depth and motion.
#include "blur/motion.glsl"
#include "blur/mixing.glsl"

layout(location = 0) out MotionTexel motion_target;
layout(location = 1) out float depth_target;

// A pixel filter's tail reaches a second pixel. There only something bright shows, by adding to the pixel's light.
const float MOST_SHARE_IN_TAIL = 0.12;
const float LEAST_GAIN_IN_TAIL = 0.3;

ivec2 pixel = ivec2(gl_FragCoord.xy);

ivec2 beside(ivec2 offset) {
    return clamp(pixel + offset, first_drawn, last_drawn);
}

// How much nearer the nearest of the four pixels at this distance is, and which way that lies.
uint find_nearer(int distance_px, uint own_nearness, out ivec2 way) {
    const ivec2 WAYS[4] = ivec2[](ivec2(-1, 0), ivec2(1, 0), ivec2(0, -1), ivec2(0, 1));
    uint nearest = own_nearness;
    way = ivec2(0);
    for (int i = 0; i < 4; i++) {
        uint nearness = nearness_at(FRONT, beside(WAYS[i] * distance_px));
        way = nearness > nearest ? WAYS[i] : way;
        nearest = max(nearest, nearness);
    }
    return nearest - own_nearness;
}

void main() {
    ivec2 own = beside(ivec2(0)), near_way, far_way;
    uint nearness = nearness_at(FRONT, own);
    bool touches = find_nearer(1, nearness, near_way) > find_nearer(2, nearness, far_way) / 4u;
    int distance_px = touches ? 1 : 2;
    ivec2 way = touches ? near_way : far_way;
    ivec2 front = beside(way * distance_px), back = beside(-way);

    // An edge is a change of motion well beyond the slope of this pixel's own surface.
    vec4 ends = ends_at(FRONT, own), slip = ends_at(FRONT, front) - ends, slope = ends_at(FRONT, back) - ends;
    vec4 by_slope = slope * (distance_px / max(length(slope), 1.0));
    // In half pixels, since what is at stake is only part of a pixel.
    bool is_edge = !move_alike(2.0 * by_slope, 2.0 * (by_slope + slip), 2.0);

    // What sets this pixel apart from the next one out, against what sets the nearer surface apart.
    vec4 behind = colour_at(FRONT, back), change = colour_at(FRONT, own) - behind;
    vec4 span = colour_at(FRONT, front) - behind;
    float share = dot(change.rgb, span.rgb) / (dot(span.rgb, span.rgb) + 1e-6), contrast = length(span.rgb);
    bool is_slower = is_much_slower(dot(ends + slip, ends + slip), dot(ends, ends));
    bool is_in_tail = share < MOST_SHARE_IN_TAIL && share * contrast > LEAST_GAIN_IN_TAIL * (length(behind.rgb) + 0.05);
    bool is_mixed = touches ? is_mixed_with(change.rgb, span.rgb, is_slower) : is_in_tail && !is_slower;
    // Only alpha from 0 up is coverage. Below that it is just a value to blur.
    is_mixed = is_mixed || (blurs_alpha && behind.a >= 0.0 && change.a * span.a > 0.0);

    ivec2 owner = is_edge && is_finite(share) && is_mixed ? front : own;
    motion_target = motion_texel(FRONT, owner);
    depth_target = depth_at(FRONT, owner);
}
