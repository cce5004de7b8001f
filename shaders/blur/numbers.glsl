// Small helpers that need no inputs.

// Images and samplers are separate, as WebGPU requires.
#extension GL_EXT_samplerless_texture_functions : require
#extension GL_EXT_control_flow_attributes : require
layout(binding = BIND_LINEAR_SAMPLER) uniform sampler linear_sampler;

// `Quality::Fast` searches small images, in which a pixel stands for a block of the picture with this many a side.
layout(constant_id = SPEC_REDUCTION) const uint REDUCTION = 1u;
uint block_side = REDUCTION;
int reduction = int(block_side);
bool is_reduced = reduction > 1;

const float LARGEST_HALF = 65504.0;

float squared_length(vec2 v) {
    return dot(v, v);
}

// Compilers may assume that there is no NaN, so whatever might be one is tested by its bits.
const float HUGE = 1e29;

// For a value that is not negative. NaN is below nothing.
bool is_below(float value, float limit) {
    return floatBitsToUint(value) < floatBitsToUint(limit);
}

bool is_finite(float value) {
    return (floatBitsToUint(value) & 0x7f800000u) != 0x7f800000u;
}

vec4 fetch(texture2D image, ivec2 pixel) {
    return texelFetch(image, pixel, 0);
}

// WGSL has no `inverse`.
float determinant_of(mat2 m) {
    return m[0].x * m[1].y - m[0].y * m[1].x;
}

mat2 adjugate_of(mat2 m) {
    return mat2(m[1].y, -m[0].y, -m[1].x, m[0].x);
}

mat2 inverse_of(mat2 m) {
    return adjugate_of(m) * (1.0 / determinant_of(m));
}
