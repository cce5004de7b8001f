#version 450
// Finds each tile's movers and edges, and tells every tile that they will cross, and when.
//
// On a GPU a workgroup shares one tile; on a CPU each invocation has a tile to itself. All that is gathered, within
// a tile or in others, is a maximum or an OR, so neither the shape nor the order changes the result.
#define TILE_ACCESS
#include "blur/surface.glsl"
#include "blur/tiles.glsl"

layout(local_size_x = TILE_GROUP_SIDE, local_size_y = TILE_GROUP_SIDE) in;
layout(constant_id = SPEC_OWN) const int LAYER = 0;
layout(constant_id = SPEC_SHARES_TILES) const bool SHARES_TILE = true;
const int STRIDE = SHARES_TILE ? TILE_GROUP_SIDE : 1;

// Neighbours whose paths end further apart than this, and this share of their length, are not one smooth motion.
const float EDGE_PX = 0.5;
const float EDGE_SHARE = 0.12;

ivec2 lane = SHARES_TILE ? ivec2(gl_LocalInvocationID.xy) : ivec2(0);
// The tile's own pixels, and those with a border of one, to see the edges that lie between tiles.
ivec2 first_pixel, last_pixel, low, high;

shared uvec4 maxima[6];

// The largest of what each invocation has found. `place` is different for every call.
uvec4 over_tile(uvec4 found, int place) {
    if (!SHARES_TILE) {
        return found;
    }
    for (int i = 0; i < 4; i++) {
        atomicMax(maxima[place][i], found[i]);
    }
    barrier();
    return maxima[place];
}

// The outline of a mover is an edge however slowly it goes, so that what is still stays exact.
bool is_edge(vec4 a, vec4 b) {
    return any(bvec2(dot(a - b, a - b) > 2.0 * EDGE_PX * EDGE_PX + EDGE_SHARE * EDGE_SHARE * dot(a, a), moves(a) != moves(b)));
}

// The box round the pixels on either side of any edge, from `low`: lowest x and y, then highest; or an empty one.
// It walks every row. A level edge ends at one that rows do see, or at the first or last column, so those follow.
ivec4 find_edges(out bool has_mover) {
    const int FAR = 255;
    ivec4 box = ivec4(0);
    bool moving = false;
    // Each invocation takes an even number of a line's steps; any beyond its end stay on the last pixel.
    int rows = high.y - low.y + 1, scan = lane.y, steps = (tile_px / STRIDE + 2) & ~1;
    do {
        ivec2 along = scan < rows ? ivec2(1, 0) : ivec2(0, 1);
        ivec2 start = scan < rows ? ivec2(low.x, low.y + scan) : ivec2(scan == rows ? low.x : high.x, low.y);
        int stride = lane.x * steps, end = stride + steps, first = FAR, last = -1;
        vec4 before = ends_at(FRONT, min(start + along * stride, high));
        moving = moving || moves(before);
        stride++;
        do {
            for (int i = 0; i < 2; i++, stride++) {
                vec4 ends = ends_at(FRONT, min(start + along * stride, high));
                bool edge = is_edge(ends, before);
                first = edge ? min(first, stride - 1) : first;
                last = edge ? stride : last;
                moving = moving || moves(ends);
                before = ends;
            }
        } while (stride < end);
        ivec2 across = scan < rows ? ivec2(0, 1) : ivec2(0), from = start - low;
        box = last < 0 ? box : max(box, ivec4(FAR - (from + along * first - across), from + along * last + across + 1));
        scan += STRIDE;
    } while (scan < rows + 2);
    has_mover = over_tile(uvec4(moving), 0).x != 0u;
    box = ivec4(over_tile(uvec4(box), 1));
    return ivec4(FAR - box.xy, box.zw - 1);
}

// One vector for a mover's direction and speed, whether its two sides oppose, as usual, or run the same way.
vec2 streak_of(vec4 ends) {
    return 0.5 * (dot(ends.xy, ends.zw) > 0.0 ? ends.zw + ends.xy : ends.zw - ends.xy);
}

// Steps this invocation on through the pixels up to `last`, and says whether any are left.
bool advance(inout ivec2 pixel, ivec2 first, ivec2 last, int spacing) {
    pixel.x += STRIDE * spacing;
    pixel = pixel.x > last.x ? ivec2(first.x + lane.x * spacing, pixel.y + STRIDE * spacing) : pixel;
    return pixel.y <= last.y;
}

// The movers that streak furthest right, down, left and up, each as that distance above its place from `low`.
// Without an edge the tile is one surface, and its middle stands for it. Hidden surfaces need no fine search.
uvec4 find_movers(bool has_edge, out uint nearest) {
    const int SPACING = LAYER == HIDDEN ? 2 : 1;
    ivec2 first = has_edge ? low : (low + high) / 2, last = has_edge ? high : first;
    ivec2 pixel = first + lane * SPACING;
    uvec4 extremes = uvec4(0u);
    nearest = 0u;
    do {
        vec4 ends = ends_at(LAYER, min(pixel, high));
        ivec2 place = pixel - low;
        vec2 streak = clamp(streak_of(ends) * (32768.0 / reach_px), -65535.0, 65535.0);
        uvec4 keys = uvec4(ivec4(streak, -streak) + 65536) << 14 | uint(place.y << 7 | place.x);
        bool counts = moves(ends) && all(lessThanEqual(pixel, last));
        extremes = max(extremes, counts ? keys : uvec4(0u));
        nearest = LAYER == HIDDEN ? max(nearest, counts ? nearness_at(LAYER, min(pixel, high)) : 0u) : 0u;
    } while (advance(pixel, first, last, SPACING));
    nearest = over_tile(uvec4(nearest), 2).x;
    return over_tile(extremes, 3);
}

// The range of the tile's colours, as the eye takes it up to white and linearly beyond; and how far back the tile
// goes. Each tap is the mean of four pixels.
float find_contrast(bool wanted, out uint farthest) {
    const bool WANTS_DEPTH = HAS_HIDDEN_LAYER && LAYER == FRONT;
    ivec2 last = wanted || WANTS_DEPTH ? high : low, pixel = low + 2 * lane;
    vec3 darkest = vec3(HUGE), brightest = vec3(0.0);
    farthest = 0u;
    do {
        vec3 colour = max(colour_between_pixels(colour_image, pixel + 1.0).rgb, 0.0);
        bool is_inside = all(lessThanEqual(pixel, last)), counts = is_inside && is_finite(colour.r + colour.g + colour.b);
        darkest = counts ? min(darkest, colour) : darkest;
        brightest = counts ? max(brightest, colour) : brightest;
        farthest = WANTS_DEPTH ? max(farthest, is_inside ? ~nearness_at(FRONT, min(pixel + 1, high)) : 0u) : 0u;
    } while (advance(pixel, low, last, 2));
    brightest = uintBitsToFloat(over_tile(uvec4(floatBitsToUint(brightest), 0u), 4).xyz);
    uvec4 least = ~over_tile(uvec4(~floatBitsToUint(darkest), farthest), 5);
    darkest = min(uintBitsToFloat(least.xyz), brightest);
    farthest = least.w;
    vec3 range = max(sqrt(min(brightest, 1.0)) - sqrt(min(darkest, 1.0)), brightest - darkest);
    return max(range.r, max(range.g, range.b));
}

// What a tile passes on with each of its movers.
struct News {
    ivec4 edges;
    float contrast;
    uint nearest;
};

// An offer is how far a mover goes in one direction, above which mover it is, so that the largest wins. It is
// never zero.
uint offer(vec2 pace, int direction, uint mover) {
    float angle = 6.2831853 * direction / SEEDS_PER_SLOT;
    float share = dot(pace, vec2(cos(angle), sin(angle))) / reach_px;
    return uint(clamp(share, -1.0, 1.0) * 2046.0 + 2048.5) << 20 | mover;
}

// The columns, then the rows, of a tile's cells that a box covers; 0 if it misses the tile.
uint cells_within(vec4 box, ivec2 tile) {
    ivec4 range = ivec4(clamp(box - tile.xyxy * tile_px, 0.0, tile_px) / CELL_PX + vec4(0, 0, 0.999, 0.999));
    ivec2 bits = max((ivec2(1) << range.zw) - (ivec2(1) << range.xy), 0);
    return min(bits.x, bits.y) == 0 || any(greaterThanEqual(box.xy, (tile + 1) * tile_px)) ? 0u : bits.x | bits.y << CELLS_PER_SIDE;
}

void tell_tile(int index, int slice, vec2 pace, uint mover, float longest_offset_px, uint edge_cells, News news) {
    // A hidden mover that is behind everything in a tile shows only through gaps that open there, and those have
    // brought edges of their own.
    bool comes_out = LAYER == FRONT || news.nearest > tiles[index].farthest_nearness;
    if (comes_out || (tiles[index].contested >> slice & 1u) != 0u) {
        int slot = LAYER * SLICES + slice;
        for (int direction = 0; direction < SEEDS_PER_SLOT; direction++) {
            atomicMax(tiles[index].offers[slot * SEEDS_PER_SLOT + direction], offer(pace, direction, mover));
        }
        atomicMax(tiles[index].longest_offset_px, floatBitsToUint(longest_offset_px));
        atomicMax(tiles[index].contrast, floatBitsToUint(news.contrast));
        // Once an edge has passed, another surface may be here for the rest of that side.
        int slices_left = SLICES_PER_SIDE - slice % SLICES_PER_SIDE;
        atomicOr(tiles[index].contested, edge_cells != 0u || LAYER == HIDDEN ? (1u << slices_left) - 1u << slot : 0u);
        uint cells = LAYER == FRONT ? edge_cells : comes_out ? 0xffu : 0u;
        atomicOr(tiles[index].contested_cells, cells * (0x01010101u >> 32 - 8 * slices_left) << 8 * slice);
        if (LAYER == HIDDEN) {
            atomicMax(tiles[index].nearest_hidden_mover, news.nearest);
        }
    }
}

// Tells the tiles that this one would cross in one slice, were all of it to move as `pixel` does.
void spread(ivec2 pixel, uint mover, int slice, News news) {
    int side = slice / SLICES_PER_SIDE;
    Path path = path_at(LAYER, side, pixel, trend_at(pixel));
    float s0 = float(slice % SLICES_PER_SIDE) / SLICES_PER_SIDE, s1 = s0 + 1.0 / SLICES_PER_SIDE;
    vec2 from = pace(path, s0) * s0, to = pace(path, s1) * s1;
    vec4 sweep = vec4(min(from, to), max(from, to)) + (0.5 - margin_px);
    ivec4 crossed = ivec4(floor((vec4(first_pixel, last_pixel) + sweep) / tile_px));
    // The edge's own pace may differ a little from this mover's.
    vec4 slack = vec4(-0.12, -0.12, 0.12, 0.12) * length(to);
    vec4 edges = vec4(max(news.edges.xy + low, first_pixel), min(news.edges.zw + low, last_pixel));
    vec4 crossed_by_edge = edges + sweep + slack;

    // A workgroup's rows take a slice each, or share one; its columns share the tiles crossed.
    const int SHARERS = SHARES_TILE ? STRIDE * STRIDE / SLICES : 1;
    ivec2 first = max(crossed.xy, 0), size = max(min(crossed.zw + 1, tile_count) - first, 0);
    int count = size.x * size.y, place = lane.y / SLICES * STRIDE + lane.x;
    do {
        int row = int((place + 0.5) / max(size.x, 1));
        ivec2 tile = first + ivec2(place - row * size.x, row);
        uint edge_cells = news.edges.z >= 0 ? cells_within(crossed_by_edge, tile) : 0u;
        if (place < count) {
            tell_tile(tile_index(tile), slice, pace(path, 0.5 * (s0 + s1)), mover,
                      max(length(to) / s1, STILL_PX), edge_cells, news);
        }
        place += SHARERS;
    } while (place < count);
}

ivec2 pixel_of(uint extreme) {
    return low + ivec2(extreme & 127u, extreme >> 7 & 127u);
}

// Each extreme takes with it those that are like it. The rest come first, then zeros.
uvec4 distinct(uvec4 extremes) {
    vec2 streaks[4];
    uvec4 kept = uvec4(0u);
    for (int i = 0; i < 4; i++) {
        streaks[i] = streak_of(ends_at(LAYER, pixel_of(extremes[i])));
        for (int j = 0; j < i; j++) {
            extremes[i] = extremes[j] != 0u && are_alike(streaks[j], streaks[i]) ? 0u : extremes[i];
        }
        kept = extremes[i] != 0u ? uvec4(extremes[i], kept.xyz) : kept;
    }
    return kept;
}

void main() {
    ivec2 tile = ivec2(SHARES_TILE ? gl_WorkGroupID.xy : gl_GlobalInvocationID.xy) - guard_tiles;
    first_pixel = max(tile * tile_px + margin_px, first_drawn);
    last_pixel = min(tile * tile_px + margin_px + tile_px - 1, last_drawn);
    if (any(greaterThan(first_pixel, last_pixel))) {
        return;
    }
    low = max(first_pixel - 1, first_drawn);
    high = min(last_pixel + 1, last_drawn);
    if (SHARES_TILE) {
        if (gl_LocalInvocationIndex < maxima.length()) {
            maxima[gl_LocalInvocationIndex] = uvec4(0u);
        }
        barrier();
    }

    News news = News(ivec4(-1), 0.0, 0u);
    bool has_mover = true;
    uint farthest = 0u;
    int index = tile_index(tile);
    if (LAYER == FRONT) {
        news.edges = find_edges(has_mover);
        news.contrast = find_contrast(has_mover, farthest);
    }
    uvec4 movers = distinct(find_movers(LAYER == HIDDEN || news.edges.z >= 0, news.nearest));
    if (lane == ivec2(0)) {
        for (int i = 0; i < MOVERS_PER_TILE; i++) {
            tiles[index].movers[LAYER * MOVERS_PER_TILE + i] = pixel_of(movers[i]).y << 16 | pixel_of(movers[i]).x;
        }
        if (LAYER == FRONT) {
            tiles[index].farthest_nearness = farthest;
            tiles[index].has_mover = uint(movers.x != 0u);
        }
    }

    int mover = 0, slice = lane.y % SLICES;
    do {
        if (movers.x != 0u) {
            spread(pixel_of(movers.x), index * MOVERS_PER_TILE + mover, slice, news);
        }
        slice = SHARES_TILE ? slice : (slice + 1) % SLICES;
        bool is_done = SHARES_TILE || slice == 0;
        movers = is_done ? uvec4(movers.yzw, 0u) : movers;
        mover += int(is_done);
    } while (movers.x != 0u);
}
