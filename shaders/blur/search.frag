#version 450
// Pass 5, in a tile where motions meet. Each tap is an instant, and asks which surface is in front of the pixel then.
//
// A surface is here at s if it set off from `centre - velocity * s`. The tile's seeds and the pixel's own velocity are
// guesses at that velocity. A guess is followed back to its source, and is a hit if the surface there really moves so.
// The nearest hit wins. Taps go in runs, which share the work of setting up each guess.
#define TILE_ACCESS readonly
#define READS_ONLY_SEEDS
#include "blur/sparse.glsl"
#include "blur/tiles.glsl"
#include "blur/seed.glsl"
#include "blur/turn.glsl"

// As in search.vert.
layout(location = 2) flat in int index;
layout(location = 3) flat in uint seed_counts;
layout(location = 4) flat in uint nearest_hidden;
layout(location = 5) flat in ivec2 sides;
layout(location = 6) in vec2 from_centre_px;
layout(location = 0) out uvec4 result;

int run_length = is_short ? SHORT_RUN : LONG_RUN;
float spacing = 1.0 / taps_per_side;

// The pixel's own surface.
MotionTexel own_texel;
uint own_nearness;
bool own_moves;

// The run being searched: its side, its first tap's time, and the best that each tap has found so far.
int side;
float first_s;
uint scores[LONG_RUN];
uint sources[LONG_RUN];

// For the resolve: the fastest velocity of anything that could cover the pixel, the fastest that a tap saw cover it,
// and the squared speed of the fastest seed of all.
vec2 fastest_in_front = vec2(0.0), fastest_hit = vec2(0.0);
float fastest_of_all = 0.0;

vec2 faster(vec2 a, vec2 b) {
    return squared_length(b) > squared_length(a) ? b : a;
}

// A source is a layer and an offset from the pixel, and 0 is the pixel itself. Short streaks keep fractions of a pixel.
float source_steps = is_short ? 16.0 : 1.0;

uint pack_source(int layer, vec2 offset_px) {
    ivec2 steps = ivec2(floor(offset_px * source_steps + (is_short ? 0.0 : 0.5)));
    return uint(steps.y << 17 | layer << 16 | steps.x & 0xffff);
}

vec2 offset_of(uint source) {
    return vec2(int(source << 16) >> 16, int(source) >> 17) / source_steps;
}

// Rounds as `pack_source` does, so that the pixel which was tested is the one that gives its colour.
ivec2 pixel_offset_by(vec2 offset_px) {
    return clamp(ivec2(gl_FragCoord.xy) + margin_px + ivec2(floor(offset_px + 0.5)), first_drawn, last_drawn);
}

// A short streak needs colour from between two pixels, but must take none from a still surface beside the source.
vec4 front_colour(vec2 offset_px, bool may_blend) {
    if (!is_short) {
        return colour_at(FRONT, pixel_offset_by(offset_px));
    }
    const float SHARP_PX = 0.1;
    vec2 whole_px = floor(offset_px + 0.5), rest_px = offset_px - whole_px;
    rest_px *= abs(rest_px.x) > abs(rest_px.y) ? vec2(1.0, 0.0) : vec2(0.0, 1.0);
    vec4 beside = ends_at(FRONT, pixel_offset_by(whole_px + sign(rest_px)));
    may_blend = may_blend && dot(beside, beside) > 2.0 * SHARP_PX * SHARP_PX;
    return blended_colour(CENTRE + whole_px + rest_px * float(may_blend));
}

vec4 colour_of(uint source, uint score) {
    vec2 offset_px = offset_of(source);
    bool is_hidden = tile_kind == TILE_LAYERED && (source >> 16 & 1u) != 0u;
    return is_hidden ? colour_at(HIDDEN, pixel_offset_by(offset_px)) : front_colour(offset_px, score >= FOUND);
}

// At equal depths, as in a 2D scene, what moves is in front of what is still. But within a pixel or so, the hit may
// be on the still surface itself.
uint score_of_hit(uint nearness, vec2 offset_px) {
    return FOUND + nearness + uint(!own_moves && squared_length(offset_px) > 1.5);
}

// What a guess finds when it is followed back from one instant.
struct Probe {
    // From the pixel to the source.
    vec2 offset_px;
    bool hits;
    // The surface there moves much as the guess does, as the next part of a turning body would.
    bool nearly_hits;
    bool meets_faster;
};

Probe probe(int layer, Path guess, Curve curve, float s) {
    // A hit that is off by more than this is moved to where its surface really set off.
    const float CORRECTED_PX = 0.3;
    vec2 guessed = velocity_until(guess, s);
    MotionTexel texel = motion_texel(layer, pixel_offset_by(guessed * -s));
    vec2 met = velocity_until(raw_path_of(side, texel, curve), s);
    met *= cap(met);
    bool hits = has_surface(layer, texel) && move_alike(guessed * s, met * s, PREDICTED);
    // In the hidden layer a corrected source could fall into a hole.
    bool corrects = layer == FRONT && hits && squared_length((met - guessed) * s) > CORRECTED_PX * CORRECTED_PX;
    bool nearly_hits = has_hidden_layer && move_alike(guessed * s, met * s, NEIGHBOURLY);
    return Probe((corrects ? met : guessed) * -s, hits, nearly_hits, squared_length(met) > squared_length(guessed));
}

// A filler that is faster than the pixel's surface has probably left too, and what is behind it is better.
uint source_of(Probe found) {
    bool looks_deeper = tile_kind == TILE_LAYERED && found.meets_faster && !found.nearly_hits;
    return pack_source(looks_deeper ? HIDDEN : FRONT, found.offset_px);
}

// Whether the pixel's own surface is known to reach another pixel, or to go on behind it. Either motion changes evenly
// on the way there, as over a turning ball. Or the hidden layer shows the surface there. Or that pixel moves so like it
// as to keep it out of that layer.
bool is_known_at(ivec2 pixel) {
    vec4 own = ends_of(own_texel), there = ends_at(FRONT, pixel);
    vec4 half_way = ends_at(FRONT, (pixel + ivec2(CENTRE)) / 2);
    bool is_even = distance(half_way, 0.5 * (own + there)) < 0.3 * distance(own, there);
    MotionTexel hidden = motion_texel(HIDDEN, pixel);
    bool is_shown = has_surface(HIDDEN, hidden) && move_alike(own, ends_of(hidden), NEIGHBOURLY);
    return has_hidden_layer && (is_even || is_shown || move_alike(own, there, PREDICTED));
}

// The pixel's own guess met another surface, of this nearness.
uint score_of_own_miss(bool nearly_hits, uint nearness, bool goes_on) {
    // If that is nearer, the pixel's surface probably goes on behind it. Where this is known, no backdrop may show.
    uint if_nearer = goes_on ? FOUND + own_nearness - 1u : LIKELY;
    // Otherwise the surface has left, and what the guess met fills the gap. If that nearly hits, or is more of the same
    // surface, it is really there.
    uint if_farther = nearly_hits || goes_on ? FOUND + nearness + 1u : FILLER;
    return nearness > own_nearness ? if_nearer : if_farther;
}

// Follows one guess through the run, in the front layer. A hit takes a tap if it is nearer than what the tap has. A
// miss matters only for the pixel's own guess, and only in a tap that nothing has hit.
void follow_in_front(Path guess, Curve curve, bool is_own) {
    Probe probes[LONG_RUN];
    uint found[LONG_RUN];
    // One pixel is examined for the whole run: for a seed where it hits, and for the pixel's own guess where it misses.
    float examined_s = 0.0;
    [[unroll]] for (int i = 0; i < run_length; i++) {
        float s = first_s + i * spacing;
        probes[i] = probe(FRONT, guess, curve, s);
        found[i] = source_of(probes[i]);
        examined_s = probes[i].hits != is_own ? s : examined_s;
    }
    vec2 offset_px = velocity_until(guess, examined_s) * -examined_s;
    uint nearness = nearness_at(FRONT, pixel_offset_by(offset_px));
    uint hit_score = score_of_hit(is_own ? own_nearness : nearness, offset_px);
    bool goes_on = is_known_at(pixel_offset_by(offset_px));

    bool covers = is_own;
    [[unroll]] for (int i = 0; i < run_length; i++) {
        bool hits = probes[i].hits, wins = hits ? hit_score > scores[i] : is_own && scores[i] == LIKELY;
        uint score = hits ? hit_score : score_of_own_miss(probes[i].nearly_hits, nearness, goes_on);
        scores[i] = wins ? score : scores[i];
        // A surface that goes on behind a nearer one keeps the pixel's own colour.
        sources[i] = wins && (hits || nearness <= own_nearness) ? found[i] : sources[i];
        covers = covers || (wins && hits);
    }
    covers = covers && hit_score >= FOUND + own_nearness;
    fastest_hit = faster(fastest_hit, covers ? velocity_until(guess, 0.5) : vec2(0.0));
}

// The same in the hidden layer. Each tap needs its own depth there, as one may hit a wall and the next a limb.
void follow_in_hidden(Path guess) {
    [[unroll]] for (int i = 0; i < run_length; i++) {
        Probe found = probe(HIDDEN, guess, straight(side), first_s + i * spacing);
        uint score = score_of_hit(nearness_at(HIDDEN, pixel_offset_by(found.offset_px)), found.offset_px);
        bool wins = found.hits && score > scores[i];
        scores[i] = wins ? score : scores[i];
        sources[i] = wins ? pack_source(HIDDEN, found.offset_px) : sources[i];
    }
}

int seed_count(int layer) {
    return int(seed_counts >> 4 * slot_of(layer, side) & 15u);
}

// A seed, carried from the tile's centre to this pixel.
Seed seed_here(int layer, int nth) {
    int word = first_word_of_seed(slot_of(layer, side), min(nth, SEEDS_PER_SLOT - 1));
    Seed seed = unpack_seed(seed_words[WORD_OF(index, word) >> 2]);
    seed.path.start += seed.slope * from_centre_px;
    return seed;
}

Curve curve_of_seed(int nth, bool is_seed) {
    uvec4 bits = pack_curve(straight(side));
    if (HAS_TURNS && (seed_counts & curves_bit(side, nth)) != 0u && is_seed) {
        bits = seed_words[WORD_OF(index, first_word_of_seed(slot_of(FRONT, side), nth) + SEED_TO_CURVE) >> 2];
    }
    return unpack_curve(bits);
}

// Follows each seed. The first that is like the pixel's own motion is replaced by that, which is more exact; if none
// is, the pixel's own motion comes last. A still surface can be hit only at its own pixel, so needs no search.
void search_front() {
    int count = seed_count(FRONT), nth = 0;
    bool own_is_left = own_moves;
    do {
        Seed seed = seed_here(FRONT, nth);
        bool is_seed = nth < count;
        Curve curve = curve_of_seed(nth, is_seed);
        // What arrives here set off from elsewhere on the same surface, where the velocity is a little different.
        Path own = path_of(side, own_texel, curve);
        own.bend -= is_seed ? seed.slope * velocity_until(own, 0.5) : vec2(0.0);
        vec2 velocity = velocity_until(seed.path, 0.5);
        bool is_own = own_is_left && (!is_seed || move_alike(velocity_until(own, 0.5), velocity, MEASURED));
        Path guess = Path(is_own ? own.start : seed.path.start, is_own ? own.bend : seed.path.bend);
        if (is_seed || is_own) {
            follow_in_front(guess, curve, is_own);
            velocity = velocity_until(guess, 0.5);
            fastest_in_front = faster(fastest_in_front, is_own || seed.nearness >= own_nearness ? velocity : vec2(0.0));
            fastest_of_all = max(fastest_of_all, squared_length(velocity));
        }
        own_is_left = own_is_left && !is_own;
    } while (++nth < count || own_is_left);
}

void search_hidden() {
    int count = seed_count(HIDDEN), nth = 0;
    do {
        if (nth < count) {
            follow_in_hidden(seed_here(HIDDEN, nth).path);
        }
    } while (++nth < count);
}

void search_run() {
    [[unroll]] for (int i = 0; i < run_length; i++) {
        scores[i] = own_moves ? LIKELY : FOUND + own_nearness;
        sources[i] = 0u;
    }
    search_front();
    uint weakest = ~0u;
    [[unroll]] for (int i = 0; i < run_length; i++) {
        weakest = min(weakest, scores[i]);
    }
    if (tile_kind == TILE_LAYERED && weakest < FOUND + nearest_hidden) {
        search_hidden();
        // Where the hidden layer is empty, a filler comes from the front after all.
        [[unroll]] for (int i = 0; i < run_length; i++) {
            bool has_hidden = has_surface(HIDDEN, motion_texel(HIDDEN, pixel_offset_by(offset_of(sources[i]))));
            sources[i] &= has_hidden ? ~0u : ~pack_source(HIDDEN, vec2(0.0));
        }
    }
}

void main() {
    ivec2 pixel = ivec2(CENTRE);
    own_texel = motion_texel(FRONT, pixel);
    own_nearness = nearness_at(FRONT, pixel);
    own_moves = moves(ends_of(own_texel));
    uint backdrop = own_moves ? backdrop_score(pixel, own_texel) : FILLER;

    Sum moving = NO_TAPS;
    bool saw_others = false;
    // A side in which nothing moves here is not searched, and all its taps are still.
    float still_taps = taps_per_side * (1 - sides.y + sides.x);
    side = sides.x;
    first_s = first_tap_s(side);
    do {
        search_run();
        [[unroll]] for (int i = 0; i < run_length; i++) {
            bool is_still = own_moves ? backdrop > scores[i] : sources[i] == 0u;
            float weight = is_still ? 0.0 : scores[i] == LIKELY ? LIKELY_WEIGHT : 1.0;
            add_tap(moving, colour_of(sources[i], scores[i]), weight);
            still_taps += float(is_still);
            saw_others = saw_others || scores[i] != FOUND + own_nearness;
        }
        first_s += run_length * spacing;
        side += int(first_s > 1.0);
        first_s = first_s > 1.0 ? first_tap_s(side) : first_s;
    } while (side <= sides.y);

    float per_tap = 1.0 / max(moving.weight + still_taps, 1.0);
    bool saw_fastest = !is_much_slower(squared_length(fastest_hit), squared_length(fastest_in_front));
    vec2 velocity = saw_fastest ? fastest_hit : fastest_in_front;
    bool is_shielded = is_much_slower(squared_length(velocity), fastest_of_all);
    result = pack_sparse(Sparse(moving.colour * per_tap, moving.weight * per_tap, velocity * spacing, saw_fastest,
                                is_shielded, saw_others, own_moves, backdrop != FILLER));
}
