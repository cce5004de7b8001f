#version 450
// A tile where motions meet. Each tap is an instant, and asks: which surface is in front here, now?
//
// A surface is here at s if it set off from `centre - pace * s`. The tile's seeds and the pixel's own pace are
// guesses at that pace. A guess is followed to its source; if the surface there has that pace it is a hit, and
// if not, that surface's pace is the next guess. The nearest hit gives the tap its colour.
#define TILE_ACCESS readonly
#include "blur/surface.glsl"
#include "blur/tiles.glsl"
#ifndef LAYERED
#include "blur/history.glsl"
#endif

layout(constant_id = 1) const bool HAS_HIDDEN_LAYER = false;
layout(location = 0) out vec4 result;

const float HIT_PX = 0.7;
const int TRIES_PER_GUESS = 3;

struct Find {
    vec2 source;
    float nearness;
};

// The nearest surface that is here, and the farthest that was seen: the stand-in when none is here.
struct Search {
    Find hit;
    Find backdrop;
    vec2 backdrop_pace;
};

// A still surface can only be hit at its own pixel, so it is looked up once and never searched for.
Search begin_search(int layer, Surface own) {
    Find here = Find(gl_FragCoord.xy, own.exists ? nearness_at(layer, ivec2(gl_FragCoord.xy)) : NOTHING);
    Find none = Find(gl_FragCoord.xy, NOTHING);
    return Search(is_moving(own) ? none : here, Find(here.source, own.exists ? here.nearness : -NOTHING), own.start);
}

// Drops the seeds that the pixel's own pace already stands for.
uvec4 other_seeds(uvec4 seeds, Surface own, float s) {
    uvec4 others = uvec4(0u);
    for (int i = 0; i < 4; i++) {
        bool is_own = is_moving(own) && are_alike(pace(own, s), unpackSnorm2x16(seeds[i]) * reach_px);
        others = seeds[i] == 0u || is_own ? others : uvec4(seeds[i], others.xyz);
    }
    return others;
}

// One loop over all guesses and their tries, so that neighbouring pixels need not wait for each other at each.
void search_layer(int layer, int side, float s, Surface own, uvec4 seeds, inout Search search) {
    vec2 guess = pace(own, s);
    bool searching = is_moving(own) || seeds.x != 0u;
    int tries = is_moving(own) ? TRIES_PER_GUESS : 0;
    while (searching) {
        if (tries == 0) {
            guess = unpackSnorm2x16(seeds.x) * reach_px;
            seeds = uvec4(seeds.yzw, 0u);
            tries = TRIES_PER_GUESS;
        }
        vec2 source = gl_FragCoord.xy - guess * s;
        ivec2 pixel = pixel_at(source);
        Surface surface = surface_at(layer, side, pixel);
        float nearness = nearness_at(layer, pixel);
        vec2 actual = pace(surface, s);
        bool hit = surface.exists && length_squared((actual - guess) * s) < HIT_PX * HIT_PX;
        if (hit && nearness > search.hit.nearness) {
            search.hit = Find(source, nearness);
        }
        if (surface.exists && nearness < search.backdrop.nearness) {
            search.backdrop = Find(source, nearness);
            search.backdrop_pace = actual;
        }
        guess = actual;
        tries = hit || !is_moving(surface) ? 0 : tries - 1;
        searching = tries > 0 || seeds.x != 0u;
    }
}

#ifdef LAYERED
vec3 colour_of(Search front, Search hidden, int side, float s) {
    bool any_hit = max(front.hit.nearness, hidden.hit.nearness) > NOTHING;
    Find in_front = any_hit ? front.hit : front.backdrop, in_hidden = any_hit ? hidden.hit : hidden.backdrop;
    bool from_hidden = any_hit ? in_hidden.nearness > in_front.nearness : in_hidden.nearness < in_front.nearness;
    return HAS_HIDDEN_LAYER && from_hidden ? colour_at(HIDDEN, pixel_at(in_hidden.source))
                                           : colour_at(FRONT, pixel_at(in_front.source));
}
#else
// With no hit, a mover has uncovered something that this frame does not show. The previous frame may: it does if
// the place where the backdrop then was moved as the backdrop does. Failing that, nearby backdrop stands in.
vec3 colour_of(Search front, Search hidden, int side, float s) {
    bool hit = front.hit.nearness > NOTHING;
    vec2 velocity_px = front.backdrop_pace * (side == BEFORE ? -2.0 : 2.0) / shutter_frames;
    vec2 then = gl_FragCoord.xy - front.backdrop_pace * s - velocity_px;
    uvec2 history = texelFetch(history_image, pixel_at(then), 0).xy;
    bool remembered = has_history != 0 && is_drawn(then) && front.backdrop.source != gl_FragCoord.xy &&
                      length_squared(unpackHalf2x16(history.x) - velocity_px) < 1.0 + 0.01 * length_squared(velocity_px);
    vec3 seen = colour_at(FRONT, pixel_at(hit ? front.hit.source : front.backdrop.source));
    return !hit && remembered ? unpack_colour(history.y) : seen;
}
#endif

void gather_side(int side, int tile, inout vec4 sum, inout bool changes) {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    int taps_per_slice = (int(tiles[tile].taps) + SLICES - 1) / SLICES;
    float gap_px = uintBitsToFloat(tiles[tile].longest_offset_px) / (taps_per_slice * SLICES_PER_SIDE);
    float phase = tap_phase(gl_FragCoord.xy, gap_px);
    phase = side == BEFORE ? 1.0 - phase : phase;

    Surface own = surface_at(FRONT, side, pixel);
    Surface own_hidden = HAS_HIDDEN_LAYER ? surface_at(HIDDEN, side, pixel) : Surface(vec2(0.0), vec2(0.0), false);
    Search front_start = begin_search(FRONT, own), hidden_start = begin_search(HIDDEN, own_hidden);
    for (int slice = 0; slice < SLICES_PER_SIDE; slice++) {
        float middle = (slice + 0.5) / SLICES_PER_SIDE;
        uvec4 seeds = other_seeds(tiles[tile].seeds[seed_index(FRONT, side, slice)], own, middle);
        uvec4 hidden_seeds = uvec4(0u);
        if (HAS_HIDDEN_LAYER) {
            hidden_seeds = other_seeds(tiles[tile].seeds[seed_index(HIDDEN, side, slice)], own_hidden, middle);
        }
        for (int i = 0; i < taps_per_slice; i++) {
            float s = (slice + (i + phase) / taps_per_slice) / SLICES_PER_SIDE;
            Search front = front_start, hidden = hidden_start;
            search_layer(FRONT, side, s, own, seeds, front);
            if (HAS_HIDDEN_LAYER) {
                search_layer(HIDDEN, side, s, own_hidden, hidden_seeds, hidden);
            }
            changes = changes || is_moving(own) || max(front.hit.nearness, hidden.hit.nearness) > front_start.hit.nearness;
            add_tap(sum, colour_of(front, hidden, side, s), 1.0);
        }
    }
}

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    int tile = tile_index(pixel / tile_px);
    vec4 sum = vec4(0.0);
    bool changes = false;
    gather_side(BEFORE, tile, sum, changes);
    gather_side(AFTER, tile, sum, changes);
    // A pixel that nothing reaches keeps its exact value.
    result = mean_with_own_alpha(changes ? sum : vec4(0.0), fetch(colour_image, pixel));
}
