// Paths, as `vblur_path` packs them, in the picture's pixels.

layout(binding = BIND_PATH) uniform utexture2D path_image;

#define Motion mat2x4
#define MotionTexel uvec4

float size_squared(Motion path) {
    return dot(path[0], path[0]) + dot(path[1], path[1]);
}

vec4 offsets_of(Motion path) {
    return vec4(path[0].zw, path[1].zw);
}

Motion motion_at(ivec2 texel, int nth_sample, inout float depth) {
    uvec4 bits = texelFetch(path_image, render_corner + texel, 0);
    Motion path = Motion(vec4(unpackHalf2x16(bits.x), unpackHalf2x16(bits.y)) * px_from_stored.xyxy,
                         vec4(unpackHalf2x16(bits.z), unpackHalf2x16(bits.w)) * px_from_stored.xyxy);
    bool is_sound = is_finite(size_squared(path));
    return Motion(is_sound ? path[0] : vec4(0.0), is_sound ? path[1] : vec4(0.0));
}

MotionTexel texel_of(Motion path, float blur_share) {
    vec4 before = clamp(path[0], -LARGEST_HALF, LARGEST_HALF), after = clamp(path[1], -LARGEST_HALF, LARGEST_HALF);
    return uvec4(packHalf2x16(before.xy) | 1u, packHalf2x16(before.zw), packHalf2x16(after.xy) | 1u, packHalf2x16(after.zw));
}
