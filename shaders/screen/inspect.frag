#version 450
// The views that show a buffer instead of the picture. Colours are designed in sRGB.
#include "flow_colour.glsl"
#include "screen/srgb.glsl"

layout(push_constant) uniform InspectConstants {
    ivec2 size_px;
    int margin_px;
    int supersample;
    vec4 depth_terms;
    float full_speed_px;
    float middle_distance;
    int view;
    int has_previous;
};
layout(binding = BIND_COLOUR) uniform sampler2D colour_image;
layout(binding = BIND_SECOND_COLOUR) uniform sampler2D truth_image;
layout(binding = BIND_DEPTH) uniform sampler2D depth_image;
layout(binding = BIND_VELOCITY) uniform sampler2D velocity_image;
layout(binding = BIND_PREVIOUS_VELOCITY) uniform sampler2D previous_velocity_image;
layout(location = 0) out vec4 shown;

// The wheel itself stands in the bottom right corner as the legend.
vec3 flow_with_legend(vec2 velocity_px) {
    float radius = 0.09 * min(size_px.x, size_px.y);
    vec2 on_wheel = (gl_FragCoord.xy - size_px) / radius + 1.25;
    float rim = length(on_wheel);
    return rim <= 1.0 ? flow_colour(on_wheel) : rim < 1.05 ? vec3(0.1) : flow_colour(velocity_px / full_speed_px);
}

vec3 heat(float amount) {
    return clamp(vec3(3.0 * amount, 3.0 * amount - 1.0, 3.0 * amount - 2.0), 0.0, 1.0);
}

vec3 srgb_shown(ivec2 pixel) {
    if (view == VIEW_ERROR) {
        vec3 error = srgb_from_linear(texelFetch(colour_image, pixel, 0).rgb) -
                     srgb_from_linear(texelFetch(truth_image, pixel, 0).rgb);
        return heat(4.0 * sqrt(dot(error, error) / 3.0));
    }
    ivec2 texel = pixel * supersample + supersample / 2 + margin_px;
    if (view == VIEW_DEPTH) {
        float depth = texelFetch(depth_image, texel, 0).r;
        float view_distance = (depth_terms.x * depth + depth_terms.y) / (depth_terms.z * depth + depth_terms.w);
        return vec3(depth > 0.0 ? middle_distance / (middle_distance + abs(view_distance)) : 0.0);
    }
    vec2 current = texelFetch(velocity_image, texel, 0).xy * size_px;
    vec2 previous = has_previous != 0 ? texelFetch(previous_velocity_image, texel, 0).xy * size_px : vec2(0.0);
    if (view == VIEW_TAKEN) {
        float grey = 0.35 + 0.65 * srgb_from_linear(texelFetch(colour_image, texel, 0).rgb).g;
        bool still = max(length(current), length(previous)) < 0.02;
        bool previous_wins = dot(previous, previous) > dot(current, current);
        return grey * (still ? vec3(0.6) : previous_wins ? vec3(1.0, 0.55, 0.1) : vec3(0.2, 0.55, 1.0));
    }
    return flow_with_legend(view == VIEW_VELOCITY ? current : previous);
}

void main() {
    shown = vec4(linear_from_srgb(srgb_shown(ivec2(gl_FragCoord.xy))), 1.0);
}
