#version 450
// A tile where motions meet. Each tap is an instant, and asks: which surface is in front here, now?
//
// A surface is here at s if it set off from `centre - pace * s`. The pixel's own pace and the tile's seeds are
// guesses at that pace. A guess is followed to its source, and is a hit if the surface there has that pace. The
// nearest hit gives the tap its colour. Taps go in runs, which share the work of setting up each guess.
#include "blur/taps.glsl"
#include "blur/seeds.glsl"

layout(constant_id = 1) const bool HAS_HIDDEN_LAYER = false;

// Taps; the longest offset as float bits; the nearest hidden mover; the contested slices.
layout(location = 0) flat in uvec4 tile;
layout(location = 1) flat in uvec4 seeds[2 * SLICES];

#ifdef LAYERED
const int RUN = 3;
#else
const int RUN = 2;
#endif

// A hit may be off by this many pixels, and by a share of its pace.
const float HIT_PX = 0.6;
const float HIT_SHARE = 0.15;
// A miss this close is probably the right surface, turning or growing. `layered` then follows that surface's own
// path instead. `reconstruct` saves the second search by allowing more to anything that is known to turn.
const float RETRY_SHARE = 0.7;
#ifdef LAYERED
const bool RETRIES = true;
#else
const bool RETRIES = false;
#endif

// Scores order what a search finds: hits by nearness, and below them misses by distance. When nothing is here a
// mover has uncovered something unseen, and the farthest surface nearby is the best stand-in.
const uint HIT = NEAREST + 1u;

struct Find {
    uint score;
    vec2 source;
};

// What lies still behind a mover in this pixel. With a score of 0 nothing is known.
struct Backdrop {
    uint score;
    vec3 colour;
};

Backdrop find_backdrop(ivec2 pixel) {
#ifdef LAYERED
    Path before = raw_path_at(HIDDEN, BEFORE, pixel, 0.0), after = raw_path_at(HIDDEN, AFTER, pixel, 0.0);
    bool known = HAS_HIDDEN_LAYER && exists(after) && !is_moving(before) && !is_moving(after);
    return Backdrop(known ? HIT + nearness_at(HIDDEN, pixel) : 0u, colour_at(HIDDEN, pixel));
#else
    // The previous frame shows it, if the mover had not yet arrived.
    vec2 previous = velocity_px_at(previous_velocity_image, pixel);
    vec2 change = velocity_px_at(velocity_image, pixel) - previous;
    bool known = has_history != 0 && length_squared(previous * shutter_frames) < 4.0 && length_squared(change) > 2.0;
    return Backdrop(known ? HIT : 0u, fetch(previous_colour_image, pixel_at(centre - previous)).rgb);
#endif
}

// A run of taps: their side, the first one's s, and the step to the next.
struct Run {
    int side;
    float s;
    float step;
};

// A slice's seeds, up to a zero, without those that the pixel's own path already stands for.
uvec4 other_seeds(int layer, int slice, Path own, float s) {
    uvec4 offered = seeds[layer * SLICES], others = uvec4(0u);
    for (int i = 1; i < SLICES; i++) {
        offered = slice == i ? seeds[layer * SLICES + i] : offered;
    }
    for (int i = 0; i < 4; i++) {
        bool is_new = offered[i] != 0u && !(is_moving(own) && are_alike(pace(own, s), seed_pace(offered[i])));
        others = is_new ? uvec4(offered[i], others.xyz) : others;
    }
    return others;
}

// Follows one guess through a run. If it nearly hit, says so, and leaves the path that it met in `guess`.
bool follow(int layer, Run run, inout Path guess, float turn, bool is_own, uint own_nearness, inout Find best[RUN]) {
    vec2 sources[RUN], telling = centre;
    bool hits[RUN], nearly = false;
    Path followed = guess;
    float share = RETRIES ? HIT_SHARE : 1.5 * HIT_SHARE + abs(turn) * shutter_frames * 0.5;
    for (int i = 0; i < RUN; i++) {
        float s = run.s + i * run.step;
        vec2 expected = pace(followed, s), tried = centre - expected * s;
        Path met = raw_path_at(layer, run.side, pixel_at(tried), turn);
        vec2 actual = pace(met, s) * cap(pace(met, s));
        float miss = layer == FRONT || exists(met) ? length_squared(actual - expected) : 1e30, size = length_squared(expected);
        hits[i] = (miss - share * share * size) * s * s < HIT_PX * HIT_PX;
        // The hidden layer has holes, which a corrected source might fall into.
        sources[i] = hits[i] && layer == FRONT ? centre - actual * s : tried;
        // One depth serves the run: a seed's where it hits, and for the pixel's own guess what lies beyond it.
        telling = hits[i] != is_own ? tried : telling;
        bool close = RETRIES && !hits[i] && miss < RETRY_SHARE * RETRY_SHARE * size;
        guess = close ? met : guess;
        nearly = nearly || close;
    }
    uint nearness = nearness_at(layer, pixel_at(telling));
    uint hit_score = HIT + (is_own ? own_nearness : nearness);
    uint miss_score = is_own && layer == FRONT ? NEAREST - nearness : 0u;
    for (int i = 0; i < RUN; i++) {
        uint score = hits[i] ? hit_score : miss_score;
        best[i] = Find(max(score, best[i].score), score > best[i].score ? sources[i] : best[i].source);
    }
    return nearly;
}

// One loop over all guesses and their retries, so that neighbouring pixels need not wait for each other at each.
// A still surface can only be hit at its own pixel, so it is never searched for.
void search(int layer, Run run, Path own, float turn, uint own_nearness, uvec4 others, inout Find best[RUN]) {
    // Where a body turns, what arrives here comes round the other way from what leaves.
    Path guess = Path(own.start, RETRIES ? own.bend : -own.bend);
    bool is_own = is_moving(own), is_retry = false;
    while (is_own || is_retry || others.x != 0u) {
        if (!is_own && !is_retry) {
            guess = Path(seed_pace(others.x), vec2(0.0));
            turn = seed_turn(others.x);
            others = uvec4(others.yzw, 0u);
        }
        bool nearly = follow(layer, run, guess, turn, is_own, own_nearness, best);
        is_retry = nearly && !is_retry;
        is_own = false;
    }
}

// The first tap of a slice. The two sides mirror each other, so taps are evenly spaced across the middle too.
Run first_run(int slice, float step, float phase) {
    int side = slice / SLICES_PER_SIDE;
    return Run(side, float(slice % SLICES_PER_SIDE) / SLICES_PER_SIDE + (side == BEFORE ? 1.0 - phase : phase) * step, step);
}

void main() {
    ivec2 pixel = ivec2(centre);
    vec4 own_colour = fetch(colour_image, pixel), sum = vec4(0.0);
    float turn = turn_at(pixel);
    Path before = path_at(FRONT, BEFORE, pixel, turn), after = path_at(FRONT, AFTER, pixel, turn);
    bool moves = is_moving(before) || is_moving(after);
    int runs_per_slice = int(ceil(tile.x / float(SLICES * RUN) - 0.01)), taps_per_slice = runs_per_slice * RUN;
    float step = 1.0 / (taps_per_slice * SLICES_PER_SIDE), phase = tap_phase(uintBitsToFloat(tile.y) * step);
    const uint ALL_SLICES = (1u << SLICES) - 1u;
    uint contested = (tile.w | tile.w >> SLICES) & ALL_SLICES, clear = ALL_SLICES & ~contested;

    // Until an edge arrives, the pixel's own surface is all there is.
    add_tap(sum, own_colour.rgb, moves ? 0.0 : bitCount(clear) * taps_per_slice);
    for (uint left = moves ? clear : 0u; left != 0u; left &= left - 1u) {
        Run run = first_run(findLSB(left), step, phase);
        Path own = run.side == BEFORE ? before : after;
        for (int i = 0; i < taps_per_slice; i++, run.s += step) {
            add_tap(sum, tap_colour(centre - pace(own, run.s) * run.s), 1.0);
        }
    }

    Backdrop backdrop = find_backdrop(pixel);
    uint own_nearness = nearness_at(FRONT, pixel), hidden_nearness = nearness_at(HIDDEN, pixel), highest = 0u;
    for (uint left = contested; left != 0u; left &= left - 1u) {
        int slice = findLSB(left);
        Run run = first_run(slice, step, phase);
        Path own = run.side == BEFORE ? before : after, own_hidden = path_at(HIDDEN, run.side, pixel, turn);
        float middle = (slice % SLICES_PER_SIDE + 0.5) / SLICES_PER_SIDE;
        uvec4 in_front = other_seeds(FRONT, slice, own, middle), in_hidden = other_seeds(HIDDEN, slice, own_hidden, middle);
        Find start = Find(is_moving(own) ? NEAREST - own_nearness : HIT + own_nearness, centre);
        for (int i = 0; i < runs_per_slice; i++, run.s += RUN * step) {
            Find front[RUN], hidden[RUN];
            for (int tap = 0; tap < RUN; tap++) {
                front[tap] = hidden[tap] = start;
            }
            search(FRONT, run, own, turn, own_nearness, in_front, front);
            if (KIND == TILE_LAYERED && min(front[0].score, min(front[1].score, front[RUN - 1].score)) < HIT + tile.z) {
                search(HIDDEN, run, own_hidden, turn, hidden_nearness, in_hidden, hidden);
            }
            for (int tap = 0; tap < RUN; tap++) {
                vec3 colour = backdrop.score > front[tap].score ? backdrop.colour : tap_colour(front[tap].source);
                bool from_hidden = KIND == TILE_LAYERED && hidden[tap].score > max(front[tap].score, backdrop.score);
                add_tap(sum, from_hidden ? colour_at(HIDDEN, pixel_at(hidden[tap].source)) : colour, 1.0);
                highest = max(highest, max(front[tap].score, hidden[tap].score));
            }
        }
    }
    // A pixel that nothing reaches keeps its exact value.
    result = mean_with_own_alpha(moves || highest > HIT + own_nearness ? sum : vec4(0.0), own_colour);
}
