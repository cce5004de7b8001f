#version 450
// A tile where motions meet. Each tap is an instant, and takes the colour of what the search finds in front.
#define TILE_ACCESS readonly
#include "blur/taps.glsl"
#include "blur/tiles.glsl"
#include "blur/seed.glsl"

// As in complex.vert.
layout(location = 0) flat in int runs_per_part;
layout(location = 1) flat in float tap_step;
layout(location = 2) flat in float gap_px;
layout(location = 3) flat in uint contested_cells;
layout(location = 4) flat in uint seed_counts;
layout(location = 5) flat in uint nearest_hidden_mover;
layout(location = 6) flat in int index;
layout(location = 7) in vec2 place_px;

#include "blur/search.glsl"

// A short streak stays within reach of the same seeds, so each side is one part, searched as its last slice.
const uint PARTS = IS_SHORT ? (1u | 1u << SLICES_PER_SIDE) << SLICES_PER_SIDE - 1 : (1u << SLICES) - 1u;
// A surface that moves less than this is sharp.
const float SHARP_PX = 0.1;

// A thin mover shows copies sooner than a texture does.
float phase = tap_phase(2.0 * gap_px - 3.0);

// The two sides mirror each other, so taps are evenly spaced across the middle too.
Run run_at(uint parts_left, int place) {
    int slice = findLSB(parts_left);
    float start = IS_SHORT ? 0.0 : float(slice % SLICES_PER_SIDE) / SLICES_PER_SIDE;
    return Run(slice, start + (place * RUN + (slice < SLICES_PER_SIDE ? 1.0 - phase : phase)) * tap_step, tap_step);
}

// Steps on to the next run, and says whether there is one.
bool advance(inout uint parts_left, inout int place) {
    place = place + 1 == runs_per_part ? 0 : place + 1;
    parts_left &= place == 0 ? parts_left - 1u : ~0u;
    return parts_left != 0u;
}

// A short streak needs colour from between two pixels, but none from a sharp surface that lies beside the source.
vec4 front_colour(vec2 offset_px, bool may_blend) {
    if (!IS_SHORT) {
        return colour_at(FRONT, pixel_offset_by(offset_px));
    }
    vec2 whole_px = floor(offset_px + 0.5), rest_px = offset_px - whole_px;
    rest_px *= abs(rest_px.x) > abs(rest_px.y) ? vec2(1.0, 0.0) : vec2(0.0, 1.0);
    vec4 beside = ends_at(FRONT, pixel_offset_by(whole_px + sign(rest_px)));
    return blended_colour(CENTRE + whole_px + rest_px * float(may_blend && dot(beside, beside) > 2.0 * SHARP_PX * SHARP_PX));
}

vec4 colour_found(Find find) {
    vec2 offset_px = source_offset_px(find.source);
    bool is_hidden = KIND == TILE_LAYERED && source_layer(find.source) == HIDDEN;
    return is_hidden ? colour_at(HIDDEN, pixel_offset_by(offset_px)) : front_colour(offset_px, find.score >= FOUND);
}

// Those by which an edge has crossed this pixel's cell. The search loop runs at least once, so where there is none
// it gets the last slice, for which a tile always has seeds.
uint contested_slices() {
    ivec2 cell = ivec2((place_px + 0.5 * tile_px) / CELL_PX);
    uint bytes = contested_cells >> cell.x & contested_cells >> CELLS_PER_SIDE + cell.y & 0x01010101u;
    return bytes == 0u ? 1u << SLICES - 1 : bytes * 0x01020408u >> 24;
}

// Until an edge arrives, the pixel's own surface is all there is.
void add_clear_parts(uint parts, MotionTexel motion, Trend trend, bool moves, inout Sum sum) {
    // All the taps of a still pixel are the same, so one run can count for them.
    float weight = parts == 0u ? 0.0 : moves ? 1.0 : bitCount(parts) * runs_per_part;
    int place = 0;
    do {
        Run run = run_at(parts, place);
        Path path = path_of(FRONT, side_of(run), motion, trend);
        for (int i = 0; i < RUN; i++) {
            float s = run.s + i * tap_step;
            add_tap(sum, colour_at(FRONT, pixel_offset_by(pace(path, s) * -s)), weight);
        }
    } while (advance(parts, place) && moves);
}

void main() {
    ivec2 pixel = ivec2(CENTRE);
    MotionTexel motion = motion_texel(FRONT, pixel);
    Trend trend = trend_at(pixel);
    uint backdrop = backdrop_score(pixel);
    uint nearness = nearness_at(FRONT, pixel);
    bool changes = moves(ends_at(FRONT, pixel));
    Sum sum = NO_TAPS;
    // Short streaks seldom leave a whole side clear, and searching one gives the same.
    uint parts = IS_SHORT ? PARTS : contested_slices();
    if (!IS_SHORT) {
        add_clear_parts(PARTS & ~parts, motion, trend, changes, sum);
    }

    float backdrop_taps = 0.0;
    int place = 0;
    do {
        Run run = run_at(parts, place);
        Path path = path_of(FRONT, side_of(run), motion, trend);
        Own own = Own(pace(path, middle_of(run)), is_moving(path), trend, nearness);
        Find best[RUN];
        for (int i = 0; i < RUN; i++) {
            best[i] = Find(own.moves ? LIKELY : FOUND + nearness, 0u);
        }
        search(FRONT, run, own, best);
        uint weakest = min(min(best[0].score, best[1].score), min(best[2].score, best[3].score));
        if (KIND == TILE_LAYERED && weakest < FOUND + nearest_hidden_mover) {
            search(HIDDEN, run, own, best);
        }
        for (int i = 0; i < RUN; i++) {
            bool shows_backdrop = backdrop > best[i].score;
            add_tap(sum, colour_found(best[i]), float(!shows_backdrop));
            backdrop_taps += float(shows_backdrop);
            changes = changes || best[i].source != 0u;
        }
    } while (advance(parts, place));

    // The pixel is found again, so that a compiler keeps none of the backdrop in registers through the search.
    add_tap(sum, backdrop_colour(pixel_offset_by(vec2(0.0))), backdrop_taps);
    // A pixel that nothing reaches keeps its exact value.
    result = mean_or_own(changes ? sum : NO_TAPS, colour_at(FRONT, pixel));
}
