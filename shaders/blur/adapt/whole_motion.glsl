// From velocity as an engine wrote it to the whole motion, in the picture's pixels a frame.
#include "blur/adapt/camera.glsl"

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
    return is_sound && differs;
}

// In a picture without depth, the more a surface moves of its own, the nearer it is taken to be.
float guessed_depth(vec2 own_px) {
    float farness = 1.0 / (1.0 + length(own_px));
    return reversed_depth ? 1.0 - farness : farness;
}

vec2 camera_motion_at(ivec2 texel, float depth) {
    return camera_motion(clip_of(uv_of(texel), depth), previous_clip_from_clip);
}

// Before the amounts.
vec2 whole_motion_at(ivec2 texel, int nth_sample, float depth) {
    vec2 stored = stored_velocity_at(texel, nth_sample);
    uint covered = coverage != COVERS_ALL_BUT_SKY ? coverage : is_sky(depth) ? COVERS_NOTHING : COVERS_EVERYTHING;
    bool has_own = covered != COVERS_NOTHING && is_written(stored);
    bool lacks_camera = has_own ? covered == COVERS_OWN_MOTION : covered != COVERS_EVERYTHING;
    vec2 whole = has_own ? stored * px_from_stored - jitter_motion_px : vec2(0.0);
    if (needs_camera && lacks_camera) {
        whole += camera_motion_at(texel, depth);
    }
    return whole;
}

vec2 weighed_apart(vec2 whole, ivec2 texel, float depth) {
    vec2 weighed = whole * object_amount + camera_motion_at(texel, depth) * (camera_amount - object_amount);
    if (rotation_amount != 1.0) {
        weighed += turning_motion(uv_of(texel)) * camera_amount * (rotation_amount - 1.0);
    }
    // On what the camera follows, the parts cancel, and taking away one must not let another show.
    float most_amount = max(camera_amount * max(rotation_amount, 1.0), object_amount);
    float squared = squared_length(weighed), most_squared = squared_length(whole * most_amount);
    // What rounding leaves of a part that is taken away is no motion.
    const float LEAST_SHARE = 0.005;
    bool moves = is_finite(squared) && squared > LEAST_SHARE * LEAST_SHARE * most_squared;
    return moves ? weighed * sqrt(min(most_squared / squared, 1.0)) : vec2(0.0);
}

// Where there is no depth, this also makes one up.
Motion motion_at(ivec2 texel, int nth_sample, inout float depth) {
    vec2 whole = whole_motion_at(texel, nth_sample, depth), weighed = whole * object_amount;
    if (weighs_apart && (camera_amount != object_amount || rotation_amount != 1.0)) {
        weighed = weighed_apart(whole, texel, depth);
    }
    depth = has_depth ? depth : guessed_depth(whole - camera_motion_at(texel, depth));
    // Nor is what rounding leaves of the jitter.
    const float LEAST_PX = 0.01;
    return is_finite(squared_length(weighed)) && squared_length(weighed) > LEAST_PX * LEAST_PX ? weighed : vec2(0.0);
}

MotionTexel texel_of(Motion velocity, float blur_share) {
    float longer = max(abs(velocity.x), abs(velocity.y));
    return vec4(longer > LARGEST_HALF ? velocity * (LARGEST_HALF / longer) : velocity, blur_share, 0.0);
}
