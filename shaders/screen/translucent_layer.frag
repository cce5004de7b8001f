#version 450
// Outputs a blurred translucent layer, to be blended over the picture.

layout(push_constant) uniform VeilConstants {
    // Weights for the output alpha: x for the layer's own alpha, and y for the fraction of light that a tint absorbs.
    vec2 alpha_terms;
};

layout(binding = BIND_COLOUR) uniform sampler2D veil_image;
layout(location = 0) out vec4 veil;

void main() {
    veil = texelFetch(veil_image, ivec2(gl_FragCoord.xy), 0);
    veil.a = dot(alpha_terms, vec2(veil.a, 1.0 - dot(veil.rgb, vec3(1.0 / 3.0))));
}
