#version 450
// Pass 3 turns the movers that won a tile's rankings into seeds for that tile, and keeps those that differ. There is
// one invocation for each side of each tile.
#define TILE_ACCESS
#include "blur/motion.glsl"
#include "blur/tiles.glsl"
#include "blur/ranking.glsl"
#include "blur/seed.glsl"

layout(local_size_x = TILE_GROUP_SIDE, local_size_y = TILE_GROUP_SIDE) in;
layout(constant_id = SPEC_OWN) const int LAYER = 0;
int layer = LAYER;
int side = int(gl_WorkGroupID.z);

// A seed is fitted at these two times. Below, a vec4 holds a velocity at each.
const float EARLY = 0.25, LATE = 0.75;

vec4 velocities_of(Path path) {
    return vec4(velocity_until(path, EARLY), velocity_until(path, LATE));
}

// How velocity changes for each pixel along an axis; zero where the surface is too small to tell.
vec4 slope_along(ivec2 axis, ivec2 pixel, vec4 own, float turn) {
    // Far enough for half floats to show a slope.
    const int BASELINE_PX = 3;
    vec4 gentler = vec4(HUGE), slope;
    int way = 1;
    // A mover is often on a silhouette, so this looks both ways and takes the gentler. Then it looks at the very next
    // pixel on that side. It is a loop because SwiftShader takes minutes to compile it written out.
    for (int i = 0; i < 3; i++) {
        int reach = i < 2 ? (2 * i - 1) * BASELINE_PX : way;
        vec2 place = pixel + axis * reach + 0.5;
        vec4 there = velocities_of(path_at(layer, side, pixel_at(place), turn));
        slope = is_drawn(place) && moves(there) ? (there - own) / reach : vec4(HUGE);
        bool is_gentler = i < 2 && dot(abs(slope), vec4(1.0)) <= dot(abs(gentler), vec4(1.0));
        gentler = is_gentler ? slope : gentler;
        way = is_gentler ? sign(reach) : way;
    }
    // On a slope the next pixel has its share of the change. At a step to another surface it has all or none.
    float steepness = dot(abs(gentler), vec4(0.5));
    return steepness < STEEPEST_SLOPE && dot(abs(slope - gentler), vec4(0.5)) < 0.6 * steepness ? gentler : vec4(0.0);
}

// A measured slope is over where the surface is now. The search needs it over where the surface will be at s.
mat2 slope_on_arrival(mat2 slope, float s) {
    mat2 stretch = mat2(1.0) + slope * s;
    float area = stretch[0].x * stretch[1].y - stretch[0].y * stretch[1].x;
    mat2 inverted = mat2(stretch[1].y, -stretch[0].y, -stretch[1].x, stretch[0].x) * (area > 0.3 ? 1.0 / area : 0.0);
    return slope * inverted;
}

Seed seed_from(uint candidate, vec2 centre) {
    int mover = int(candidate & 0xfffffu);
    uint place = TILE(mover / MOVERS_PER_TILE, MOVERS + layer * MOVERS_PER_TILE + (mover & MOVERS_PER_TILE - 1));
    ivec2 pixel = pixel_at(vec2(unpack_place(place)));
    float turn = turn_at(pixel);
    vec4 own = velocities_of(path_at(layer, side, pixel, turn));
    vec4 by_x = slope_along(ivec2(1, 0), pixel, own, turn), by_y = slope_along(ivec2(0, 1), pixel, own, turn);
    mat2 early_slope = slope_on_arrival(mat2(by_x.xy, by_y.xy), EARLY);
    mat2 late_slope = slope_on_arrival(mat2(by_x.zw, by_y.zw), LATE);
    // The mover's own velocity, carried along the slope from where it will be to the tile's centre.
    vec2 early = own.xy + early_slope * (centre - (pixel + 0.5 + own.xy * EARLY));
    vec2 late = own.zw + late_slope * (centre - (pixel + 0.5 + own.zw * LATE));
    early *= cap(early);
    late *= cap(late);
    vec2 bend = (late - early) / (LATE - EARLY);
    return Seed(Path(early - bend * EARLY, bend), (early_slope + late_slope) * 0.5, turn, nearness_at(layer, pixel));
}

// The next ranking whose winner has not been seen before, or RANKINGS. Most tiles have one winner for all of them.
int next_ranking(inout uint movers[RANKINGS], uint seen) {
    int next = RANKINGS;
    for (int i = RANKINGS - 1; i >= 0; i--) {
        movers[i] = (movers[i] ^ seen) << 12 == 0u && seen != 0u ? 0u : movers[i];
        next = movers[i] != 0u ? i : next;
    }
    return next;
}

void main() {
    ivec2 tile = ivec2(gl_GlobalInvocationID.xy);
    int slot = slot_of(layer, side), index = tile_index(min(tile, tile_count - 1));
    if (any(greaterThanEqual(tile, tile_count)) || TILE(index, CONTESTED) == 0u) {
        return;
    }
    uint candidates[RANKINGS];
    for (int i = 0; i < RANKINGS; i++) {
        candidates[i] = TILE(index, CANDIDATES + slot * RANKINGS + i);
    }
    vec4 kept[SEEDS_PER_SLOT] = vec4[](vec4(HUGE), vec4(HUGE), vec4(HUGE), vec4(HUGE));
    int count = 0, ranking = 0;
    do {
        uint candidate = TILE(index, CANDIDATES + slot * RANKINGS + ranking);
        Seed seed = seed_from(candidate, tile_centre(tile));
        vec4 velocities = velocities_of(seed.path);
        bool is_new = candidate != 0u;
        for (int i = 0; i < SEEDS_PER_SLOT; i++) {
            is_new = is_new && !(i < count && move_alike(velocities, kept[i], share_to_drop(ranking)));
            kept[i] = i == count ? velocities : kept[i];
        }
        if (is_new) {
            uvec4 bits = pack_seed(seed);
            for (int i = 0; i < 4; i++) {
                TILE(index, first_word_of_seed(slot, count) + i) = bits[i];
            }
            count++;
        }
        ranking = next_ranking(candidates, candidate);
    } while (ranking < RANKINGS && count < SEEDS_PER_SLOT);
    atomicOr(TILE(index, SEED_COUNTS), uint(count) << 4 * slot);
}
