#version 450
// One invocation a tile: finds its movers, and tells every tile that they will cross, and when.
// All writes are atomic maxima, so the result does not depend on the order.
#define TILE_ACCESS
#include "blur/surface.glsl"
#include "blur/tiles.glsl"

layout(local_size_x = TILE_GROUP_SIDE, local_size_y = TILE_GROUP_SIDE) in;
layout(constant_id = 0) const int LAYER = 0;
layout(constant_id = 1) const bool MARKS_DEPTH = false;

// Neighbours whose paths end further apart than this are not one smooth motion.
const float EDGE_PX = 0.35;

ivec2 first_pixel;
ivec2 last_pixel;

struct Summary {
    // The movers that streak furthest right, left, down and up: the distance above the pixel's place in the tile.
    uvec4 extremes;
    bool has_edge;
    float contrast;
    float nearest;
};

bool has_mover() {
    bool found = false;
    for (int y = first_pixel.y; y <= last_pixel.y && !found; y++) {
        for (int x = first_pixel.x; x <= last_pixel.x; x++) {
            found = is_moving(surface_at(LAYER, AFTER, ivec2(x, y))) || found;
#ifdef LAYERED
            found = is_moving(surface_at(LAYER, BEFORE, ivec2(x, y))) || found;
#endif
        }
    }
    return found;
}

float farthest_nearness() {
    float farthest = -NOTHING;
    for (int y = first_pixel.y; y <= last_pixel.y; y++) {
        for (int x = first_pixel.x; x <= last_pixel.x; x++) {
            farthest = min(farthest, nearness_at(FRONT, ivec2(x, y)));
        }
    }
    return farthest;
}

// Looks one pixel beyond the tile, to see edges that lie on its border.
Summary summarise(bool wanted) {
    Summary summary = Summary(uvec4(0u), false, 0.0, NOTHING);
    ivec2 low = pixel_at(vec2(first_pixel - 1)), high = wanted ? pixel_at(vec2(last_pixel + 1)) : low - 1;
    float darkest = 1e30, brightest = 0.0;
    vec4 left = vec4(0.0), above = vec4(0.0);
    for (int y = low.y; y <= high.y; y++) {
        for (int x = low.x; x <= high.x; x++) {
            ivec2 pixel = ivec2(x, y);
            Surface before = surface_at(LAYER, BEFORE, pixel), after = surface_at(LAYER, AFTER, pixel);
            vec4 ends = vec4(pace(before, 1.0), pace(after, 1.0));
            // An edge that no row sees is level, so the first column sees it.
            vec4 change = ends - (x > low.x ? left : y > low.y ? above : ends);
            summary.has_edge = dot(change, change) > 2.0 * EDGE_PX * EDGE_PX || summary.has_edge;
            left = ends;
            above = x == low.x ? ends : above;

            vec3 colour = colour_at(LAYER, pixel);
            float level = is_finite(colour.r + colour.g + colour.b) ? max(colour.r, max(colour.g, colour.b)) : 0.0;
            darkest = min(darkest, level);
            bool inside = pixel == clamp(pixel, first_pixel, last_pixel);
            if (inside && (is_moving(before) || is_moving(after))) {
                vec2 streak = (ends.zw - ends.xy) / reach_px;
                uvec4 distances = uvec4(vec4(streak.x, -streak.x, streak.y, -streak.y) * 65536.0 + 262144.0);
                ivec2 place = pixel - first_pixel;
                summary.extremes = max(summary.extremes, distances << 12 | uint(place.y << 6 | place.x));
                brightest = max(brightest, level);
                summary.nearest = LAYER == HIDDEN ? max(summary.nearest, nearness_at(LAYER, pixel)) : -NOTHING;
            }
        }
    }
    summary.contrast = max(brightest - darkest, 0.0);
    return summary;
}

void spread(Surface mover, int side, Summary summary) {
    for (int slice = 0; slice < SLICES_PER_SIDE; slice++) {
        float s0 = float(slice) / SLICES_PER_SIDE, s1 = float(slice + 1) / SLICES_PER_SIDE;
        vec2 from = pace(mover, s0) * s0, to = pace(mover, s1) * s1;
        ivec2 low = max(ivec2(floor((first_pixel + min(from, to)) / tile_px)), 0);
        ivec2 high = min(ivec2(floor((last_pixel + 0.99 + max(from, to)) / tile_px)), tile_count - 1);

        uvec2 seed = uvec2(pace(mover, 0.5 * (s0 + s1)) / reach_px * 32766.0 + 32768.5);
        uint by_x = seed.x << 16 | seed.y, by_y = seed.y << 16 | seed.x;
        uint offset_bits = floatBitsToUint(max(length(to) / s1, STILL_PX));
        int slot = seed_index(LAYER, side, slice);
        for (int y = low.y; y <= high.y; y++) {
            for (int x = low.x; x <= high.x; x++) {
                int index = tile_index(ivec2(x, y));
                // A hidden mover that is behind everything in a tile shows only through gaps that open there, and
                // those have brought their own edges.
                bool may_show = LAYER == FRONT || summary.nearest > tiles[index].farthest_nearness;
                if (may_show || (tiles[index].has_edge & 1u) != 0u) {
                    atomicMax(tiles[index].seeds[slot].x, by_x);
                    atomicMax(tiles[index].seeds[slot].y, ~by_x);
                    atomicMax(tiles[index].seeds[slot].z, by_y);
                    atomicMax(tiles[index].seeds[slot].w, ~by_y);
                    atomicMax(tiles[index].longest_offset_px, offset_bits);
                    atomicMax(tiles[index].contrast, floatBitsToUint(summary.contrast));
                }
                if (may_show && (summary.has_edge || LAYER == HIDDEN)) {
                    // The hidden pass tests bit 0 only, which it never sets, so its order cannot matter.
                    atomicOr(tiles[index].has_edge, LAYER == FRONT ? 1u : 2u);
                }
            }
        }
    }
}

void main() {
    ivec2 tile = ivec2(gl_GlobalInvocationID.xy) - (guard_px + tile_px - 1) / tile_px;
    first_pixel = max(tile * tile_px, -guard_px);
    last_pixel = min(tile * tile_px + tile_px, size_px + guard_px) - 1;
    if (any(greaterThan(first_pixel, last_pixel))) {
        return;
    }
    if (LAYER == FRONT && MARKS_DEPTH && tile == clamp(tile, ivec2(0), tile_count - 1)) {
        tiles[tile_index(tile)].farthest_nearness = farthest_nearness();
    }

    Summary summary = summarise(has_mover());
    vec2 streaks[4];
    for (int i = 0; i < 4 && summary.extremes.x != 0u; i++) {
        uint place = summary.extremes[i];
        ivec2 pixel = first_pixel + ivec2(place & 63u, place >> 6 & 63u);
        Surface before = surface_at(LAYER, BEFORE, pixel), after = surface_at(LAYER, AFTER, pixel);
        streaks[i] = 0.5 * (pace(after, 1.0) - pace(before, 1.0));
        bool is_new = true;
        for (int j = 0; j < i; j++) {
            is_new = is_new && !are_alike(streaks[j], streaks[i]);
        }
        if (is_new) {
            spread(before, BEFORE, summary);
            spread(after, AFTER, summary);
        }
    }
}
