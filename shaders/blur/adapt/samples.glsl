// Reads depth and velocity, either of which may be multisampled. Both come from a texel's nearest sample: a mean of
// samples would be a motion that no surface has, and the nearer surface's colour has to leave with it.

#ifdef MULTISAMPLED_DEPTH
layout(binding = BIND_DEPTH) uniform texture2DMS depth_image;
#else
layout(binding = BIND_DEPTH) uniform texture2D depth_image;
#endif

layout(constant_id = SPEC_REVERSED_DEPTH) const bool REVERSED_DEPTH = false;
bool reversed_depth = REVERSED_DEPTH;

float depth_at(ivec2 texel, out int nearest_sample) {
    float nearest = texelFetch(depth_image, render_corner + texel, 0).r;
    nearest_sample = 0;
#ifdef MULTISAMPLED_DEPTH
    for (int i = 1; i < textureSamples(depth_image); i++) {
        float depth = texelFetch(depth_image, render_corner + texel, i).r;
        bool is_nearer = reversed_depth ? depth > nearest : depth < nearest;
        nearest_sample = is_nearer ? i : nearest_sample;
        nearest = is_nearer ? depth : nearest;
    }
#endif
    return nearest;
}

#ifdef MULTISAMPLED_VELOCITY
layout(binding = BIND_VELOCITY) uniform texture2DMS velocity_image;

vec2 stored_velocity_at(ivec2 texel, int nth_sample) {
    return texelFetch(velocity_image, render_corner + texel, min(nth_sample, textureSamples(velocity_image) - 1)).xy;
}
#else
layout(binding = BIND_VELOCITY) uniform texture2D velocity_image;

vec2 stored_velocity_at(ivec2 texel, int nth_sample) {
    return fetch(velocity_image, render_corner + texel).xy;
}
#endif
