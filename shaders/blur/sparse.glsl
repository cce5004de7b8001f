// What passes from the gathering shaders to the resolve.
//
// Taps lie at evenly spaced instants, so on their own they show a moving object as a row of sharp copies.
// The resolve averages along the gap between two copies, which joins them into a smooth streak.
#include "blur/motion.glsl"
#include "blur/class.glsl"

layout(location = 0) flat in int taps_per_side;
layout(location = 1) flat in float widest_gap_px;
layout(location = 7) flat in float dither_px;

struct Sparse {
    // The sum of the taps that saw something moving, as a share of all taps; and that share. What is still is left
    // out, so that the resolve can keep it sharp.
    vec4 colour;
    float coverage;
    // From one copy to the next, of the fastest thing that can cover this pixel.
    vec2 gap_px;

    // The first three flags tell the resolve which neighbours to average with. Take a ball that passes behind a post
    // and in front of a wall.
    //
    // Whether a tap saw that fastest thing. On the wall, this is so in each copy of the ball and not between them. Two
    // pixels are averaged only if one of them did, so a slowly moving wall is not blurred along the ball's gap.
    bool saw_fastest;
    // Whether the pixel's surface is in front of something much faster, as the post is. It is not averaged with a pixel
    // that is not, so the streak does not spread onto the post, nor the post into the streak.
    bool is_shielded;
    // Whether a tap saw anything but the pixel's own surface, as at the ball's outline. Only such pixels are smoothed
    // across the streak, so fine lines within the ball stay.
    bool saw_others;

    // The last two say what shows where coverage is less than 1: the pixel's own colour if its surface is still; else
    // its backdrop, if it has one; else what a neighbour has there.
    bool surface_moves;
    bool has_backdrop;
};

// Most usual numbers of taps divide this.
const float COVERAGE_STEPS = 96.0;
const float GAP_STEPS = 7.0;

// 64 bits: three half floats, whose lowest bits are flags; 7 bits of coverage; 7 of gap; and two more flags. Where
// alpha is blurred the image is twice as wide, for alpha and for a scale that keeps the range of 32-bit floats.
uvec4 pack_sparse(Sparse sparse) {
    vec3 size = abs(sparse.colour.rgb);
    float scale = blurs_alpha ? max(max(size.r, max(size.g, size.b)) / LARGEST_HALF, 1.0) : 1.0;
    vec3 colour = clamp(sparse.colour.rgb / scale, -LARGEST_HALF, LARGEST_HALF);
    // A gap has no sign, so its y can be made positive.
    vec2 gap = sparse.gap_px * (sparse.gap_px.y < 0.0 ? -1.0 : 1.0) / widest_gap_px;
    uvec2 steps = uvec2(clamp(gap, -1.0, 1.0) * GAP_STEPS + vec2(GAP_STEPS + 0.5, 0.5));
    uint red_green = packHalf2x16(colour.rg) & 0xfffefffeu | uint(sparse.saw_fastest) | uint(sparse.is_shielded) << 16;
    uint blue = packHalf2x16(vec2(colour.b, 0.0)) & 0xfffeu | uint(sparse.has_backdrop);
    // The faintest trace of something bright still counts as coverage.
    uint coverage = max(uint(sparse.coverage * COVERAGE_STEPS + 0.5), uint(sparse.coverage > 0.0));
    uint rest = coverage | uint(sparse.saw_others) << 7 | steps.x << 8 | steps.y << 12 |
                uint(sparse.surface_moves) << 15;
    // Alpha is rounded as colour is, so that premultiplied colour never exceeds it.
    uint alpha = packHalf2x16(vec2(sparse.colour.a, 0.0)) & 0xfffeu;
    return uvec4(red_green, blue | rest << 16, alpha, floatBitsToUint(scale));
}

Sparse unpack_sparse(uvec4 bits) {
    vec3 colour = vec3(unpackHalf2x16(bits.x & 0xfffefffeu), unpackHalf2x16(bits.y & 0xfffeu).x);
    uint rest = bits.y >> 16;
    vec2 gap = (vec2(int(rest >> 8 & 15u), int(rest >> 12 & 7u)) - vec2(GAP_STEPS, 0.0)) * (widest_gap_px / GAP_STEPS);
    return Sparse(blurs_alpha ? vec4(colour * uintBitsToFloat(bits.w), unpackHalf2x16(bits.z).x) : vec4(colour, 0.0),
                  int(rest & 127u) / COVERAGE_STEPS, gap, (bits.x & 1u) != 0u, (bits.x >> 16 & 1u) != 0u,
                  (rest >> 7 & 1u) != 0u, rest >> 15 != 0u, (bits.y & 1u) != 0u);
}

// The time of a side's first tap. Taps read whole pixels, so the copies lie unevenly, by up to a pixel, and a thin
// object's streak can ripple. Dithering the time by a little less evens it out.
float first_tap_s(int side) {
    // Interleaved gradient noise (Jimenez 2014), fixed to the screen so that it does not flicker.
    vec2 pixel = floor(gl_FragCoord.xy) - corner_px;
    float dither = fract(52.9829189 * fract(dot(pixel, vec2(0.06711056, 0.00583715)))) - 0.5;
    float shift = is_short ? 0.0 : dither_px * dither / max(widest_gap_px, 1.0);
    return (0.5 + (side == BEFORE ? -shift : shift)) / taps_per_side;
}

// Colour from between pixels, for short streaks. A blend steeper than bilinear adds less blur of its own.
vec4 blended_colour(vec2 source) {
    vec2 corner = floor(source - 0.5) + 0.5;
    vec2 rest = clamp((source - corner - 0.5) * BLEND_STEEPNESS + 0.5, 0.0, 1.0);
    return colour_between_pixels(colour_image, corner + rest);
}
