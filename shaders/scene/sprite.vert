#version 450
// Sprite blur's vertex stage: stretches the quad along its motion, and hands on a step through its texture.
// A sprite's mesh is the square from -1 to 1 in x and y, with v running down.
#include "scene/common.glsl"
#include "velocity.glsl"

layout(location = 0) in vec3 position;

layout(location = 0) out vec2 uv;
layout(location = 1) out vec2 step_uv;
layout(location = 2) out float opacity;

const float STEPS_EACH_WAY = 10.0;

vec4 clip_at(vec2 corner, int instant) {
    return clip_from_view * vec4(vec4(corner, 0.0, 1.0) * view_from_mesh_at(gl_InstanceIndex, instant), 1.0);
}

vec2 px_of(vec2 corner) {
    vec4 projected = clip_at(corner, 0);
    return 0.5 * projected.xy / projected.w * viewport_px;
}

// How far a point of the quad travels in half the exposure.
vec2 reach_px_of(vec2 corner) {
    return vblur_velocity_uv(clip_at(corner, 0), clip_at(corner, 1)) * viewport_px * 0.5 * shutter_frames;
}

void main() {
    vec2 centre_px = px_of(vec2(0.0));
    mat2 px_from_quad = mat2(px_of(vec2(1.0, 0.0)) - centre_px, px_of(vec2(0.0, 1.0)) - centre_px);

    // Each vertex moves along the motion in proportion to its position in that direction. The leading vertex moves
    // forward by the full reach, the trailing one moves back as far, and one level with the centre stays put.
    vec2 reach_px = reach_px_of(vec2(0.0)) * stretch;
    vec2 along = reach_px * px_from_quad;
    float extent = abs(along.x) + abs(along.y);
    mat2 stretched = px_from_quad + (extent > 0.0 ? outerProduct(reach_px, along / extent) : mat2(0.0));
    gl_Position = clip_at(position.xy, 0);
    gl_Position.xy += 2.0 * (stretched - px_from_quad) * position.xy / viewport_px * gl_Position.w;

    // The same light is spread over more pixels.
    float area = determinant(stretched);
    opacity = area != 0.0 ? determinant(px_from_quad) / area : 0.0;

    const vec2 UV_FROM_QUAD = vec2(0.5, -0.5);
    uv = position.xy * UV_FROM_QUAD + 0.5;
    step_uv = area != 0.0 ? inverse(stretched) * reach_px_of(position.xy) * UV_FROM_QUAD / STEPS_EACH_WAY : vec2(0.0);
}
