#version 450
// The sky: infinitely far, so only the camera's turning moves it.
#include "scene/common.glsl"
#include "scene/daylight.glsl"
#include "scene/targets.glsl"

layout(set = 0, binding = BIND_CLOUDS) uniform sampler2D cloud_image;

vec3 sky_colour(vec3 direction) {
    vec2 on_cloud_deck = direction.xz / (abs(direction.y) + 0.18);
    float cloud = textureLod(cloud_image, on_cloud_deck * 0.16, 0.0).a * smoothstep(0.0, 0.15, direction.y);
    float sun = smoothstep(0.9994, 0.9997, dot(direction, TO_SUN));
    return mix(sky_radiance(direction), vec3(0.92, 0.92, 0.94), cloud) + 12.0 * sun * SUN;
}

void main() {
    vec2 ndc = gl_FragCoord.xy / viewport_px * 2.0 - 1.0;
    vec4 direction = vec4(ndc.x / sky_clip_from_view[0][0][0], ndc.y / sky_clip_from_view[0][1][1], -1.0, 0.0);
#ifdef COLOUR
    vec3 sky = sky_colour(normalize((world_from_view * direction).xyz));
    colour_target = vec4(background.a > 0.0 ? background.rgb : sky, 1.0);
#endif
    vec4 clip[INSTANTS];
    for (int instant = 0; instant < INSTANTS; instant++) {
        clip[instant] = sky_clip_from_view[instant] * direction;
    }
    write_motion(clip);
    if (!belongs_to_layer()) {
        discard;
    }
}
