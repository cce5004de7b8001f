#version 450
// Anti-aliased edges. Depth and motion give a pixel to one surface, but its colour may hold some of a nearer one
// beside it, which would stay behind as an outline. Such a pixel is given the nearer surface's depth and motion.
#include "blur/surface.glsl"

#ifdef LAYERED
layout(location = 0) out uvec4 motion_target;
#define MOTION_AT(pixel) texelFetch(path_image, pixel, 0)
#else
layout(location = 0) out vec2 motion_target;
#define MOTION_AT(pixel) fetch(velocity_image, pixel).xy
#endif
layout(location = 1) out float depth_target;
layout(location = 2) out vec4 mix_target;

#ifndef K1
#define K1 0.02
#endif
#ifndef K2
#define K2 0.2
#endif

ivec2 pixel = ivec2(gl_FragCoord.xy);

ivec2 beside(ivec2 offset) {
    return clamp(pixel + offset, first_drawn, last_drawn);
}

vec4 ends_of(ivec2 at) {
    return ends_at(FRONT, at);
}

void main() {
    uint own_nearness = nearness_at(FRONT, beside(ivec2(0)));
    ivec2 owner = beside(ivec2(0));
    mix_target = vec4(0.0);
    vec4 own_ends = ends_of(owner);
    for (int distance = 2; distance >= 1; distance--) {
        uint nearest = own_nearness;
        ivec2 way = ivec2(0);
        for (int i = 0; i < 4; i++) {
            ivec2 step = i < 2 ? ivec2(2 * i - 1, 0) : ivec2(0, 2 * i - 5);
            uint nearness = nearness_at(FRONT, beside(step * distance));
            way = nearness > nearest ? step : way;
            nearest = max(nearest, nearness);
        }
        ivec2 front = beside(way * distance);
        vec4 slip = ends_of(front) - own_ends;
        vec4 own_slope = ends_of(beside(-way)) - own_ends;
        if (dot(slip, slip) > 0.1 + 4.0 * distance * distance * dot(own_slope, own_slope) || dot(slip, slip) > 4.0 * distance * distance) {
            vec4 own = colour_at(FRONT, pixel), back = colour_at(FRONT, beside(-way));
            ivec2 inner = beside(way * (distance + 1));
            vec4 inner_slip = ends_of(inner) - own_ends;
            vec4 span = colour_at(FRONT, dot(inner_slip, inner_slip) > 0.25 * dot(slip, slip) ? inner : front) - back;
            float share = dot(own - back, span) / (dot(span, span) + 1e-6);
            bool is_mixed = distance == 1 ? share > K1 : share < 0.1 && share * length(span) > K2 * (length(back) + 0.05);
            owner = is_mixed ? front : owner;
        }
    }
    motion_target = MOTION_AT(owner);
    depth_target = depth_at(FRONT, owner);
}
