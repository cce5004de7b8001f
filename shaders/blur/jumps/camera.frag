#version 450
// Judges whether the camera has jumped. Its motion is held against two earlier ones: the largest that was lately
// believed, and the last that was doubted. All three are tried on this frame's depths, so something that passes close
// by is no jump. Every pixel does the same sums, and writes its own texel of the notes.
#include "blur/adapt/common.glsl"
#include "blur/adapt/camera.glsl"
#include "blur/jumps/notes.glsl"

layout(location = 0) out vec4 note;

// A motion is noted as its difference from this, so that it can be scaled.
const mat3x4 NO_MOTION = mat3x4(1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0);
// A mean speed below this is always believed, and one below that is rounding.
const float LEAST_JUMP = 0.01, LEAST_MOTION = 1e-5;
// A doubt fades quickly, yet outlasts the frames between two ticks of a game's physics.
const float MEMORY_OF_DOUBT = 0.6;
// Of the mean angle between two motions that go the same way.
const float LEAST_COSINE = 0.7;
// What is left of one stop after five frames.
const float LEAST_STOPS = 0.3;
const int GRID = 6;

mat3x4 noted_motion(int first) {
    vec4 x = fetch(camera_notes, ivec2(first, 0)), y = fetch(camera_notes, ivec2(first + 1, 0));
    return has_notes ? mat3x4(x, y, fetch(camera_notes, ivec2(first + 2, 0))) * time_ratio : NO_MOTION * 0.0;
}

vec2 velocity_by(mat3x4 motion, vec4 projected) {
    vec2 velocity = camera_motion(projected, NO_MOTION + motion) / side_px;
    return velocity / max(length(velocity), 1.0);
}

vec4 row_of(mat3x4 motion, int row) {
    vec4 numbers = row == 0 ? motion[0] : row == 1 ? motion[1] : motion[2];
    return is_finite(dot(numbers, numbers)) ? numbers : vec4(0.0);
}

void main() {
    mat3x4 motion = previous_clip_from_clip - NO_MOTION;
    mat3x4 believed = noted_motion(BELIEVED), doubted = noted_motion(DOUBTED);
    float speed = 0.0, believed_speed = 0.0, doubted_speed = 0.0, agreement = 0.0;
    for (int i = 0; i < GRID * GRID; i++) {
        vec2 uv = (vec2(uint(i) % uint(GRID), i / GRID) + 0.5) / GRID;
        int nearest_sample;
        vec4 projected = clip_of(uv, has_depth ? depth_at(ivec2(uv * render_size), nearest_sample) : 0.0);
        vec2 now = velocity_by(motion, projected), then = velocity_by(doubted, projected);
        speed += length(now) / (GRID * GRID);
        believed_speed += length(velocity_by(believed, projected)) / (GRID * GRID);
        doubted_speed += length(then) / (GRID * GRID);
        agreement += dot(now, then) - LEAST_COSINE * length(now) * length(then);
    }

    bool goes_on = speed < LEAST_JUMP + MOST_GROWTH * believed_speed;
    // What seemed a jump was a start from rest.
    bool repeats = speed < MOST_GROWTH * doubted_speed && agreement > 0.0;
    bool has_jumped = !has_notes || !(goes_on || repeats);
    vec2 before = has_notes ? fetch(camera_notes, ivec2(VERDICT, 0)).xy : vec2(STILL, 0.0);
    bool moves = speed > LEAST_MOTION, has_stopped = !moves && before.x == MOVED;
    float verdict = has_jumped ? JUMPED : moves ? MOVED : has_stopped && before.y > LEAST_STOPS ? STUTTERS : STILL;
    bool follows_cut = before.x == JUMPED && !has_jumped && !(repeats && MOST_GROWTH * speed > doubted_speed);
    verdict = !has_notes ? BEGINS : follows_cut ? FOLLOWS_CUT : verdict;
    float stops = before.y * MEMORY + float(has_stopped);

    believed = !has_jumped && speed > MEMORY * believed_speed ? motion : believed * MEMORY;
    doubted = has_jumped ? motion : doubted * MEMORY_OF_DOUBT;
    int texel = int(gl_FragCoord.x);
    note = texel == VERDICT ? vec4(verdict, stops, 0.0, 0.0)
           : texel < DOUBTED ? row_of(believed, texel - BELIEVED) : row_of(doubted, texel - DOUBTED);
}
