#version 450
// The ground's sky occlusion: x is a tight shadow from what almost touches it, and y a wider one from what is higher
// up. This is one pass of a separable Gaussian blur. The first pass reads the model's depth as seen from below.

layout(push_constant) uniform ContactConstants {
    int is_second;
};
layout(binding = BIND_COLOUR) uniform sampler2D source_image;
layout(location = 0) out vec2 covered;

const int REACH = 16;
const vec2 SIGMAS = vec2(1.8, 6.5);

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy), last = textureSize(source_image, 0) - 1, way = ivec2(1 - is_second, is_second);
    vec2 sum = vec2(0.0), total = vec2(0.0);
    for (int i = -REACH; i <= REACH; i++) {
        vec2 texel = texelFetch(source_image, clamp(pixel + way * i, ivec2(0), last), 0).xy;
        vec2 weight = exp(-0.5 * i * i / (SIGMAS * SIGMAS));
        float squared = texel.x * texel.x, fourth = squared * squared;
        sum += weight * (is_second != 0 ? texel : vec2(fourth * fourth, squared));
        total += weight;
    }
    // Fade to zero at the border, because all the ground outside the map samples the border texels.
    ivec2 to_rim = min(pixel, last - pixel);
    covered = sum / total * smoothstep(0.0, 8.0, float(min(to_rim.x, to_rim.y)));
}
