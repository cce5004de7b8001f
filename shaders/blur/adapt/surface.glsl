// All that the inputs say of one texel.

layout(binding = BIND_MASK) uniform texture2D mask_image;

struct Surface {
    Motion motion;
    float depth;
    float blur_share;
    ivec2 texel;
};

float mask_at(ivec2 texel) {
    ivec2 size = textureSize(mask_image, 0), stretched = clamp(ivec2(uv_of(texel) * size), ivec2(0), size - 1);
    return fetch(mask_image, stretches_mask ? stretched : render_corner + texel).r;
}

Surface surface_at(ivec2 texel) {
    int nearest_sample = 0;
    float depth = has_depth ? depth_at(texel, nearest_sample) : 0.0;
    Motion motion = motion_at(texel, nearest_sample, depth);
    float mask = has_mask ? mask_at(texel) : 0.0;
    float blur_share = is_finite(mask) ? 1.0 - clamp(mask, 0.0, 1.0) : 1.0;
    return Surface(motion * blur_share, depth, blur_share, texel);
}
