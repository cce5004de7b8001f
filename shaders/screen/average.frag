#version 450
// Turns a running sum into a picture.

layout(push_constant) uniform AverageConstants {
    float count;
};
layout(binding = BIND_COLOUR) uniform sampler2D sum_image;
layout(location = 0) out vec4 mean;

void main() {
    vec4 sum = texelFetch(sum_image, ivec2(gl_FragCoord.xy), 0);
    // The factor is far below half-float precision. It stops an exact mean from rounding down on devices that truncate.
    mean = sum / count * 1.000001;
}
