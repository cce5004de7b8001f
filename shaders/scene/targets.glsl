// The render targets of a geometry pass, and the motion that goes into them.
#include "alike.glsl"
#include "velocity.glsl"

#ifdef COLOUR
layout(location = 0) out vec4 colour_target;
const int FIRST_MOTION_TARGET = 1;
#else
const int FIRST_MOTION_TARGET = 0;
#endif

#if defined(SWEPT_SHADOW)
layout(location = 0) out vec4 swept_target;
#elif defined(VELOCITY)
layout(location = FIRST_MOTION_TARGET) out vec2 velocity_target;
#elif defined(PATHS)
layout(location = FIRST_MOTION_TARGET) out uvec4 path_target;
#endif

#ifdef HIDDEN
layout(set = 0, binding = BIND_FRONT_DEPTH) uniform sampler2D front_depth_image;
layout(set = 0, binding = BIND_FRONT_PATH) uniform usampler2D front_path_image;
#endif

// Writes the motion, and returns how far it goes, in pixels.
vec2 write_motion(vec4 projected[INSTANTS]) {
#if defined(VELOCITY)
    velocity_target = MOVES ? vblur_velocity_uv(projected[0], projected[1]) * (viewport_px / picture_px) : vec2(0.0);
    return velocity_target * picture_px;
#elif defined(PATHS)
    path_target = MOVES ? vblur_path(projected[0], projected[1], projected[2], projected[3], projected[4], viewport_px)
                        : uvec4(1u, 0u, 1u, 0u);
    return unpackHalf2x16(path_target.w) - unpackHalf2x16(path_target.y);
#else
    return vec2(0.0);
#endif
}

#ifdef HIDDEN
// With anti-aliased colour, the blur assigns an edge pixel to the nearer surface next to it. The surface that gets
// uncovered there is then the pixel's own, so depth peeling must start from the nearer neighbour.
ivec2 front_pixel() {
    const ivec2 WAYS[4] = ivec2[](ivec2(-1, 0), ivec2(1, 0), ivec2(0, -1), ivec2(0, 1));
    ivec2 own = ivec2(gl_FragCoord.xy), front = own;
    float own_depth = texelFetch(front_depth_image, own, 0).r, nearest = own_depth, depths[4];
    for (int i = 0; i < (IS_ANTIALIASED ? 4 : 0); i++) {
        depths[i] = texelFetch(front_depth_image, clamp(own + WAYS[i], ivec2(0), ivec2(viewport_px) - 1), 0).r;
    }
    for (int i = 0; i < (IS_ANTIALIASED ? 4 : 0); i++) {
        // A neighbour that is nearer only by this surface's own slope is the same surface, which must not hide itself.
        bool is_other = depths[i] - own_depth > 2.0 * (own_depth - depths[i ^ 1]);
        front = is_other && depths[i] > nearest ? own + WAYS[i] : front;
        nearest = is_other ? max(nearest, depths[i]) : nearest;
    }
    return front;
}
#endif

// The hidden layer holds the nearest surface behind the front one that moves differently from it. A surface that moves
// with the front one is never uncovered, so it must not occlude those that are. Call this after write_motion.
bool belongs_to_layer() {
#ifdef HIDDEN
    ivec2 pixel = front_pixel();
    uvec4 front_path = texelFetch(front_path_image, pixel, 0);
    vec4 ends = vec4(unpackHalf2x16(path_target.y), unpackHalf2x16(path_target.w));
    vec4 front_ends = vec4(unpackHalf2x16(front_path.y), unpackHalf2x16(front_path.w));
    float front_depth = texelFetch(front_depth_image, pixel, 0).r;
    return gl_FragCoord.z < front_depth * 0.999 && !move_alike(ends, front_ends, MEASURED);
#else
    return true;
#endif
}
