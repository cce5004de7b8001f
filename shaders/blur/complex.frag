#version 450
// A tile where motions meet. Each tap is an instant, and asks: which surface is in front here, now?
//
// A surface is here at s if it set off from `centre - pace * s`. The pixel's own pace and the tile's seeds are
// guesses at that pace. A guess is followed to its source: if the surface there has that pace it is a hit, and
// if it nearly has, that surface's pace is tried next. The nearest hit gives the tap its colour.
#include "blur/taps.glsl"
#include "blur/seeds.glsl"

layout(constant_id = 1) const bool HAS_HIDDEN_LAYER = false;
const bool HAS_HIDDEN_MOVERS = (CLASS & ~uint(TILE_SLOW)) == TILE_LAYERED;

layout(location = 1) flat in uvec4 seeds[2 * SLICES];

// A hit may be off by this much, and by this share of its offset.
const float HIT_PX = 0.6;
const float HIT_SHARE = 0.1;
const float RETRY_SHARE = 0.7;
const int RETRIES = 2;

// Scores order all that a search sees: hits by nearness, and below them misses by distance. When nothing is here
// a mover has uncovered something unseen, and the farthest surface nearby is the best stand-in.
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
    Surface before = surface_at(HIDDEN, BEFORE, pixel, 0.0), after = surface_at(HIDDEN, AFTER, pixel, 0.0);
    bool known = HAS_HIDDEN_LAYER && after.exists && !is_moving(before) && !is_moving(after);
    return Backdrop(known ? HIT + nearness_at(HIDDEN, pixel) : 0u, colour_at(HIDDEN, pixel));
#else
    // The previous frame shows it, if the mover had not yet arrived.
    vec2 previous = velocity_px_at(previous_velocity_image, pixel), change = velocity_px_at(velocity_image, pixel) - previous;
    bool known = has_history != 0 && length_squared(previous * shutter_frames) < 4.0 && length_squared(change) > 2.0;
    return Backdrop(known ? HIT : 0u, fetch(previous_colour_image, pixel_at(gl_FragCoord.xy - previous)).rgb);
#endif
}

// The pixel's own pace, then the seeds that it does not already stand for; the last is in `spare`.
struct Guesses {
    uvec4 first;
    uint spare;
};

Guesses list_guesses(int layer, int side, int slice, Surface own, float turn) {
    uvec4 offered = seeds[seed_slot(layer, side, 0)];
    for (int i = 1; i < SLICES_PER_SIDE; i++) {
        offered = slice == i ? seeds[seed_slot(layer, side, i)] : offered;
    }
    vec2 own_pace = pace(own, (slice + 0.5) / SLICES_PER_SIDE);
    uvec4 others = uvec4(0u);
    for (int i = 0; i < 4; i++) {
        bool is_own = is_moving(own) && are_alike(own_pace, seed_pace(offered[i]));
        others = offered[i] == 0u || is_own ? others : uvec4(offered[i], others.xyz);
    }
    return is_moving(own) ? Guesses(uvec4(pack_seed(own_pace, turn), others.xyz), others.w) : Guesses(others, 0u);
}

// One loop over all guesses and their retries, so that neighbouring pixels need not wait for each other at each.
void search(int layer, int side, float s, Guesses guesses, inout Find best) {
    vec2 guess = seed_pace(guesses.first.x);
    int retries = RETRIES;
    while (guesses.first.x != 0u) {
        vec2 source = gl_FragCoord.xy - guess * s;
        ivec2 pixel = pixel_at(source);
        Surface surface = surface_at(layer, side, pixel, seed_turn(guesses.first.x));
        uint nearness = nearness_at(layer, pixel);
        vec2 actual = pace(surface, s);
        float miss = length_squared(actual - guess), size = length_squared(guess);
        bool hit = (miss - HIT_SHARE * HIT_SHARE * size) * s * s < HIT_PX * HIT_PX;

        uint score = !surface.exists ? 0u : hit ? HIT + nearness : NEAREST - nearness;
        best.source = score > best.score ? gl_FragCoord.xy - (hit ? actual : guess) * s : best.source;
        best.score = max(best.score, score);

        bool retry = !hit && retries > 0 && miss < RETRY_SHARE * RETRY_SHARE * size;
        retries = retry ? retries - 1 : RETRIES;
        guesses.first = retry ? guesses.first : uvec4(guesses.first.yzw, guesses.spare);
        guesses.spare = retry ? guesses.spare : 0u;
        guess = retry ? actual : seed_pace(guesses.first.x);
    }
}

// Says whether anything but the pixel's own still surface was seen.
bool gather_side(int side, float turn, Backdrop backdrop, inout vec4 sum) {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    Surface own = surface_at(FRONT, side, pixel, turn), own_hidden = surface_at(HIDDEN, side, pixel, turn);
    // A still surface can only be hit at its own pixel, so it is never searched for.
    uint own_nearness = nearness_at(FRONT, pixel);
    Find start = Find(is_moving(own) ? NEAREST - own_nearness : HIT + own_nearness, gl_FragCoord.xy);
    uint highest = start.score;

    int taps_per_slice = (int(tile.x) + SLICES - 1) / SLICES;
    float step = 1.0 / (taps_per_slice * SLICES_PER_SIDE), s = tap_phase(side) * step;
    for (int slice = 0; slice < SLICES_PER_SIDE; slice++) {
        Guesses in_front = list_guesses(FRONT, side, slice, own, turn);
        Guesses in_hidden = list_guesses(HIDDEN, side, slice, own_hidden, turn);
        for (int i = 0; i < taps_per_slice; i++, s += step) {
            Find front = start;
            search(FRONT, side, s, in_front, front);
            vec3 colour = backdrop.score > front.score ? backdrop.colour : tap_colour(front.source);
            if (HAS_HIDDEN_MOVERS) {
                uint to_beat = max(front.score, backdrop.score);
                Find hidden = Find(to_beat, gl_FragCoord.xy);
                Guesses needed = Guesses(to_beat < HIT + tile.z ? in_hidden.first : uvec4(0u), in_hidden.spare);
                search(HIDDEN, side, s, needed, hidden);
                colour = hidden.score > to_beat ? colour_at(HIDDEN, pixel_at(hidden.source)) : colour;
                highest = max(highest, hidden.score);
            }
            highest = max(highest, front.score);
            add_tap(sum, colour, 1.0);
        }
    }
    return is_moving(own) || highest > start.score;
}

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    float turn = turn_at(pixel);
    Backdrop backdrop = find_backdrop(pixel);
    vec4 sum = vec4(0.0);
    bool changes_before = gather_side(BEFORE, turn, backdrop, sum), changes_after = gather_side(AFTER, turn, backdrop, sum);
    // A pixel that nothing reaches keeps its exact value.
    result = mean_with_own_alpha(changes_before || changes_after ? sum : vec4(0.0), fetch(colour_image, pixel));
}
