#version 450
// Darkens the blurred floor with the shadows of what the camera follows. Those hardly move in the picture, so they must
// not be blurred with the floor. The blurred alpha tells how much light the floor has straight from the lights,
// which is all that a shadow can take; whatever covers the floor, or streaks across it, is left alone.
#define FOLLOWED_SHADOWS
#include "scene/common.glsl"
#include "scene/shading.glsl"

layout(set = 0, binding = BIND_BLURRED) uniform sampler2D blurred_image;
layout(location = 0) out vec4 colour_target;

void main() {
    vec4 blurred = texelFetch(blurred_image, ivec2(gl_FragCoord.xy), 0);
    vec4 on_floor = floor_from_ndc * vec4(gl_FragCoord.xy / picture_px * 2.0 - 1.0, 1.0, 0.0);
    vec3 if_clear, direct = floor_light(on_floor.xyz / max(on_floor.w, 1e-20), if_clear);
    vec3 all_light = if_clear + sky_irradiance(UP).rgb * ambient_gain + 1e-4;
    // This is 1 for a bare, matte floor, and 0 where the floor is covered or already in shadow.
    float floor_share = (1.0 - blurred.a) / FLOOR_ALPHA_GAIN / max(brightness(blurred.rgb * if_clear / all_light), 1e-4);
    vec3 kept = clamp(1.0 - floor_share * (if_clear - direct) / all_light, 0.0, 1.0);
    colour_target = vec4(on_floor.w > 1e-20 ? blurred.rgb * kept : blurred.rgb, 1.0);
}
