#version 450
// Pass 3 turns the movers that won a tile's rankings into seeds for that tile, and keeps those that differ. There is
// one invocation for each side of each tile.
#define TILE_ACCESS
#include "blur/motion.glsl"
#include "blur/tiles.glsl"
#include "blur/ranking.glsl"
#include "blur/seed.glsl"
#include "blur/turn.glsl"

layout(local_size_x = TILE_GROUP_SIDE, local_size_y = TILE_GROUP_SIDE) in;
layout(constant_id = SPEC_OWN) const uint LAYER = 0u;
uint layer_number = LAYER;
int layer = int(layer_number);
int side = int(gl_WorkGroupID.z);

// A seed is fitted at these two times. Below, a vec4 holds a velocity at each.
const float EARLY = 0.25, LATE = 0.75;

vec4 velocities_of(Path path) {
    return vec4(velocity_until(path, EARLY), velocity_until(path, LATE));
}

// How velocity changes for each pixel along an axis; zero where the surface is too small to tell.
vec4 slope_along(ivec2 axis, ivec2 pixel, vec4 own, Curve curve) {
    // Far enough for half floats to show a slope.
    const int BASELINE_PX = 3;
    vec4 gentler = vec4(HUGE), slope;
    int way = 1;
    // A mover is often on a silhouette, so this looks both ways and takes the gentler. Then it looks at the very next
    // pixel on that side. It is a loop because SwiftShader takes minutes to compile it written out.
    for (int i = 0; i < 3; i++) {
        int reach = i < 2 ? (2 * i - 1) * BASELINE_PX : way;
        vec2 place = pixel + axis * reach + 0.5;
        vec4 there = velocities_of(path_at(layer, side, pixel_at(place), curve));
        slope = is_drawn(place) && moves(there) ? (there - own) / reach : vec4(HUGE);
        bool is_gentler = i < 2 && dot(abs(slope), vec4(1.0)) <= dot(abs(gentler), vec4(1.0));
        gentler = is_gentler ? slope : gentler;
        way = is_gentler ? sign(reach) : way;
    }
    // On a slope the next pixel has its share of the change. At a step to another surface it has all or none.
    float steepness = dot(abs(gentler), vec4(0.5));
    return steepness < STEEPEST_SLOPE && dot(abs(slope - gentler), vec4(0.5)) < 0.6 * steepness ? gentler : vec4(0.0);
}

// A spin gives its own slope, however thin the spoke: a step along an axis changes the tangent by its turning.
vec4 slope_of_spin(vec2 axis, Turn turn) {
    mat2 turning = turning_of(turn) * (frames_of(side) * object_amount);
    float squared_arc = determinant_of(turning);
    vec2 start = turning * axis;
    return velocities_of(Path(start * (1.0 + squared_arc / 12.0), 0.5 * turning * start - start * (squared_arc / 4.0)));
}

// A measured slope is over where the surface is now. The search needs it over where the surface will be at s.
mat2 slope_on_arrival(mat2 slope, float s) {
    mat2 stretch = mat2(1.0) + slope * s;
    float area = determinant_of(stretch);
    return slope * adjugate_of(stretch) * (area > 0.3 ? 1.0 / area : 0.0);
}

// Whether a path strays from a straight one by enough to show.
bool is_curved(Curve curve) {
    // As a share of the path's length.
    const float UNSEEN = 0.004;
    vec4 change = abs(vec4(curve.along.x - frames_of(side), curve.across[0], curve.across[1].x));
    return dot(change, vec4(1.0)) > UNSEEN * abs(frames_of(side));
}

// Also stores its curve, as that of the tile's `nth` seed, unless it goes straight.
Seed seed_from(uint candidate, ivec2 tile, int nth, out bool curves) {
    int number = int(candidate & 0xfffffu), index = number / MOVERS_PER_TILE, mover = number & MOVERS_PER_TILE - 1;
    ivec2 pixel = pixel_at(vec2(unpack_place(TILE(index, MOVERS + layer * MOVERS_PER_TILE + mover))));
    Turn turn = turn_of_mover(index, mover);
    Curve curve = curve_of(turn, side);
    curves = HAS_TURNS && is_curved(curve);
    if (curves) {
        int word = first_word_of_seed(slot_of(layer, side), nth) + SEED_TO_CURVE;
        STORE_FOUR_WORDS(tile_index(tile), word, pack_curve(curve));
    }
    vec4 own = velocities_of(path_at(layer, side, pixel, curve));
    vec4 by_x, by_y;
    if (turn.kind >= SPIN) {
        by_x = slope_of_spin(vec2(1.0, 0.0), turn), by_y = slope_of_spin(vec2(0.0, 1.0), turn);
    } else {
        by_x = slope_along(ivec2(1, 0), pixel, own, curve), by_y = slope_along(ivec2(0, 1), pixel, own, curve);
    }
    mat2 early_slope = slope_on_arrival(mat2(by_x.xy, by_y.xy), EARLY);
    mat2 late_slope = slope_on_arrival(mat2(by_x.zw, by_y.zw), LATE);
    vec2 centre = tile_centre(tile);
    // The mover's own velocity, carried along the slope from where it will be to the tile's centre.
    vec2 early = own.xy + early_slope * (centre - (pixel + 0.5 + own.xy * EARLY));
    vec2 late = own.zw + late_slope * (centre - (pixel + 0.5 + own.zw * LATE));
    early *= cap(early);
    late *= cap(late);
    vec2 bend = (late - early) / (LATE - EARLY);
    return Seed(Path(early - bend * EARLY, bend), (early_slope + late_slope) * 0.5, nearness_at(layer, pixel));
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
    // The velocities of the seeds so far, as half floats to spare registers.
    uvec2 kept[SEEDS_PER_SLOT] = uvec2[](uvec2(0u), uvec2(0u), uvec2(0u), uvec2(0u));
    int count = 0, ranking = 0;
    uint curved = 0u;
    do {
        uint candidate = TILE(index, CANDIDATES + slot * RANKINGS + ranking);
        bool curves;
        Seed seed = seed_from(candidate, tile, count, curves);
        vec4 velocities = velocities_of(seed.path);
        bool is_new = candidate != 0u;
        for (int i = 0; i < SEEDS_PER_SLOT; i++) {
            vec4 other = vec4(unpackHalf2x16(kept[i].x), unpackHalf2x16(kept[i].y));
            is_new = is_new && !(i < count && move_alike(velocities, other, share_to_drop(ranking)));
            kept[i] = i == count ? uvec2(packHalf2x16(velocities.xy), packHalf2x16(velocities.zw)) : kept[i];
        }
        if (is_new) {
            STORE_FOUR_WORDS(index, first_word_of_seed(slot, count), pack_seed(seed));
            curved |= curves ? curves_bit(side, count) : 0u;
            count++;
        }
        ranking = next_ranking(candidates, candidate);
    } while (ranking < RANKINGS && count < SEEDS_PER_SLOT);
    atomicOr(TILE(index, SEED_COUNTS), uint(count) << 4 * slot | curved);
}
