// The render targets of a geometry pass, and the motion that goes into them.
#include "velocity.glsl"

#ifdef COLOUR
layout(location = 0) out vec4 colour_target;
const int FIRST_MOTION_TARGET = 1;
#else
const int FIRST_MOTION_TARGET = 0;
#endif

#if defined(VELOCITY)
layout(location = FIRST_MOTION_TARGET) out vec2 velocity_target;
#elif defined(PATHS)
layout(location = FIRST_MOTION_TARGET) out vec4 path_before_target;
layout(location = FIRST_MOTION_TARGET + 1) out vec4 path_after_target;
#endif

#ifdef HIDDEN
layout(set = 0, binding = BIND_FRONT_DEPTH) uniform sampler2D front_depth_image;
layout(set = 0, binding = BIND_FRONT_PATH_BEFORE) uniform sampler2D front_path_before_image;
layout(set = 0, binding = BIND_FRONT_PATH_AFTER) uniform sampler2D front_path_after_image;
#endif

// The hidden layer is the nearest surface behind the front one that moves differently from it. One that moves
// with it is never uncovered, so it is neither shaded nor allowed to hide what is.
// Call this after write_motion.
bool belongs_to_layer() {
#ifdef HIDDEN
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    float front_depth = texelFetch(front_depth_image, pixel, 0).r;
    vec4 slip_before = path_before_target - texelFetch(front_path_before_image, pixel, 0);
    vec4 slip_after = path_after_target - texelFetch(front_path_after_image, pixel, 0);
    const float SLIP_PX = 0.5;
    return gl_FragCoord.z < front_depth * 0.999 && dot(slip_before, slip_before) + dot(slip_after, slip_after) > SLIP_PX * SLIP_PX;
#else
    return true;
#endif
}

// Writes the motion, and returns how far it goes, in pixels.
vec2 write_motion(vec4 clip[INSTANTS]) {
#if defined(VELOCITY)
    velocity_target = MOVES ? vblur_velocity_uv(clip[0], clip[1]) * (viewport_px / picture_px) : vec2(0.0);
    return velocity_target * picture_px;
#elif defined(PATHS)
    vec4 before = MOVES ? vblur_path_px(clip[0], clip[1], clip[2], viewport_px) : vec4(0.0);
    vec4 after = MOVES ? vblur_path_px(clip[0], clip[3], clip[4], viewport_px) : vec4(0.0);
    // Far beyond any filter's reach, and clear of VBLUR_NO_SURFACE.
    const float LONGEST_PX = 30000.0;
    path_before_target = clamp(before, -LONGEST_PX, LONGEST_PX);
    path_after_target = clamp(after, -LONGEST_PX, LONGEST_PX);
    return after.zw - before.zw;
#else
    return vec2(0.0);
#endif
}
