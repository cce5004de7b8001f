#version 450
// Places a vertex at every instant: morph targets, then the skin or the instance's own matrix.
#include "scene/common.glsl"

const bool DEFORMS = (FEATURES & DRAW_DEFORMS) != 0;

// For each vertex its (joint, weight) pairs; then for each morph target and vertex, position and normal deltas.
layout(set = 2, binding = 0, std430) readonly buffer Deformation {
    float deformation[];
};

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec4 uv_sets;
layout(location = 3) in vec4 colour;

layout(location = 0) out vec3 view_normal;
layout(location = 1) out vec4 out_uv_sets;
layout(location = 2) out vec4 out_colour;
layout(location = 3) out vec3 view_position;
#if defined(VELOCITY) || defined(PATHS)
// Clip x, y and w, undivided.
layout(location = 4) out vec3 clip_positions[INSTANTS];
#endif
// Every variant must give the same depth, for the passes that draw a scene twice.
invariant gl_Position;

vec3 delta_at(uint index) {
    return vec3(deformation[index], deformation[index + 1u], deformation[index + 2u]);
}

void deform(int instant, inout vec3 mesh_position, inout vec3 mesh_normal, inout mat3x4 view_from_mesh) {
    uint vertex_index = gl_VertexIndex - first_vertex;
    for (uint i = 0u; i < morph_count; i++) {
        uint row = first_morph_row + 2u * i;
        float weight = pose_rows[row + (instant + 1) / 4][(instant + 1) % 4];
        uint delta = 2u * influences_per_vertex * vertex_count +
                     6u * (uint(pose_rows[row].x) * vertex_count + vertex_index);
        mesh_position += weight * delta_at(delta);
        mesh_normal += weight * delta_at(delta + 3u);
    }
    view_from_mesh *= influences_per_vertex > 0u ? 0.0 : 1.0;
    for (uint i = 0u; i < influences_per_vertex; i++) {
        uint influence = 2u * (vertex_index * influences_per_vertex + i);
        view_from_mesh += deformation[influence + 1u] * view_from_mesh_at(uint(deformation[influence]), instant);
    }
}

// Uses the cofactor matrix, which needs no inverse and so works with a scale of zero.
vec3 transform_normal(mat3 rows, vec3 mesh_normal) {
    float largest = max(length(rows[0]), max(length(rows[1]), length(rows[2])));
    rows /= max(largest, 1e-18);
    vec3 turned = mesh_normal * mat3(cross(rows[1], rows[2]), cross(rows[2], rows[0]), cross(rows[0], rows[1]));
    return turned * inversesqrt(dot(turned, turned) + 1e-30) * (determinant(rows) < 0.0 ? -1.0 : 1.0);
}

void place(int instant) {
    vec3 mesh_position = position, mesh_normal = normal;
    mat3x4 view_from_mesh = view_from_mesh_at(gl_InstanceIndex, instant);
    if (DEFORMS) {
        deform(instant, mesh_position, mesh_normal, view_from_mesh);
    }
    vec3 placed = vec4(mesh_position, 1.0) * view_from_mesh;
    vec4 projected = clip_from_view * vec4(placed, 1.0);
#if defined(VELOCITY) || defined(PATHS)
    clip_positions[instant] = vec3(projected.xy * zooms[instant].x, projected.w);
#endif
    if (instant == 0) {
        view_position = placed;
        view_normal = transform_normal(mat3(view_from_mesh), mesh_normal);
        gl_Position = projected;
#ifdef PATHS
        // The blur orders surfaces by their depth at one instant, so the ground would hide a foot that comes towards
        // the camera. It can really hide nothing, and is moved well back.
        gl_Position.z *= (FEATURES & DRAW_CATCHES_SHADOWS) != 0 ? 0.5 : 1.0;
#endif
    }
}

void main() {
    for (int instant = 0; instant < (MOVES ? INSTANTS : 1); instant++) {
        place(instant);
    }
    out_uv_sets = uv_sets;
    out_colour = colour;
    gl_PointSize = 1.0;
}
