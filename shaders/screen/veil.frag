#version 450
// Hands a blurred veil to the blender.

layout(push_constant) uniform VeilConstants {
    // 0 where the veil's tint has dimmed the picture already.
    float alpha_scale;
};

layout(binding = BIND_COLOUR) uniform sampler2D veil_image;
layout(location = 0) out vec4 veil;

void main() {
    veil = texelFetch(veil_image, ivec2(gl_FragCoord.xy), 0) * vec4(1.0, 1.0, 1.0, alpha_scale);
}
