// The search: which surface is in front at this pixel, at this instant?
//
// A surface is here at s if it set off from `centre - pace * s`. The tile's seeds and the pixel's own pace are
// guesses at that pace. A guess is followed to its source, and is a hit if the surface there has that pace. The
// nearest hit wins. Instants go in runs, which share the work of setting up each guess.

#ifndef RUNL
#define RUNL 4
#endif
#ifndef HITPX
#define HITPX 0.6
#endif
const int RUN = IS_SHORT ? 2 : RUNL;
const int LONGEST_RUN = RUNL;
// A hit may be off by this many pixels, besides its share of the pace.
const float HIT_PX = HITPX;

// A run of taps: their slice, the first one's s, and the step to the next.
struct Run {
    int slice;
    float s;
    float step;
};

int side_of(Run run) {
    return run.slice / SLICES_PER_SIDE;
}

// The best that a tap has found.
struct Find {
    uint score;
    uint source;
};

// A source is a layer and an offset from the pixel; the pixel itself is 0. Short streaks keep fractions.
const float SOURCE_STEPS = IS_SHORT ? 16.0 : 1.0;

uint pack_source(int layer, vec2 offset_px) {
    ivec2 steps = ivec2(roundEven(offset_px * SOURCE_STEPS));
    return steps.y << 17 | layer << 16 | steps.x & 0xffff;
}

int source_layer(uint source) {
    return int(source >> 16 & 1u);
}

vec2 source_position(uint source) {
    return centre + vec2(int(source << 16) >> 16, int(source) >> 17) / SOURCE_STEPS;
}

// The pixel's own surface.
struct Own {
    Path path;
    float turn;
    uint nearness;
};

// Follows one guess through a run. Where the pixel's own guess misses, its surface has left, and the guess leaves
// a stand-in for what that uncovers.
void follow(int layer, Run run, vec2 guess, float turn, bool is_own, uint own_nearness, inout Find best[LONGEST_RUN]) {
    uint sources[LONGEST_RUN];
    bool hits[LONGEST_RUN];
    ivec2 depth_pixel = ivec2(centre);
    float leeway = HIT_SHARE * HIT_SHARE * length_squared(guess);
    for (int i = 0; i < RUN; i++) {
        float s = run.s + i * run.step;
        ivec2 tried = pixel_at(centre - guess * s);
        vec2 met = pace(raw_path_at(layer, side_of(run), tried, turn), s);
        bool exists = layer == FRONT || met.x < 1e14;
        met *= cap(met);
        hits[i] = exists && is_below(length_squared(met - guess) * s * s, HIT_PX * HIT_PX + leeway * s * s);
        // The hidden layer has holes, which a corrected source might fall into.
        sources[i] = pack_source(layer, (hits[i] && layer == FRONT ? met : guess) * -s);
        // One depth serves the run: a seed's where it hits, and for the pixel's own guess what lies beyond it.
        depth_pixel = hits[i] != is_own ? tried : depth_pixel;
    }
    uint nearness = nearness_at(layer, depth_pixel), score = FOUND + (is_own ? own_nearness : nearness);
    // If what lies beyond the edge is nearer, this surface goes on behind it, and stays the likely one.
    bool leaves_stand_in = is_own && nearness <= own_nearness;
    for (int i = 0; i < RUN; i++) {
        bool wins = hits[i] ? score > best[i].score : leaves_stand_in && best[i].score == LIKELY;
        best[i] = wins ? Find(hits[i] ? score : STAND_IN, sources[i]) : best[i];
    }
}

// Follows each of the tile's seeds. The first that is like the pixel's own pace gives way to that, which otherwise
// comes last. A still surface can only be hit at its own pixel, so it is never searched for.
void search(int layer, Run run, Own own, inout Find best[LONGEST_RUN]) {
    int slot = layer * SLICES + run.slice, count = int(seed_counts >> 4 * slot & 15u), place = 0;
    float middle = run.s + 0.5 * (RUN - 1) * run.step;
    vec2 own_pace = pace(own.path, middle);
    bool own_is_left = layer == FRONT && is_moving(own.path);
    do {
#ifdef NOSSBO
Seed seed = unpack_seed(uvec2(index*77777+place, index));
#else
        Seed seed = unpack_seed(tiles[index].seeds[slot * SEEDS_PER_SLOT + min(place, SEEDS_PER_SLOT - 1)]);
#endif
        bool is_seed = place < count;
        vec2 guess = seed.pace + seed.slope * place_px;
        // What arrives here set off from elsewhere on the same surface, where the pace is a little different.
        vec2 own_guess = own_pace - seed.slope * own_pace * middle;
        bool is_own = own_is_left && (!is_seed || are_alike(own_guess, guess));
        guess = is_own ? is_seed ? own_guess : own_pace : guess;
        if (is_seed || is_own) {
            follow(layer, run, guess, is_own ? own.turn : seed.turn, is_own, own.nearness, best);
        }
        own_is_left = own_is_left && !is_own;
    } while (++place < count || own_is_left);
}
