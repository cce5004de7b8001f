#version 450
// Object blur: the larger of this frame's and the last frame's velocity, and equal taps along it.
#include "blur/common.glsl"

// adapt.frag has put the share of its blur that the mask leaves each pixel beside its velocity.
layout(constant_id = SPEC_OWN) const bool IS_ADAPTED = false;
layout(binding = BIND_PREVIOUS_VELOCITY) uniform texture2D previous_velocity_image;
layout(location = 0) out vec4 result;

void main() {
    ivec2 pixel = ivec2(CENTRE);
    vec2 current = velocity_px_at(velocity_image, pixel);
    vec2 previous = has_history != 0 ? velocity_px_at(previous_velocity_image, pixel) : vec2(0.0);
    previous *= IS_ADAPTED ? fetch(velocity_image, pixel).z : 1.0;
    // The previous velocity blurs the place that an object has just left.
    vec2 streak_px = (squared_length(previous) > squared_length(current) ? previous : current) * SHUTTER_FRAMES;
    streak_px *= cap(streak_px);
    // It trails, unless the whole exposure lies after the frame.
    streak_px *= side_ends_frames.x > 0.0 ? -1.0 : 1.0;
    int taps = length(streak_px) > STILL_PX ? samples : 0;

    Sum sum = NO_TAPS;
    for (int i = 0; i < taps; i++) {
        add_tap(sum, colour_between_pixels(colour_image, CENTRE + streak_px * i / samples), 1.0);
    }
    result = mean_or_own(sum, fetch(colour_image, pixel));
}
