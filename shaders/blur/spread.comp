#version 450
// One invocation a tile: finds its movers, and tells every tile that they will cross, and when.
// Writes to other tiles are atomic maxima and ORs, so the result does not depend on their order.
#define TILE_ACCESS
#include "blur/surface.glsl"
#include "blur/tiles.glsl"

layout(local_size_x = TILE_GROUP_SIDE, local_size_y = TILE_GROUP_SIDE) in;
layout(constant_id = 0) const int LAYER = 0;
layout(constant_id = 1) const bool HAS_HIDDEN_LAYER = false;

// Neighbours whose paths end further apart than this are not one smooth motion.
const float EDGE_PX = 0.5;

ivec2 first_pixel;
ivec2 last_pixel;

struct Summary {
    // The movers that streak furthest right, left, down and up: the distance above the pixel's place in the tile.
    uvec4 extremes;
    // The lowest x and y of the pixels on either side of an edge, then the highest; empty if there is none.
    vec4 edges;
    float contrast;
    uint nearest;
};

// One vector for a mover's direction and speed, whether its two sides oppose, as usual, or run the same way.
vec2 streak_of(vec4 ends) {
    return 0.5 * (dot(ends.xy, ends.zw) > 0.0 ? ends.zw + ends.xy : ends.zw - ends.xy);
}

bool moves(vec4 ends) {
    return dot(ends, ends) > 2.0 * STILL_PX * STILL_PX;
}

// All that a still tile costs. For the front of two layers it also finds how far back the tile goes.
bool has_mover(out uint farthest) {
    const bool WANTS_DEPTH = HAS_HIDDEN_LAYER && LAYER == FRONT;
    bool found = false;
    farthest = NEAREST;
    for (int y = first_pixel.y; y <= last_pixel.y && (WANTS_DEPTH || !found); y++) {
        for (int x = first_pixel.x; x <= last_pixel.x; x += 2) {
            ivec2 pixel = ivec2(x, y), next = ivec2(min(x + 1, last_pixel.x), y);
            bool either = any(bvec2(moves(ends_at(LAYER, pixel)), moves(ends_at(LAYER, next))));
            found = found || either;
            farthest = WANTS_DEPTH ? min(farthest, nearness_at(FRONT, (y & 1) == 0 ? pixel : next)) : 0u;
        }
    }
    return found;
}

// The outline of a mover is an edge however slowly it goes, so that what is still stays exact.
bool is_edge(vec4 a, vec4 b) {
    return any(bvec2(dot(a - b, a - b) > 2.0 * EDGE_PX * EDGE_PX, moves(a) != moves(b)));
}

vec4 widened(vec4 box, bool wanted, vec2 low, vec2 high) {
    return wanted ? vec4(min(box.xy, low), max(box.zw, high)) : box;
}

// Looks one pixel beyond the tile, to see edges that lie on its border.
Summary summarise(bool wanted) {
    ivec2 low = pixel_at(vec2(first_pixel - 1)), high = wanted ? pixel_at(vec2(last_pixel + 1)) : low - 1;
    uvec4 extremes = uvec4(0u);
    uint nearest = 0u;
    float darkest = 1e30, brightest = 0.0;
    vec4 edges = vec4(1e9, 1e9, -1e9, -1e9);
    vec4 first_above = ends_at(LAYER, low), last_above = ends_at(LAYER, ivec2(max(high.x, low.x), low.y));
    for (int y = low.y; y <= high.y; y++) {
        vec4 first = ends_at(LAYER, ivec2(low.x, y)), left = first;
        int first_edge = high.x + 1, last_edge = -1;
        for (int x = low.x; x <= high.x; x++) {
            ivec2 pixel = ivec2(x, y), place = pixel - low;
            vec4 ends = ends_at(LAYER, pixel);
            bool moving = moves(ends), edge = is_edge(ends, left);
            first_edge = edge ? min(first_edge, x) : first_edge;
            last_edge = edge ? x : last_edge;
            left = ends;

            vec3 colour = colour_at(LAYER, pixel).rgb;
            float level = is_finite(colour.r + colour.g + colour.b) ? max(colour.r, max(colour.g, colour.b)) : 0.0;
            darkest = min(darkest, level);
            vec2 streak = clamp(streak_of(ends) * (32768.0 / reach_px), -65535.0, 65535.0);
            uvec4 keys = uvec4(ivec4(streak, -streak) + 65536) << 14 | uint(place.y << 7 | place.x);
            extremes = max(extremes, moving ? keys : uvec4(0u));
            brightest = max(brightest, moving ? level : 0.0);
            nearest = LAYER == HIDDEN ? max(nearest, nearness_at(LAYER, pixel) * uint(moving)) : 0u;
        }
        // Rows cannot see a level edge, but it ends either at one that they do see or at the first or last column.
        edges = widened(edges, last_edge >= 0, vec2(first_edge - 1, y - 1), vec2(last_edge, y + 1));
        edges = widened(edges, is_edge(first, first_above), vec2(low.x, y - 1), vec2(low.x, y));
        edges = widened(edges, is_edge(left, last_above), vec2(high.x, y - 1), vec2(high.x, y));
        first_above = first;
        last_above = left;
    }
    return Summary(extremes, edges, max(brightest - darkest, 0.0), nearest);
}

ivec2 pixel_of(uint extreme) {
    return pixel_at(vec2(first_pixel - 1)) + ivec2(extreme & 127u, extreme >> 7 & 127u);
}

void tell_tile(int index, uint slot, uint seed, float longest_offset_px, bool edge_crosses, Summary summary) {
    // A hidden mover that is behind everything in a tile shows only through gaps that open there, and those have
    // brought edges of their own.
    bool comes_out = LAYER == FRONT || summary.nearest > tiles[index].farthest_nearness;
    if (comes_out || (tiles[index].contested >> slot % SLICES & 1u) != 0u) {
        atomicMax(tiles[index].seeds[slot].x, seed);
        atomicMax(tiles[index].seeds[slot].y, ~seed);
        atomicMax(tiles[index].seeds[slot].z, swap_axes(seed));
        atomicMax(tiles[index].seeds[slot].w, ~swap_axes(seed));
        atomicMax(tiles[index].longest_offset_px, floatBitsToUint(longest_offset_px));
        atomicMax(tiles[index].contrast, floatBitsToUint(summary.contrast));
        // Once an edge has passed, another surface may be here for the rest of that side.
        uint from_now_on = (1u << (slot / SLICES_PER_SIDE + 1) * SLICES_PER_SIDE) - (1u << slot);
        atomicOr(tiles[index].contested, edge_crosses || LAYER == HIDDEN ? from_now_on : 0u);
        if (LAYER == HIDDEN) {
            atomicMax(tiles[index].nearest_hidden_mover, summary.nearest);
        }
    }
}

void spread(Path mover, float turn, int side, Summary summary) {
    for (int slice = 0; slice < SLICES_PER_SIDE; slice++) {
        float s0 = float(slice) / SLICES_PER_SIDE, s1 = float(slice + 1) / SLICES_PER_SIDE;
        vec2 from = pace(mover, s0) * s0, to = pace(mover, s1) * s1;
        vec4 sweep = vec4(min(from, to), max(from, to)) + (0.5 - margin_px);
        ivec4 crossed = ivec4(floor((vec4(first_pixel, last_pixel) + sweep) / tile_px));
        vec4 edges = vec4(max(summary.edges.xy, first_pixel), min(summary.edges.zw, last_pixel));
        // The edge's own pace may differ a little from this mover's.
        vec4 slack = vec4(-0.5, -0.5, 0.5, 0.5) * alike_share * length(to);
        vec4 crossed_by_edge = floor((edges + sweep + slack) / tile_px);
        uint seed = pack_seed(pace(mover, 0.5 * (s0 + s1)), turn), slot = seed_slot(LAYER, side, slice);
        float longest_px = max(length(to) / s1, STILL_PX);
        for (int y = max(crossed.y, 0); y <= min(crossed.w, tile_count.y - 1); y++) {
            for (int x = max(crossed.x, 0); x <= min(crossed.z, tile_count.x - 1); x++) {
                bool edge_crosses = all(lessThanEqual(vec4(crossed_by_edge.xy, x, y), vec4(x, y, crossed_by_edge.zw)));
                tell_tile(tile_index(ivec2(x, y)), slot, seed, longest_px, edge_crosses, summary);
            }
        }
    }
}

void main() {
    ivec2 tile = ivec2(gl_GlobalInvocationID.xy) - (guard_px + tile_px - 1) / tile_px;
    first_pixel = max(tile * tile_px + margin_px, first_drawn);
    last_pixel = min(tile * tile_px + margin_px + tile_px - 1, last_drawn);
    if (any(greaterThan(first_pixel, last_pixel))) {
        return;
    }
    uint farthest;
    bool any_mover = has_mover(farthest);
    Summary summary = summarise(any_mover);
    if (LAYER == FRONT && tile == clamp(tile, ivec2(0), tile_count - 1)) {
        tiles[tile_index(tile)].farthest_nearness = farthest;
        tiles[tile_index(tile)].has_mover = uint(any_mover);
    }

    // Each extreme is spread, and takes with it those that are like it.
    uvec4 left = summary.extremes;
    vec2 streaks[4];
    for (int i = 0; i < 4; i++) {
        vec4 ends = ends_at(LAYER, pixel_of(left[i]));
        streaks[i] = streak_of(ends);
        for (int j = 0; j < i; j++) {
            left[i] = left[j] != 0u && are_alike(streaks[j], streaks[i]) ? 0u : left[i];
        }
    }
    while (left != uvec4(0u)) {
        uint key = max(max(left.x, left.y), max(left.z, left.w));
        left = mix(left, uvec4(0u), equal(left, uvec4(key)));
        ivec2 pixel = pixel_of(key);
        float turn = turn_at(pixel);
        spread(path_at(LAYER, BEFORE, pixel, turn), turn, BEFORE, summary);
        spread(path_at(LAYER, AFTER, pixel, turn), turn, AFTER, summary);
    }
}
