#version 450
// Turns an engine's depth and motion into what the filters take: one of each for every pixel of the colour.
#include "alike.glsl"
#include "blur/adapt/common.glsl"

// Both files have the same functions.
#ifdef LAYERED
#include "blur/adapt/paths.glsl"
#else
#include "blur/adapt/whole_motion.glsl"
#include "blur/jumps/guess.glsl"
#endif

#include "blur/adapt/surface.glsl"

layout(location = 0) out MotionTexel motion_target;
layout(location = 1) out float depth_target;

// How much being the nearest texel counts, where the most unlike colours count 1.
const float NEARNESS_WEIGHT = 0.3;

// Something still is never blended with what moves, so that it stays exact.
bool is_one_surface(Motion a, Motion b) {
    float texels_per_px = float(render_size.x) / picture_size.x;
    bool both_or_neither = size_squared(a) > 1e-6 == size_squared(b) > 1e-6;
    return both_or_neither && move_alike(offsets_of(a) * texels_per_px, offsets_of(b) * texels_per_px, MEASURED);
}

// From 0 to 1: how unlike this pixel the picture is where a texel's centre shows.
float unlikeness(ivec2 texel) {
    vec2 place = picture_corner + clamp(uv_of(texel) * picture_size, vec2(0.502), picture_size - 0.502);
    vec3 own = fetch(colour_image, ivec2(gl_FragCoord.xy)).rgb;
    vec3 there = textureLod(sampler2D(colour_image, linear_sampler), place / textureSize(colour_image, 0), 0.0).rgb;
    float share = length(own - there) / (length(own) + length(there) + 1e-4);
    return is_finite(share) ? share : 1.0;
}

// The colour has finer edges than the motion. Of the four texels round the pixel, the one that looks most like it
// says which surface it shows, and those on that surface are blended.
Surface resampled() {
    vec2 place = place_in_render(gl_FragCoord.xy) - 0.5, rest = fract(place);
    Surface surfaces[4];
    ivec2 texels[4];
    float weights[4];
    bool has_edge = false;
    for (int i = 0; i < 4; i++) {
        ivec2 corner = ivec2(i & 1, i >> 1);
        vec2 shares = mix(1.0 - rest, rest, vec2(corner));
        texels[i] = clamp(ivec2(floor(place)) + corner, ivec2(0), render_size - 1);
        surfaces[i] = surface_at(texels[i]);
        weights[i] = shares.x * shares.y + 1e-4;
        has_edge = has_edge || !is_one_surface(surfaces[0].motion, surfaces[i].motion);
    }

    Surface own = surfaces[0];
    float best = -HUGE;
    for (int i = 0; i < 4; i++) {
        float score = NEARNESS_WEIGHT * weights[i] - (has_edge ? unlikeness(texels[i]) : 0.0);
        if (score > best) {
            own = surfaces[i];
            best = score;
        }
    }

    Motion change = Motion(0.0);
    float weight = 0.0;
    for (int i = 0; i < 4; i++) {
        float share = is_one_surface(own.motion, surfaces[i].motion) ? weights[i] : 0.0;
        change += (surfaces[i].motion - own.motion) * share;
        weight += share;
    }
    own.motion += change / weight;
    return own;
}

void main() {
    Surface surface = is_resampled ? resampled() : surface_at(ivec2(gl_FragCoord.xy) - picture_corner);
    motion_target = texel_of(surface.motion, surface.blur_share);
    depth_target = surface.depth;
#ifndef LAYERED
    if (guesses_jumps) {
        Guess guess = guess_at(surface.texel, surface.motion);
        motion_target = vec4(motion_target.xy * guess.trust, guess.note);
    }
#endif
}
