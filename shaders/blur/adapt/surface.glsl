// All that the inputs say of one texel.

layout(binding = BIND_MASK) uniform texture2D mask_image;

struct Surface {
    Motion motion;
    float depth;
    float blur_share;
};

Surface surface_at(ivec2 texel) {
    int nearest_sample = 0;
    float depth = has_depth ? depth_at(texel, nearest_sample) : 0.0;
    Motion motion = motion_at(texel, nearest_sample, depth);
    float mask = has_mask ? fetch(mask_image, render_corner + texel).r : 0.0;
    float blur_share = is_finite(mask) ? 1.0 - clamp(mask, 0.0, 1.0) : 1.0;
    return Surface(motion * blur_share, depth, blur_share);
}
