// From velocity as an engine wrote it to the whole motion, in the picture's pixels a frame.
#include "velocity.glsl"

layout(binding = BIND_VELOCITY) uniform texture2D velocity_image;

#define Motion vec2
#define MotionTexel vec4

float size_squared(Motion velocity) {
    return squared_length(velocity);
}

vec4 offsets_of(Motion velocity) {
    return vec4(velocity, 0.0, 0.0);
}

// The clear value may have been rounded, or clamped to the largest half float.
bool is_written(vec2 stored) {
    bool is_sound = is_below(abs(stored.x), LARGEST_HALF) && is_below(abs(stored.y), LARGEST_HALF);
    bool differs = any(greaterThan(abs(stored - unwritten_velocity), 0.002 * abs(unwritten_velocity)));
    return coverage != COVERS_NOTHING && is_sound && differs;
}

Motion motion_at(ivec2 texel, float depth) {
    vec4 projected = vec4(uv_of(texel) * 2.0 - 1.0, depth, 1.0);
    vec2 camera = vblur_velocity_uv(projected, (projected * previous_clip_from_clip).xyzz) * picture_size;
    vec2 stored = fetch(velocity_image, render_corner + texel).xy;
    bool lacks_camera = is_written(stored) ? coverage == COVERS_OWN_MOTION : coverage != COVERS_EVERYTHING;
    vec2 whole = is_written(stored) ? stored * px_from_stored - jitter_motion_px : vec2(0.0);
    whole += lacks_camera ? camera : vec2(0.0);

    // On what the camera follows, the two parts cancel, and taking away one must not let the other show.
    vec2 weighed = whole * object_amount + camera * (camera_amount - object_amount);
    float longest = min(length(whole) * max(camera_amount, object_amount), LARGEST_HALF), size = length(weighed);
    // What rounding leaves of the jitter, or of the camera's part, is no motion.
    bool moves = is_finite(size) && size > 0.01 + 0.004 * longest && longest > 0.01;
    return moves ? weighed * min(longest / size, 1.0) : vec2(0.0);
}

MotionTexel texel_of(Motion velocity, float blur_share) {
    return vec4(velocity, blur_share, 0.0);
}
