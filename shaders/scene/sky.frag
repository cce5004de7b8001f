#version 450
// The sky: infinitely far, so only the camera's turning moves it.
#include "scene/common.glsl"
#include "scene/sky.glsl"
#include "scene/targets.glsl"

void main() {
#ifdef COLOUR
    colour_target = backdrop();
#endif
    vec4 direction = sky_direction();
    vec4 clip[INSTANTS];
    for (int instant = 0; instant < INSTANTS; instant++) {
        clip[instant] = sky_clip_from_view[instant] * direction;
    }
    write_motion(clip);
    if (!belongs_to_layer()) {
        discard;
    }
}
