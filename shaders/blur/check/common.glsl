// The check rests on one fact: with the right velocity, the previous frame carried along it looks like this one.
#include "blur/motion.glsl"

// From 0 to 1, in about equal steps to the eye.
vec3 perceived(vec3 colour) {
    vec3 light = is_finite(colour.r + colour.g + colour.b) ? max(colour, 0.0) : vec3(0.0);
    return sqrt(light / (1.0 + light));
}

// How unlike a pixel the previous frame is, at the place that this velocity leads back to.
float mismatch(ivec2 pixel, vec2 velocity_px) {
    vec3 earlier = colour_between_pixels(previous_colour_image, pixel + 0.5 - velocity_px).rgb;
    return has_history != 0 ? distance(perceived(earlier), perceived(colour_at(FRONT, pixel).rgb)) : 0.0;
}
