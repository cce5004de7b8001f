#version 450
// Brings a hidden layer from the render rectangle to the picture's. It shows only inside streaks, so the nearest
// texel will do.
#include "blur/adapt/common.glsl"
#include "blur/adapt/paths.glsl"

layout(location = 0) out vec4 colour_target;
layout(location = 1) out float depth_target;
layout(location = 2) out uvec4 path_target;

void main() {
    ivec2 texel = clamp(ivec2(place_in_render(gl_FragCoord.xy)), ivec2(0), render_size - 1);
    bool has_surface = texelFetch(path_image, render_corner + texel, 0).x != 0u;
    colour_target = fetch(colour_image, render_corner + texel);
    float depth = fetch(depth_image, render_corner + texel).r;
    depth_target = depth;
    path_target = has_surface ? texel_of(motion_at(texel, 0, depth), 1.0) : uvec4(0u);
}
