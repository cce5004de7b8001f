#version 450
// A tile where motions meet. Each tap is an instant, and takes the colour of what the search finds in front.
#include "blur/taps.glsl"
#include "blur/seeds.glsl"
#include "blur/search.glsl"

layout(constant_id = 1) const bool HAS_HIDDEN_LAYER = false;

// As in tiles.glsl.
layout(location = 0) flat in uint taps;
layout(location = 1) flat in float longest_offset_px;
layout(location = 2) flat in uint nearest_hidden_mover;
layout(location = 3) flat in uint contested_slices;
layout(location = 4) flat in uvec4 seeds[2 * SLICES];

// What lies still behind a mover in this pixel. With a score of 0 nothing is known.
struct Backdrop {
    uint score;
    vec4 colour;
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
    return Backdrop(known ? HIT : 0u, fetch(previous_colour_image, pixel_at(centre - previous)));
#endif
}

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

// The first tap of a slice. The two sides mirror each other, so taps are evenly spaced across the middle too.
Run first_run(int slice, float step, float phase) {
    int side = slice / SLICES_PER_SIDE;
    float start = float(slice % SLICES_PER_SIDE) / SLICES_PER_SIDE;
    return Run(side, start + (side == BEFORE ? 1.0 - phase : phase) * step, step);
}

// Adds a slice's taps, and says whether any saw something nearer than the pixel's own surface.
bool search_slice(int slice, Run run, int runs, Path own, float turn, uint nearness, Backdrop backdrop,
                  inout Sum sum) {
    Path own_hidden = path_at(HIDDEN, run.side, ivec2(centre), turn);
    uint hidden_nearness = nearness_at(HIDDEN, ivec2(centre)), highest = 0u;
    float middle = (slice % SLICES_PER_SIDE + 0.5) / SLICES_PER_SIDE;
    uvec4 front_seeds = other_seeds(FRONT, slice, own, middle);
    uvec4 hidden_seeds = other_seeds(HIDDEN, slice, own_hidden, middle);
    Find start = Find(is_moving(own) ? NEAREST - nearness : HIT + nearness, centre);
    for (int i = 0; i < runs; i++, run.s += RUN * run.step) {
        Find front[RUN], hidden[RUN];
        for (int tap = 0; tap < RUN; tap++) {
            front[tap] = hidden[tap] = start;
        }
        search(FRONT, run, own, turn, nearness, front_seeds, front);
        uint weakest = min(front[0].score, min(front[1].score, front[RUN - 1].score));
        if (KIND == TILE_LAYERED && weakest < HIT + nearest_hidden_mover) {
            search(HIDDEN, run, own_hidden, turn, hidden_nearness, hidden_seeds, hidden);
        }
        for (int tap = 0; tap < RUN; tap++) {
            vec4 colour = backdrop.score > front[tap].score ? backdrop.colour : tap_colour(front[tap].source);
            bool from_hidden = KIND == TILE_LAYERED && hidden[tap].score > max(front[tap].score, backdrop.score);
            add_tap(sum, from_hidden ? colour_at(HIDDEN, pixel_at(hidden[tap].source)) : colour, 1.0);
            highest = max(highest, max(front[tap].score, hidden[tap].score));
        }
    }
    return highest > HIT + nearness;
}

void main() {
    ivec2 pixel = ivec2(centre);
    vec4 own_colour = fetch(colour_image, pixel);
    Sum sum = NO_TAPS;
    float turn = turn_at(pixel);
    Path before = path_at(FRONT, BEFORE, pixel, turn), after = path_at(FRONT, AFTER, pixel, turn);
    bool changes = is_moving(before) || is_moving(after);
    int runs_per_slice = (int(taps) + SLICES * RUN - 1) / (SLICES * RUN), taps_per_slice = runs_per_slice * RUN;
    float step = 1.0 / (taps_per_slice * SLICES_PER_SIDE), phase = tap_phase(longest_offset_px * step);

    // Until an edge arrives, the pixel's own surface is all there is.
    uint clear_slices = ~contested_slices & (1u << SLICES) - 1u;
    add_tap(sum, own_colour, changes ? 0.0 : bitCount(clear_slices) * taps_per_slice);
    for (uint left = changes ? clear_slices : 0u; left != 0u; left &= left - 1u) {
        Run run = first_run(findLSB(left), step, phase);
        Path own = run.side == BEFORE ? before : after;
        for (int i = 0; i < taps_per_slice; i++, run.s += step) {
            add_tap(sum, tap_colour(centre - pace(own, run.s) * run.s), 1.0);
        }
    }

    Backdrop backdrop = find_backdrop(pixel);
    uint nearness = nearness_at(FRONT, pixel);
    for (uint left = contested_slices; left != 0u; left &= left - 1u) {
        Run run = first_run(findLSB(left), step, phase);
        Path own = run.side == BEFORE ? before : after;
        bool is_reached = search_slice(findLSB(left), run, runs_per_slice, own, turn, nearness, backdrop, sum);
        changes = changes || is_reached;
    }
    // A pixel that nothing reaches keeps its exact value.
    result = mean_or_own(changes ? sum : NO_TAPS, own_colour);
}
