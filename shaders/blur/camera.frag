#version 450
// Camera blur: depth and the camera's change give each pixel a direction; taps run both ways along it.
#include "blur/common.glsl"
#include "velocity.glsl"

// adapt.frag has done the reprojection already.
layout(constant_id = SPEC_OWN) const bool IS_ADAPTED = false;
layout(location = 0) out vec4 result;

void main() {
    ivec2 pixel = ivec2(CENTRE);
    vec4 projected = vec4((gl_FragCoord.xy - corner_px) / SIZE_PX * 2.0 - 1.0, fetch(depth_image, pixel).r, 1.0);
    vec2 direction_px = IS_ADAPTED ? velocity_px_at(velocity_image, pixel)
                                   : vblur_velocity_uv(projected, (projected * previous_clip_from_clip).xyzz) * SIZE_PX;
    direction_px *= cap(direction_px * 2.0 * samples * tap_spacing);
    // Taps are centred on where the point was in the middle of the exposure.
    vec2 middle = CENTRE - direction_px * 0.25 * (side_ends_frames.x + side_ends_frames.y);
    vec2 step_px = direction_px * tap_spacing;
    int taps_each_way = length(step_px) * samples > STILL_PX ? samples : -1;

    Sum sum = NO_TAPS;
    for (int i = -taps_each_way; i <= taps_each_way; i++) {
        add_tap(sum, colour_between_pixels(colour_image, middle + step_px * i), 1.0);
    }
    result = mean_or_own(sum, fetch(colour_image, pixel));
}
