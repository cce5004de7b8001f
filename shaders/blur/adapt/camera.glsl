// The motion that the camera gives to something still, in the picture's pixels a frame.
#include "velocity.glsl"

bool is_sky(float depth) {
    return has_depth && depth == (reversed_depth ? 0.0 : 1.0);
}

vec4 clip_of(vec2 uv, float depth) {
    return vec4(uv * 2.0 - 1.0, is_sky(depth) ? sky_depth : depth, 1.0);
}

vec2 camera_motion(vec4 projected, mat3x4 reprojection) {
    return vblur_velocity_uv(projected, (projected * reprojection).xyzz) * picture_size;
}

// The part that comes from turning and zooming, which is all that moves the sky.
vec2 turning_motion(vec2 uv) {
    vec2 of_sky = camera_motion(vec4(uv * 2.0 - 1.0, sky_depth, 1.0), previous_clip_from_clip);
    // An orthographic camera's travel moves every depth alike, so there the middle's motion is left out.
    bool is_flat = all(lessThan(abs(previous_clip_from_clip[2].xy), vec2(1e-6)));
    return of_sky - (is_flat ? camera_motion(vec4(0.0, 0.0, sky_depth, 1.0), previous_clip_from_clip) : vec2(0.0));
}
