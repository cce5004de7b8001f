#version 450
// Pass 2 sweeps each tile along the paths of its movers, and tells the tiles that it crosses what is coming. There is
// one invocation for each side of each tile. All writes are maxima or ORs, so their order does not matter.
#define TILE_ACCESS
#include "blur/motion.glsl"
#include "blur/tiles.glsl"
#include "blur/ranking.glsl"
#include "blur/turn.glsl"

layout(local_size_x = TILE_GROUP_SIDE, local_size_y = TILE_GROUP_SIDE) in;
layout(constant_id = SPEC_OWN) const uint LAYER = 0u;
uint layer_number = LAYER;
int layer = int(layer_number);
int side = int(gl_WorkGroupID.z);

// What a tile is told about one mover.
struct Arrival {
    // Its entry in each ranking: a score above the mover's number.
    uvec4 by_direction;
    uvec4 by_speed;
    float speed;
    uint contrast;
    uint nearest_hidden;
};

void tell_tile(int index, Arrival arrival, bool brings_edge) {
    // A hidden surface that is behind everything in a tile shows only through gaps, which open only at edges.
    bool can_show = layer == FRONT || arrival.nearest_hidden > TILE(index, FARTHEST) ||
                    (TILE(index, CONTESTED) >> slot_of(FRONT, side) & 1u) != 0u;
    if (can_show) {
        int slot = slot_of(layer, side), candidates = CANDIDATES + slot * RANKINGS;
        for (int i = 0; i < 4; i++) {
            atomicMax(TILE(index, candidates + i), component_of(arrival.by_direction, i));
        }
        // A mover is in only one band.
        uvec4 bands = arrival.by_speed >> 20;
        int band = bands.x != 0u ? 0 : bands.y != 0u ? 1 : bands.z != 0u ? 2 : 3;
        atomicMax(TILE(index, candidates + 4 + band), component_of(arrival.by_speed, band));
        atomicMax(TILE(index, LONGEST_OFFSET), floatBitsToUint(arrival.speed));
        atomicOr(TILE(index, CONTESTED), uint(brings_edge || layer == HIDDEN) << slot);
        if (layer == FRONT) {
            atomicMax(TILE(index, CONTRAST), arrival.contrast);
        } else {
            atomicMax(TILE(index, NEAREST_HIDDEN), arrival.nearest_hidden);
        }
    }
}

// The first and last tile that a box of pixels touches as its offset goes from one to another.
ivec4 tiles_swept(vec4 box, vec2 from, vec2 to) {
    return ivec4(floor((box + vec4(min(from, to), max(from, to)) + (0.5 - margin_px)) / tile_px));
}

// Tells the tiles that this one crosses between two times, supposing that all of it follows `path`.
void sweep(ivec2 tile, Path path, vec2 times, Arrival arrival) {
    vec2 from = velocity_until(path, times.x) * times.x, to = velocity_until(path, times.y) * times.y;
    ivec4 crossed = tiles_swept(vec4(tile_pixels(tile)), from, to);
    // The surface at an edge may move a little differently from the mover that stands for it.
    uvec2 corners = uvec2(TILE(tile_index(tile), EDGE_BOX), TILE(tile_index(tile), EDGE_BOX + 1));
    float slack = MEASURED * length(to);
    ivec4 by_edge = tiles_swept(vec4(unpack_place(corners.x) - slack, unpack_place(corners.y) + slack), from, to);

    ivec2 first = max(crossed.xy, 0), last = min(crossed.zw, tile_count - 1), other = first;
    do {
        bool brings_edge = corners.x != 0u && other == clamp(other, by_edge.xy, by_edge.zw);
        if (all(lessThanEqual(other, last))) {
            tell_tile(tile_index(other), arrival, brings_edge);
        }
        other = other.x < last.x ? other + ivec2(1, 0) : ivec2(first.x, other.y + 1);
    } while (other.y <= last.y);
}

void spread_mover(ivec2 tile, int mover, ivec2 pixel) {
    int index = tile_index(tile);
    Path path = path_at(layer, side, pixel, curve_of(turn_of_mover(index, mover), side));
    Arrival arrival;
    rank(velocity_until(path, 0.5), arrival.by_direction, arrival.by_speed);
    uint number = uint(index * MOVERS_PER_TILE + mover);
    arrival.by_direction = arrival.by_direction << 20 | number;
    arrival.by_speed = arrival.by_speed << 20 | number;
    arrival.speed = max(max(length(velocity_until(path, 0.5)), length(velocity_until(path, 1.0))), STILL_PX);
    arrival.contrast = TILE(index, OWN_CONTRAST);
    arrival.nearest_hidden = TILE(index, OWN_NEAREST_HIDDEN);

    // A path goes in pieces, whose boxes fit a diagonal or a curve more tightly than one box would.
    vec2 whole = abs(velocity_until(path, 1.0));
    float pieces = ceil((min(whole.x, whole.y) + length(path.bend)) / tile_px + 1e-3), piece = 0.0;
    do {
        sweep(tile, path, vec2(piece, piece + 1.0) / pieces, arrival);
    } while (++piece < pieces);
}

void main() {
    ivec2 tile = ivec2(gl_GlobalInvocationID.xy) - guard_tiles;
    if (any(greaterThanEqual(tile, tile_count + guard_tiles))) {
        return;
    }
    int movers = MOVERS + layer * MOVERS_PER_TILE, mover = 0;
    uint place = TILE(tile_index(tile), movers);
    do {
        if (place != 0u) {
            spread_mover(tile, mover, unpack_place(place));
        }
        place = ++mover < MOVERS_PER_TILE ? TILE(tile_index(tile), movers + mover) : 0u;
    } while (place != 0u);
}
