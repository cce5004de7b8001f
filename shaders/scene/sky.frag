#version 450
// The sky: infinitely far, so only the camera's turning moves it.
#include "scene/common.glsl"
#include "scene/lights.glsl"
#include "scene/sky.glsl"
#include "scene/targets.glsl"

void main() {
#ifdef COLOUR
    colour_target = backdrop();
#endif
    vec4 direction = sky_direction();
    vec4 projected[INSTANTS];
    for (int instant = 0; instant < INSTANTS; instant++) {
        projected[instant] = sky_clip_from_view[instant] * direction;
    }
    write_motion(projected);
    if (!belongs_to_layer()) {
        discard;
    }
}
