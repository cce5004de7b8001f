#version 450
// Adds one picture to a running sum. Each pixel of the sum receives a block of `supersample` squared pixels.

layout(push_constant) uniform AccumulateConstants {
    int margin_px;
    int supersample;
    int has_earlier;
};
layout(binding = BIND_COLOUR) uniform sampler2D colour_image;
layout(binding = BIND_SECOND_COLOUR) uniform sampler2D earlier_sum_image;
layout(location = 0) out vec4 sum;

void main() {
    ivec2 first = ivec2(gl_FragCoord.xy) * supersample + margin_px;
    sum = has_earlier != 0 ? texelFetch(earlier_sum_image, ivec2(gl_FragCoord.xy), 0) : vec4(0.0);
    for (int i = 0; i < supersample * supersample; i++) {
        sum += texelFetch(colour_image, first + ivec2(i % supersample, i / supersample), 0);
    }
}
