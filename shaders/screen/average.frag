#version 450
// Turns a running sum into a picture.

layout(push_constant) uniform AverageConstants {
    float count;
};
layout(binding = BIND_COLOUR) uniform sampler2D sum_image;
layout(location = 0) out vec4 mean;

void main() {
    vec4 sum = texelFetch(sum_image, ivec2(gl_FragCoord.xy), 0);
    // The nudge is far below a half float's precision. It keeps an exact mean exact where conversion truncates.
    mean = sum / count * 1.000001;
}
