#version 450
// One invocation for each slice of each tile: turns the movers that were offered into guesses for this tile, and
// keeps those that differ.
#define TILE_ACCESS
#include "blur/surface.glsl"
#include "blur/tiles.glsl"
#include "blur/seed.glsl"

layout(local_size_x = TILE_GROUP_SIDE, local_size_y = TILE_GROUP_SIDE) in;
layout(constant_id = SPEC_OWN) const int LAYER = 0;

// Far enough for half floats to show a slope.
const int BASELINE_PX = 3;

int side = int(gl_WorkGroupID.z) / SLICES_PER_SIDE;
float s = (gl_WorkGroupID.z % SLICES_PER_SIDE + 0.5) / SLICES_PER_SIDE;

// How the pace changes along an axis. A mover's pixel is often on its rim, so the gentler side is the true one.
// A loop, as SwiftShader takes minutes to compile this written out.
vec2 slope_along(ivec2 axis, ivec2 pixel, vec2 own, Trend trend) {
    vec2 gentler = vec2(HUGE), slope;
    int way = 1;
    // Both sides, and then the very next pixel on the gentler one.
    for (int i = 0; i < 3; i++) {
        int stride = i < 2 ? (2 * i - 1) * BASELINE_PX : way;
        vec2 place = pixel + axis * stride + 0.5;
        Path path = path_at(LAYER, side, pixel_at(place), trend);
        slope = is_drawn(place) && is_moving(path) ? (pace(path, s) - own) / stride : vec2(HUGE);
        bool is_gentler = i < 2 && dot(abs(slope), vec2(1.0)) <= dot(abs(gentler), vec2(1.0));
        gentler = is_gentler ? slope : gentler;
        way = is_gentler ? sign(stride) : way;
    }
    // A step to another surface is no slope: the very next pixel has all of it, or none.
    vec2 doubt = abs(slope - gentler);
    float steepness = max(abs(gentler.x), abs(gentler.y));
    return steepness < 0.7 * STEEPEST_SLOPE && max(doubt.x, doubt.y) < 0.6 * steepness ? gentler : vec2(0.0);
}

Seed seed_from(uint offer, vec2 centre) {
    uint mover = offer & 0xfffffu;
    uint bits = tiles[mover / MOVERS_PER_TILE].movers[LAYER * MOVERS_PER_TILE + mover % MOVERS_PER_TILE];
    ivec2 pixel = pixel_at(vec2(bits & 0xffffu, bits >> 16));
    Trend trend = trend_at(pixel);
    vec2 own = pace(path_at(LAYER, side, pixel, trend), s);
    mat2 slope = mat2(slope_along(ivec2(1, 0), pixel, own, trend), slope_along(ivec2(0, 1), pixel, own, trend));
    // That slope is over where the surface is now, and the search needs it over where the surface is at s.
    mat2 stretch = mat2(1.0) + slope * s;
    slope = determinant(stretch) > 0.3 ? slope * inverse(stretch) : mat2(0.0);
    vec2 guess = own + slope * (centre - (pixel + 0.5 + own * s));
    return Seed(guess * cap(guess), slope, trend);
}

void main() {
    ivec2 tile = ivec2(gl_GlobalInvocationID.xy);
    int slice = int(gl_WorkGroupID.z), slot = LAYER * SLICES + slice, index = tile_index(min(tile, tile_count - 1));
    uint contested = tiles[index].contested;
    // Short streaks search the last slice of each side, contested or not.
    bool is_needed = slice % SLICES_PER_SIDE == SLICES_PER_SIDE - 1 ? contested != 0u
                                                                    : ((contested | contested >> SLICES) >> slice & 1u) != 0u;
    if (any(greaterThanEqual(tile, tile_count)) || !is_needed) {
        return;
    }
    vec2 kept[SEEDS_PER_SLOT];
    for (int i = 0; i < SEEDS_PER_SLOT; i++) {
        kept[i] = vec2(HUGE);
    }
    int count = 0, direction = 0;
    uint offer = tiles[index].offers[slot * SEEDS_PER_SLOT];
    do {
        Seed seed = seed_from(offer, tile_centre(tile));
        bool is_new = offer != 0u;
        for (int i = 0; i < SEEDS_PER_SLOT; i++) {
            is_new = is_new && !(i < count && are_alike(kept[i], seed.pace));
            kept[i] = i == count ? seed.pace : kept[i];
        }
        if (is_new) {
            tiles[index].seeds[slot * SEEDS_PER_SLOT + count++] = pack_seed(seed);
        }
        offer = ++direction < SEEDS_PER_SLOT ? tiles[index].offers[slot * SEEDS_PER_SLOT + direction] : 0u;
    } while (offer != 0u);
    atomicOr(tiles[index].seed_counts[LAYER], uint(count) << 4 * slice);
}
