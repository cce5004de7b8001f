#version 450
// Camera blur: depth and the camera's change give each pixel a direction; taps run both ways along it.
#include "blur/common.glsl"
#include "velocity.glsl"

layout(location = 0) out vec4 result;

void main() {
    ivec2 pixel = ivec2(CENTRE);
    vec4 clip = vec4(gl_FragCoord.xy / size_px * 2.0 - 1.0, fetch(depth_image, pixel).r, 1.0);
    vec2 direction_px = vblur_velocity_uv(clip, previous_clip_from_clip * clip) * size_px;
    vec2 step_px = direction_px * tap_spacing;
    int taps_each_way = length(step_px) * samples > STILL_PX ? samples : -1;

    vec4 sum = vec4(0.0);
    for (int i = -taps_each_way; i <= taps_each_way; i++) {
        add_tap(sum, colour_between_pixels(CENTRE + step_px * i), 1.0);
    }
    result = mean_with_own_alpha(sum, fetch(colour_image, pixel));
}
