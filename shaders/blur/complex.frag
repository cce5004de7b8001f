#version 450
// A tile where motions meet. Each tap is an instant, and takes the colour of what the search finds in front.
#define TILE_ACCESS readonly
#include "blur/taps.glsl"
#include "blur/tiles.glsl"

// As in complex.vert.
layout(location = 0) flat in uint taps;
layout(location = 1) flat in float longest_offset_px;
layout(location = 2) flat in uint nearest_hidden_mover;
layout(location = 3) flat in uint contested_slices;
layout(location = 4) flat in uint seed_counts;
layout(location = 5) flat in int index;
layout(location = 6) in vec2 place_px;

#include "blur/search.glsl"

#ifndef JA
#define JA 2.0
#endif
#ifndef JB
#define JB 3.0
#endif

const float SHARP_PX = 0.1;

int runs_per_slice = (int(taps) + SLICES * RUN - 1) / (SLICES * RUN);
float step = 1.0 / (runs_per_slice * RUN * SLICES_PER_SIDE);
// A thin mover shows copies sooner than a texture does.
float phase = tap_phase(JA * longest_offset_px * step - JB);

// The two sides mirror each other, so taps are evenly spaced across the middle too.
Run run_at(uint slices_left, int place) {
    int slice = findLSB(slices_left);
    float start = float(slice % SLICES_PER_SIDE) / SLICES_PER_SIDE;
    return Run(slice, start + (place * RUN + (slice < SLICES_PER_SIDE ? 1.0 - phase : phase)) * step, step);
}

// Steps on to the next run, and says whether there is one.
bool advance(inout uint slices_left, inout int place) {
    place = place + 1 == runs_per_slice ? 0 : place + 1;
    slices_left &= place == 0 ? slices_left - 1u : ~0u;
    return slices_left != 0u;
}

// A short streak needs colour from between pixels, but none from a sharp surface that lies beside the source.
vec4 front_colour(vec2 source) {
    if (!IS_SHORT) {
        return colour_at(FRONT, pixel_at(source));
    }
    vec2 middle = floor(source) + 0.5;
    vec4 beside = ends_at(FRONT, pixel_at(middle + sign(source - middle)));
    return blended_colour(dot(beside, beside) > 2.0 * SHARP_PX * SHARP_PX ? source : middle);
}

// Until an edge arrives, the pixel's own surface is all there is.
void add_clear_slices(Path before, Path after, bool moves, inout Sum sum) {
    uint slices = ~contested_slices & (1u << SLICES) - 1u;
    // All the taps of a still pixel are the same, so one run can count for them.
    float weight = slices == 0u ? 0.0 : moves ? 1.0 : bitCount(slices) * runs_per_slice;
    int place = 0;
    do {
        Run run = run_at(slices, place);
        Path path = side_of(run) == BEFORE ? before : after;
        for (int i = 0; i < RUN; i++) {
            float s = run.s + i * step;
            add_tap(sum, front_colour(centre - pace(path, s) * s), weight);
        }
    } while (advance(slices, place) && moves);
}

vec4 colour_found(Find find) {
    vec2 source = source_position(find.source);
    return KIND == TILE_LAYERED && source_layer(find.source) == HIDDEN ? colour_at(HIDDEN, pixel_at(source)) : front_colour(source);
}

void main() {
#ifdef NOC
result=vec4(0);return;
#endif
#ifdef NOS
if(IS_SHORT){result=vec4(0);return;}
#endif
#ifdef NOL
if(KIND==TILE_LAYERED){result=vec4(0);return;}
#endif
    ivec2 pixel = ivec2(centre);
    float turn = turn_at(pixel);
    Backdrop backdrop = backdrop_at(pixel);
    Path before = path_at(FRONT, BEFORE, pixel, turn), after = path_at(FRONT, AFTER, pixel, turn);
    bool changes = is_moving(before) || is_moving(after);
    Sum sum = NO_TAPS;
    add_clear_slices(before, after, changes, sum);

    uint nearness = nearness_at(FRONT, pixel), slices = contested_slices;
    float backdrop_taps = 0.0;
    int place = 0;
    do {
        Run run = run_at(slices, place);
        Own own = Own(side_of(run) == BEFORE ? before : after, turn, nearness);
        Find best[LONGEST_RUN];
        for (int i = 0; i < RUN; i++) {
            best[i] = Find(is_moving(own.path) ? LIKELY : FOUND + nearness, 0u);
        }
        search(FRONT, run, own, best);
        uint weakest = ~0u;
        for (int i = 0; i < RUN; i++) {
            weakest = min(weakest, best[i].score);
        }
        if (KIND == TILE_LAYERED && weakest < FOUND + nearest_hidden_mover) {
            search(HIDDEN, run, own, best);
        }
        for (int i = 0; i < RUN; i++) {
            bool shows_backdrop = backdrop.score > best[i].score;
            add_tap(sum, colour_found(best[i]), float(!shows_backdrop));
            backdrop_taps += float(shows_backdrop);
            changes = changes || best[i].source != 0u;
        }
    } while (advance(slices, place));

    add_tap(sum, backdrop_colour(backdrop), backdrop_taps);
    // A pixel that nothing reaches keeps its exact value.
    result = mean_or_own(changes ? sum : NO_TAPS, colour_at(FRONT, pixel));
}
