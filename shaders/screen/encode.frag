#version 450
// From a linear, premultiplied picture to the bytes of a file or a window.
#include "screen/srgb.glsl"
#include "screen/tone_maps.glsl"

layout(constant_id = 0) const int TONE_MAP = TONE_MAP_NONE;
layout(constant_id = 1) const int ALPHA = ALPHA_DROPPED;
layout(constant_id = 2) const bool DITHERS = false;
layout(constant_id = 3) const bool KEEPS_GLOW = false;
layout(constant_id = 4) const bool IS_DEEP = false;

layout(push_constant) uniform EncodeConstants {
    // What the picture shows where its alpha is 0. This is not tone mapped.
    vec4 background;
    // The source pixel that lands on the output's top left. Pixels outside the source are transparent black.
    ivec2 corner_px;
    ivec2 source_px;
    vec4 gain;
};
layout(binding = BIND_COLOUR) uniform sampler2D colour_image;
layout(location = 0) out vec4 encoded;

vec3 tone_mapped(vec3 colour) {
    return TONE_MAP == TONE_MAP_NEUTRAL ? neutral(colour) : TONE_MAP == TONE_MAP_AGX ? agx(colour) : colour;
}

// From -1 to 1 with a triangular spread, and the same in every frame.
float dither_noise(uvec2 pixel) {
    uint bits = pixel.x * 0x9e3779b1u ^ pixel.y * 0x85ebca6bu;
    bits = (bits ^ bits >> 15) * 0x2c1b3c6du;
    bits = (bits ^ bits >> 13) * 0x297a2d39u;
    return float((bits >> 20) + (bits >> 8 & 0xfffu)) / 4095.0 - 1.0;
}

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy), wanted = pixel + corner_px, found = clamp(wanted, ivec2(0), source_px - 1);
    vec4 picture = wanted == found ? texelFetch(colour_image, found, 0) : vec4(0.0);
    float alpha = clamp(picture.a, 0.0, 1.0);
    vec3 colour = gain.rgb * picture.rgb;
    if (KEEPS_GLOW) {
        alpha = clamp(max(colour.r, max(colour.g, colour.b)), alpha, 1.0);
    }
    if (ALPHA != ALPHA_DROPPED) {
        colour = tone_mapped(alpha > 0.0 ? colour / alpha : colour);
    } else if (TONE_MAP != TONE_MAP_NONE) {
        // Tinted glass absorbs background light, so the difference can be negative.
        vec3 own = max(colour - background.rgb * (1.0 - alpha), 0.0);
        colour += tone_mapped(own) - own;
    }

    vec3 levels = srgb_from_linear(colour) * 255.0;
    if (DITHERS && alpha > 0.0) {
        // Black and white stay pure.
        levels += dither_noise(uvec2(pixel)) * min(min(levels, 255.0 - levels), 1.0);
    }
    if (ALPHA == ALPHA_CHEQUERED) {
        levels = mix(vec3(((pixel.x ^ pixel.y) & 8) == 0 ? 104.0 : 136.0), levels, alpha);
    }
    encoded = vec4(levels, ALPHA == ALPHA_STRAIGHT ? alpha * 255.0 : 255.0);
    encoded = IS_DEEP ? floor(encoded * 257.0 + 0.5) : floor(encoded + 0.5) / 255.0;
}
