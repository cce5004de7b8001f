// The check rests on one fact: with the right velocity, the previous frame carried along it looks like this one.
#include "blur/motion.glsl"

// From 0 to 1, in about equal steps to the eye.
vec3 perceived(vec3 colour) {
    vec3 light = is_finite(colour.r + colour.g + colour.b) ? max(colour, 0.0) : vec3(0.0);
    return sqrt(light / (1.0 + light));
}

// Blends what is perceived. Blending light would make a little of a bright neighbour count as a lot.
vec3 perceived_before(vec2 position) {
    vec2 first = floor(position - 0.5), rest = position - 0.5 - first;
    vec3 blend = vec3(0.0);
    for (int i = 0; i < 4; i++) {
        vec2 corner = vec2(i & 1, i >> 1), shares = mix(1.0 - rest, rest, corner);
        blend += shares.x * shares.y * perceived(fetch(previous_colour_image, pixel_at(first + corner)).rgb);
    }
    return blend;
}

// How unlike a pixel the previous frame is, at the place that this velocity leads back to.
float mismatch(ivec2 pixel, vec2 velocity_px) {
    vec3 earlier = perceived_before(within_drawn(pixel + 0.5 - velocity_px));
    return has_history != 0 ? distance(earlier, perceived(colour_at(FRONT, pixel).rgb)) : 0.0;
}
