#version 450
// Shows two pictures in an area of the window, one on each side of a split.
#include "screen/srgb.glsl"

layout(push_constant) uniform PresentConstants {
    vec2 origin_px;
    vec2 size_px;
    float split;
    int encode_srgb;
};
layout(binding = BIND_COLOUR) uniform sampler2D left_image;
layout(binding = BIND_SECOND_COLOUR) uniform sampler2D right_image;
layout(location = 0) out vec4 shown;

void main() {
    vec2 uv = (gl_FragCoord.xy - origin_px) / size_px;
    vec3 colour = (uv.x < split ? textureLod(left_image, uv, 0.0) : textureLod(right_image, uv, 0.0)).rgb;
    shown = vec4(encode_srgb != 0 ? srgb_from_linear(colour) : colour, 1.0);
}
