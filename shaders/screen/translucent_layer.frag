#version 450
// Hands a blurred veil to the blender.

layout(push_constant) uniform VeilConstants {
    // Alpha is the veil's own, times the first; and for a tint what it stops, times the second.
    vec2 alpha_terms;
};

layout(binding = BIND_COLOUR) uniform sampler2D veil_image;
layout(location = 0) out vec4 veil;

void main() {
    veil = texelFetch(veil_image, ivec2(gl_FragCoord.xy), 0);
    veil.a = dot(alpha_terms, vec2(veil.a, 1.0 - dot(veil.rgb, vec3(1.0 / 3.0))));
}
