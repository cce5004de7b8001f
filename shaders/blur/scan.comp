#version 450
// Pass 1 looks at each tile's own pixels. It finds where motions meet, how much contrast there is, and a few pixels,
// its movers, whose motions stand for all the others.
//
// On a GPU a workgroup shares one tile. On a CPU driver each invocation has a tile to itself, which is much faster
// there. Everything found is a maximum, so both shapes give the same result.
#define TILE_ACCESS
#include "blur/motion.glsl"
#include "blur/tiles.glsl"
#include "blur/ranking.glsl"

layout(local_size_x = TILE_GROUP_SIDE, local_size_y = TILE_GROUP_SIDE) in;
layout(constant_id = SPEC_OWN) const uint LAYER = 0u;
layout(constant_id = SPEC_SHARES_TILES) const bool SHARES_TILE = true;
uint layer_number = LAYER;
int layer = int(layer_number);
bool shares_tile = SHARES_TILE;

// This invocation's place among those that share its tile, and how many of them there are each way.
ivec2 lane = shares_tile ? ivec2(gl_LocalInvocationID.xy) : ivec2(0);
int lanes = shares_tile ? TILE_GROUP_SIDE : 1;
// The tile with a border of one pixel, so that edges between tiles are seen too.
ivec2 low, high;

const int REDUCTIONS = 6;
shared uint maxima[4 * REDUCTIONS];

// The largest of what the tile's invocations have found. Each call has its own `reduction`.
uvec4 max_over_tile(uvec4 found, int reduction) {
    if (SHARES_TILE) {
        int first = 4 * reduction;
        // Atomics on one word take turns, and in most tiles most invocations have found nothing.
        if (found != uvec4(0u)) {
            atomicMax(maxima[first], found.x);
            atomicMax(maxima[first + 1], found.y);
            atomicMax(maxima[first + 2], found.z);
            atomicMax(maxima[first + 3], found.w);
        }
        barrier();
        found = uvec4(maxima[first], maxima[first + 1], maxima[first + 2], maxima[first + 3]);
    }
    return found;
}

// Kinds of motion, as bits. The first and last are told only at a reduced size, where what is slow is not searched for.
const uint ANY_MOTION = 1u, SEARCHED_MOTION = 2u, SLOW_MOTION = 4u;

uint motion_kinds(vec4 ends) {
    bool has_any = is_reduced && goes_beyond(ends, STILL_PX);
    bool is_slow = has_any && (!goes_beyond(ends, FAST_PX) || reach_px < FAST_PX);
    return (has_any ? ANY_MOTION : 0u) | (moves(ends) ? SEARCHED_MOTION : 0u) | (is_slow ? SLOW_MOTION : 0u);
}

// The outline of a moving object is an edge however slowly it goes, so that what is still stays exact.
bool is_edge(vec4 a, vec4 b) {
    return any(bvec2(!move_alike(a, b, MEASURED), ((motion_kinds(a) ^ motion_kinds(b)) & ~SLOW_MOTION) != 0u));
}

// Walks this invocation's share of a row or a column. Returns the first and last step on which an edge lies; the last
// is negative if there is none.
ivec2 edges_along(ivec2 start, ivec2 direction, inout uint kinds) {
    int count = (tile_px / lanes + 2) & ~1, at = lane.x * count, end = at + count;
    ivec2 span = ivec2(end, -1);
    vec4 before = ends_at(FRONT, min(start + direction * at, high));
    kinds |= motion_kinds(before);
    do {
        // Two steps a turn halve the loop's own cost.
        for (int i = 0; i < 2; i++) {
            vec4 ends = ends_at(FRONT, min(start + direction * ++at, high));
            span = is_edge(ends, before) ? ivec2(min(span.x, at - 1), at) : span;
            kinds |= motion_kinds(ends);
            before = ends;
        }
    } while (at < end);
    return span;
}

// The box around the pixels on either side of any edge: its lowest corner, then its highest. Rows alone would miss a
// level edge, but that must end either at an edge that they do see, or in the first or last column.
bool find_edges(out ivec4 box, out bool has_motion, out bool has_slow_motion) {
    // The lowest corner is counted down from FAR, so that it is a maximum too.
    const int FAR = 255;
    ivec4 extent = ivec4(0);
    int rows = high.y - low.y + 1, walk = lane.y;
    uint kinds = 0u;
    do {
        bool is_row = walk < rows;
        ivec2 start = is_row ? ivec2(0, walk) : ivec2(walk == rows ? 0 : high.x - low.x, 0);
        ivec2 direction = is_row ? ivec2(1, 0) : ivec2(0, 1), across = is_row ? ivec2(0, 1) : ivec2(0);
        ivec2 span = edges_along(low + start, direction, kinds);
        ivec2 first = start + direction * span.x - across, last = start + direction * span.y + across;
        extent = span.y < 0 ? extent : max(extent, ivec4(FAR - first, last));
        walk += lanes;
    } while (walk < rows + 2);
    uvec4 found = max_over_tile(uvec4(kinds & SEARCHED_MOTION, kinds & SLOW_MOTION, 0u, 0u), 0);
    has_motion = found.x != 0u;
    has_slow_motion = found.y != 0u;
    extent = ivec4(max_over_tile(uvec4(extent), 1));
    box = ivec4(FAR - extent.xy, extent.zw) + low.xyxy;
    return extent.x != 0;
}

// Moves on to this invocation's next pixel in a box, and says whether there is one.
bool advance(inout ivec2 pixel, ivec2 first, ivec2 last, int spacing) {
    pixel.x += lanes * spacing;
    pixel = pixel.x > last.x ? ivec2(first.x + lane.x * spacing, pixel.y + lanes * spacing) : pixel;
    return pixel.y <= last.y;
}

// The range of the tile's colours, perceptual up to white and linear beyond it; and the nearness of its farthest
// surface. Each tap is the mean of four pixels.
float find_contrast(bool is_wanted, out uint farthest) {
    ivec2 last = is_wanted || has_hidden_layer ? high : low, pixel = low + 2 * lane;
    vec3 darkest = vec3(HUGE), brightest = vec3(0.0);
    // Minima are found as maxima of inverted bits.
    uint inverted_nearness = 0u;
    do {
        vec3 colour = max(colour_between_pixels(colour_image, pixel + 1.0).rgb, 0.0);
        bool is_inside = all(lessThanEqual(pixel, last));
        bool counts = is_inside && is_finite(colour.r + colour.g + colour.b);
        darkest = counts ? min(darkest, colour) : darkest;
        brightest = counts ? max(brightest, colour) : brightest;
        if (has_hidden_layer) {
            inverted_nearness = max(inverted_nearness, is_inside ? ~nearness_at(FRONT, min(pixel + 1, high)) : 0u);
        }
    } while (advance(pixel, low, last, 2));
    brightest = uintBitsToFloat(max_over_tile(uvec4(floatBitsToUint(brightest), 0u), 2).xyz);
    uvec4 least = ~max_over_tile(uvec4(~floatBitsToUint(darkest) * uint(darkest.r < HUGE), inverted_nearness), 3);
    darkest = uintBitsToFloat(min(least.xyz, floatBitsToUint(brightest)));
    farthest = least.w;
    vec3 range = max(sqrt(min(brightest, 1.0)) - sqrt(min(darkest, 1.0)), brightest - darkest);
    return max(range.r, max(range.g, range.b));
}

// One vector for a motion's direction and speed. Its two sides oppose, unless the shutter is not centred.
vec2 streak_of(vec4 ends) {
    return 0.5 * (dot(ends.xy, ends.zw) > 0.0 ? ends.zw + ends.xy : ends.zw - ends.xy);
}

// An entry in a ranking is a score above a pixel's place, so the largest entry names the winner.
ivec2 pixel_of(uint entry) {
    return low + ivec2(entry & 127u, entry >> 7 & 127u);
}

// Ranks the moving pixels. A tile with no edge is one surface, and its middle stands for it. Hidden surfaces are
// seen only briefly, so every second pixel is enough for them.
void rank_pixels(bool has_edge, out uvec4 by_direction, out uvec4 by_speed, out uint nearest) {
    int spacing = layer == HIDDEN ? 2 : 1;
    ivec2 first = has_edge ? low : (low + high) / 2, last = has_edge ? high : first, pixel = first + lane * spacing;
    by_direction = by_speed = uvec4(0u);
    nearest = 0u;
    do {
        vec4 ends = ends_at(layer, min(pixel, high));
        uvec4 directions, speeds;
        rank(streak_of(ends), directions, speeds);
        uint place = uint((pixel.y - low.y) << 7 | (pixel.x - low.x));
        bool counts = moves(ends) && all(lessThanEqual(pixel, last));
        by_direction = max(by_direction, counts ? directions << 14 | place : uvec4(0u));
        by_speed = max(by_speed, counts ? speeds << 14 | place : uvec4(0u));
        if (layer == HIDDEN) {
            nearest = max(nearest, counts ? nearness_at(HIDDEN, min(pixel, high)) : 0u);
        }
    } while (advance(pixel, first, last, spacing));
    by_direction = max_over_tile(by_direction, 4);
    by_speed = max_over_tile(by_speed, 5);
}

// Stores the winners whose motions differ.
void store_movers(int index, uvec4 by_direction, uvec4 by_speed) {
    vec2 kept[MOVERS_PER_TILE] = vec2[](vec2(HUGE), vec2(HUGE), vec2(HUGE), vec2(HUGE));
    int count = 0, ranking = 0;
    do {
        uint entry = component_of(ranking < 4 ? by_direction : by_speed, ranking & 3);
        vec2 streak = streak_of(ends_at(layer, pixel_of(entry)));
        bool is_new = entry >> 14 != 0u && count < MOVERS_PER_TILE;
        for (int i = 0; i < MOVERS_PER_TILE; i++) {
            is_new = is_new && !(i < count && move_alike(streak, kept[i], share_to_drop(ranking)));
            kept[i] = i == count ? streak : kept[i];
        }
        if (is_new) {
            TILE(index, MOVERS + layer * MOVERS_PER_TILE + count++) = pack_place(pixel_of(entry));
        }
    } while (++ranking < RANKINGS && by_direction.x != 0u);
}

void main() {
    ivec2 tile = ivec2(shares_tile ? gl_WorkGroupID.xy : gl_GlobalInvocationID.xy) - guard_tiles;
    ivec4 pixels = tile_pixels(tile);
    // An invocation without a tile goes on all the same, since WebGPU allows no return before a barrier.
    bool is_writer = all(lessThanEqual(pixels.xy, pixels.zw)) && lane == ivec2(0);
    low = clamp(pixels.xy - 1, first_drawn, last_drawn);
    high = clamp(pixels.zw + 1, low, last_drawn);
    if (SHARES_TILE) {
        if (gl_LocalInvocationIndex < 4 * REDUCTIONS) {
            maxima[gl_LocalInvocationIndex] = 0u;
        }
        barrier();
    }

    int index = tile_index(tile);
    bool has_edge = true;
    // WebGPU allows a barrier in a branch on a local copy of a constant, but not on a global one.
    uint own_layer = LAYER;
    if (own_layer == FRONT) {
        ivec4 box;
        bool has_motion, has_slow_motion;
        uint farthest;
        has_edge = find_edges(box, has_motion, has_slow_motion);
        float contrast = find_contrast(has_motion, farthest);
        if (is_writer) {
            TILE(index, EDGE_BOX) = has_edge ? pack_place(max(box.xy, pixels.xy)) : 0u;
            TILE(index, EDGE_BOX + 1) = has_edge ? pack_place(min(box.zw, pixels.zw)) : 0u;
            TILE(index, OWN_CONTRAST) = floatBitsToUint(contrast);
            TILE(index, FARTHEST) = farthest;
            TILE(index, SLOW) = uint(has_slow_motion);
        }
        has_edge = has_edge && has_motion;
    }
    uvec4 by_direction, by_speed;
    uint nearest;
    rank_pixels(has_edge, by_direction, by_speed, nearest);
    if (own_layer == HIDDEN) {
        // The front layer's first reduction is free here.
        nearest = max_over_tile(uvec4(nearest), 0).x;
    }
    if (is_writer) {
        TILE(index, OWN_NEAREST_HIDDEN) = nearest;
        store_movers(index, by_direction, by_speed);
    }
}
