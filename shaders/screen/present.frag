#version 450
// Stretches an encoded picture over the viewport. This pass always runs at full window resolution, so it is kept to one
// 8-bit read.
#include "screen/srgb.glsl"

// The window's format applies the sRGB curve itself.
layout(constant_id = 0) const bool DECODES = false;

layout(binding = BIND_COLOUR) uniform sampler2D encoded_image;
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 shown;

void main() {
    vec4 encoded = texture(encoded_image, uv);
    shown = DECODES ? vec4(linear_from_srgb(encoded.rgb), 1.0) : encoded;
}
