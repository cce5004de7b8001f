#version 450
// The last pass of `Quality::Fast`, at full size. It blurs what is slow, which would look soft if it were enlarged, and
// lays the enlarged streaks over that. Depth and motion are still those of the small images.
#include "blur/motion.glsl"
#include "blur/class.glsl"
#include "blur/fast/streak.glsl"

layout(binding = BIND_MEMBERS) uniform texture2D members_image;
layout(binding = BIND_STREAKS) uniform texture2D streak_image;
layout(binding = BIND_STREAK_ALPHA) uniform texture2D streak_alpha_image;
layout(location = 0) out vec4 result;

uint contents = tile_class - TILE_COMPOSED;
bool has_slow_pixels = (contents & HAS_SLOW_PIXELS) != 0u;
bool has_streaks = (contents & HAS_STREAKS) != 0u;
bool has_edges = (contents & HAS_EDGES) != 0u;

// Pixels are counted from the picture's corner here, as blocks are.
ivec2 own_pixel = ivec2(gl_FragCoord.xy) - corner_px;

ivec2 block_of(ivec2 pixel) {
    return ivec2(uvec2(pixel) / block_side);
}

ivec2 block_beside(ivec2 way) {
    return clamp(block_of(own_pixel) + way, ivec2(0), block_of(SIZE_PX - 1));
}

// `within` is a pixel's place in the block.
bool has_member(ivec2 block, ivec2 within) {
    uvec2 bytes = uvec2(fetch(members_image, block).xy);
    return ((bytes.y << 8 | bytes.x) >> uint(within.y * reduction + within.x) & 1u) != 0u;
}

bool is_member(ivec2 pixel) {
    return has_member(block_of(pixel), pixel - block_of(pixel) * reduction);
}

// Whether a pixel shows a surface with this velocity.
bool shows(ivec2 pixel, vec2 velocity) {
    vec2 there = motion_texel(FRONT, block_of(pixel));
    return is_member(pixel) && move_as_one(velocity * SIDE_FRAMES, there * SIDE_FRAMES, MEASURED);
}

// Of this pixel's block and the four around it.
ivec2 nearest_block() {
    const ivec2 WAYS[4] = ivec2[](ivec2(-1, 0), ivec2(1, 0), ivec2(0, -1), ivec2(0, 1));
    ivec2 nearest = block_of(own_pixel);
    uint most = nearness_at(FRONT, nearest);
    [[unroll]] for (int i = 0; i < 4; i++) {
        uint nearness = nearness_at(FRONT, block_beside(WAYS[i]));
        nearest = nearness > most ? block_beside(WAYS[i]) : nearest;
        most = max(most, nearness);
    }
    return nearest;
}

// Slow things go no further than the next block, so only the nearest surface around is followed. Its own pixels take
// every tap along its velocity. The others take just those that land on it, and keep their own colour for the rest.
vec4 slowly_blurred(vec4 sharp) {
    vec2 velocity = motion_texel(FRONT, block_of(own_pixel));
    bool is_in_front = true;
    if (has_edges) {
        vec2 nearest = motion_texel(FRONT, nearest_block());
        is_in_front = shows(own_pixel, nearest);
        velocity = is_in_front ? velocity : nearest;
    }
    vec2 capped = velocity * cap(velocity * SIDE_FRAMES);
    float offset_px = length(capped) * SIDE_FRAMES;
    float weight = offset_px < STILL_PX ? 0.0 : is_in_front ? 1.0 : 1.0 - reduced_share(offset_px / reduction);
    // A tap between two pixels lands on a surface if the further of them shows it.
    vec2 half_step = velocity * (0.5 / max(max(abs(velocity.x), abs(velocity.y)), 1e-6));

    // The pixel itself is the middle tap. The others blend two pixels, so it counts for less, and they lie closer.
    const float MIDDLE_WEIGHT = 0.5, GAPS_BEYOND_LAST_TAP = 0.7;
    int taps_per_side = reduction / 2;
    Sum sum = NO_TAPS;
    [[unroll]] for (int i = 0; i < 2 * taps_per_side; i++) {
        float frames = frames_of(i & 1) * (i / 2 + 1) / (taps_per_side + GAPS_BEYOND_LAST_TAP);
        vec2 way = -frames * capped;
        ivec2 source = clamp(ivec2(own_pixel + 0.5 + way - sign(frames) * half_step), ivec2(0), SIZE_PX - 1);
        bool counts = is_in_front || shows(source, velocity);
        add_tap(sum, colour_between_pixels(colour_image, CENTRE + way), counts ? weight : 0.0);
    }
    bool is_reached = sum.weight > 0.0;
    add_tap(sum, sharp, 2 * taps_per_side + MIDDLE_WEIGHT - sum.weight);
    return is_reached ? mean_or_own(sum, sharp) : sharp;
}

// In a tile with no edges, every block moves.
Streak evenly_enlarged_streak() {
    vec2 place = clamp((own_pixel + 0.5) / reduction, vec2(0.502), block_of(SIZE_PX - 1) + 0.498);
    vec2 uv = place / textureSize(streak_image, 0);
    vec4 texel = textureLod(sampler2D(streak_image, linear_sampler), uv, 0.0);
    float alpha = blurs_alpha ? textureLod(sampler2D(streak_alpha_image, linear_sampler), uv, 0.0).r : 0.0;
    return Streak(vec4(texel.rgb, alpha), max(texel.a - 2.0 * MOVING, 0.0), MOVING);
}

// Bilinear, but only over the blocks whose surface is of this pixel's kind. Otherwise the sharp frame's outlines would
// show as seams.
Streak enlarged_streak() {
    if (!has_edges) {
        return evenly_enlarged_streak();
    }
    ivec2 block = block_of(own_pixel), within = own_pixel - block * reduction;
    vec2 from_centre = (within + 0.5) / reduction - 0.5, rest = abs(from_centre);
    ivec2 way = ivec2(sign(from_centre)), border = max(way, 0) * (reduction - 1);
    // A pixel that lies behind its block's surface shows what the blocks beside it do. It looks away from that surface.
    bool is_behind = !is_member(own_pixel);
    if (is_behind && reduction > 2) {
        way.x *= has_member(block, ivec2(border.x, within.y)) ? -1 : 1;
        way.y *= has_member(block, ivec2(within.x, border.y)) ? -1 : 1;
    }
    Streak streaks[4];
    [[unroll]] for (int i = 0; i < 4; i++) {
        ivec2 other = block_beside(ivec2(i & 1, i >> 1) * way);
        streaks[i] = unpack_streak(fetch(streak_image, other), blurs_alpha ? fetch(streak_alpha_image, other).r : 0.0);
    }
    int surface = streaks[0].surface;
    if (is_behind) {
        surface = max(max(surface, streaks[1].surface), max(streaks[2].surface, streaks[3].surface));
    }
    // Where a mover's streak goes on beyond its outline, there is no edge to keep.
    float share_of_mover = surface == OPEN ? min(3.0 * streaks[0].coverage, 1.0) : 0.0;
    vec4 colour = vec4(0.0);
    float coverage = 0.0, total = 0.0;
    [[unroll]] for (int i = 0; i < 4; i++) {
        float weight = ((i & 1) != 0 ? rest.x : 1.0 - rest.x) * (i >= 2 ? rest.y : 1.0 - rest.y);
        float share_if_unlike = streaks[i].surface == MOVING ? share_of_mover : 0.0;
        weight *= streaks[i].surface == surface ? 1.0 : share_if_unlike;
        colour += streaks[i].colour * weight;
        coverage += streaks[i].coverage * weight;
        total += weight;
    }
    return Streak(colour / total, coverage / total, surface);
}

vec4 laid_over(Streak streak, vec4 under) {
    if (!has_edges && !has_slow_pixels) {
        // The streak covers all of such a tile, except where it has met nothing but NaN.
        return streak.coverage > 0.99 ? vec4(streak.colour.rgb, blurs_alpha ? streak.colour.a : under.a) : under;
    }
    Sum sum = Sum(streak.colour, streak.coverage);
    add_tap(sum, under, 1.0 - streak.coverage);
    // A pixel that nothing reaches keeps its exact value.
    return streak.coverage > 0.0 ? mean_or_own(sum, under) : under;
}

void main() {
#ifdef OVER
    // For a blur in place. Blending lays this over the picture, which then need not be copied to be read.
    Streak streak = enlarged_streak();
    result = vec4(streak.colour.rgb, !has_edges && streak.coverage > 0.99 ? 1.0 : streak.coverage);
#else
    result = colour_at(FRONT, ivec2(CENTRE));
    if (has_slow_pixels) {
        result = slowly_blurred(result);
    }
    if (has_streaks) {
        result = laid_over(enlarged_streak(), result);
    }
#endif
}
