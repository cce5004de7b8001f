#version 450
// Outputs a blurred translucent layer, to be blended over the picture.

layout(push_constant) uniform TranslucentLayerConstants {
    // Weights for the output alpha: x for the layer's own alpha, and y for the fraction of light that a tint absorbs.
    vec2 alpha_terms;
};

layout(binding = BIND_COLOUR) uniform sampler2D translucent_layer_image;
layout(location = 0) out vec4 result;

void main() {
    result = texelFetch(translucent_layer_image, ivec2(gl_FragCoord.xy), 0);
    result.a = dot(alpha_terms, vec2(result.a, 1.0 - dot(result.rgb, vec3(1.0 / 3.0))));
}
