#version 450
// Stretches an encoded picture over an area of the window. On a CPU driver every instruction here shows in the frame rate.
#include "screen/srgb.glsl"

// The window's format applies the sRGB curve itself.
layout(constant_id = 0) const bool DECODES = false;

layout(push_constant) uniform PresentConstants {
    vec2 origin_px;
    vec2 uv_from_px;
};
layout(binding = BIND_COLOUR) uniform sampler2D encoded_image;
layout(location = 0) out vec4 shown;

void main() {
    shown = textureLod(encoded_image, (gl_FragCoord.xy - origin_px) * uv_from_px, 0.0);
    shown.rgb = DECODES ? linear_from_srgb(shown.rgb) : shown.rgb;
}
