// The search: which surface is in front at this pixel, at this instant?
//
// A surface is here at s if it set off from `centre - pace * s`. The tile's seeds and the pixel's own pace are
// guesses at that pace. A guess is followed to its source, and is a hit if the surface there has that pace. The
// nearest hit wins. Instants go in runs, which share the work of setting up each guess.

// A hit may be off by this many pixels, besides its share of the pace.
const float HIT_PX = 0.6;
// A near miss is off by up to this many times the square of that share.
const float NEARLY = 3.0;
// A hit that is off by more than this is moved to where its surface really set off.
const float CORRECTED_PX = 0.3;

// A run of taps: the slice whose seeds they use, the first one's s, and the step to the next.
struct Run {
    int slice;
    float s;
    float tap_step;
};

int side_of(Run run) {
    return run.slice / SLICES_PER_SIDE;
}

float middle_of(Run run) {
    return run.s + 0.5 * (RUN - 1) * run.tap_step;
}

// The best that a tap has found.
struct Find {
    uint score;
    uint source;
};

// A source is a layer and an offset from the pixel; the pixel itself is 0. Short streaks keep fractions.
const float SOURCE_STEPS = IS_SHORT ? 16.0 : 1.0;

uint pack_source(int layer, vec2 offset_px) {
    ivec2 steps = ivec2(floor(offset_px * SOURCE_STEPS + (IS_SHORT ? 0.0 : 0.5)));
    return steps.y << 17 | layer << 16 | steps.x & 0xffff;
}

int source_layer(uint source) {
    return int(source >> 16 & 1u);
}

vec2 source_offset_px(uint source) {
    return vec2(int(source << 16) >> 16, int(source) >> 17) / SOURCE_STEPS;
}

// Rounds as `pack_source` does, so that the pixel which was tested is the one that gives its colour.
ivec2 pixel_offset_by(vec2 offset_px) {
    return clamp(ivec2(gl_FragCoord.xy) + margin_px + ivec2(floor(offset_px + 0.5)), first_drawn, last_drawn);
}

// The pixel's own surface, in the middle of a run.
struct Own {
    vec2 pace;
    bool moves;
    Trend trend;
    uint nearness;
};

// At equal depths, as in a 2D scene, a mover is in front of what is still. A near hit may be the still one's.
uint score_of_hit(uint nearness, vec2 offset_px, Own own) {
    return FOUND + nearness + uint(!own.moves && squared_length(offset_px) > 4.0 * HIT_PX * HIT_PX);
}

// Follows one guess through a run. Where the pixel's own guess misses, its surface has left, and the guess leaves
// a stand-in for what that uncovers.
void follow(int layer, Run run, vec2 guess, Trend trend, bool is_own, Own own, inout Find best[RUN]) {
    uint sources[RUN];
    float depth_s = 0.0;
    bool hits[RUN], nearly_hits[RUN];
    float leeway = HIT_SHARE * HIT_SHARE * squared_length(guess);
    // A pace that is met is capped along the guess, which needs no square root for each tap.
    float furthest = reach_px * length(guess) + 1e-6;
    for (int i = 0; i < RUN; i++) {
        float s = run.s + i * run.tap_step;
        ivec2 pixel = pixel_offset_by(guess * -s);
        MotionTexel texel = motion_texel(layer, pixel);
        vec2 met = raw_pace_of(layer, side_of(run), texel, trend, middle_of(run));
        met *= furthest / max(dot(met, guess), furthest);
        float miss = squared_length(met - guess) * s * s;
        hits[i] = has_surface(layer, texel) && is_below(miss, HIT_PX * HIT_PX + leeway * s * s);
        nearly_hits[i] = HAS_HIDDEN_LAYER && is_below(miss, NEARLY * leeway * s * s);
        // A corrected source may fall on another surface, or into one of the hidden layer's holes.
        bool corrects = layer == FRONT && hits[i] && miss > CORRECTED_PX * CORRECTED_PX;
        sources[i] = pack_source(layer, (corrects ? met : guess) * -s);
        // One depth serves the run: a seed's where it hits, and for the pixel's own guess what lies beyond it.
        depth_s = hits[i] != is_own ? s : depth_s;
        // But not in the hidden layer, where the first tap may hit the backdrop, and the last a mover.
        // Settling each tap here, not in the loop below, saves a GPU registers.
        if (layer == HIDDEN) {
            uint score = score_of_hit(nearness_at(HIDDEN, pixel), guess * s, own);
            best[i] = hits[i] && score > best[i].score ? Find(score, sources[i]) : best[i];
        }
    }
    if (layer == HIDDEN) {
        return;
    }
    uint nearness = nearness_at(layer, pixel_offset_by(guess * -depth_s));
    uint score = score_of_hit(is_own ? own.nearness : nearness, guess * depth_s, own);
    // If what lies beyond the edge is nearer, this surface goes on behind it, and stays the likely one.
    bool leaves_stand_in = is_own && nearness <= own.nearness;
    for (int i = 0; i < RUN; i++) {
        bool wins = hits[i] ? score > best[i].score : leaves_stand_in && best[i].score == LIKELY;
        // A stand-in that moves much as this surface does is really there, in front of what the hidden layer holds.
        uint stand_in_score = nearly_hits[i] ? FOUND + nearness + 1u : STAND_IN;
        best[i] = wins ? Find(hits[i] ? score : stand_in_score, sources[i]) : best[i];
    }
}

// Follows each of the tile's seeds. The first that is like the pixel's own pace gives way to that, which otherwise
// comes last. A still surface can only be hit at its own pixel, so it is never searched for.
void search(int layer, Run run, inout Own own, inout Find best[RUN]) {
    int slot = layer * SLICES + run.slice, count = int(seed_counts >> 4 * slot & 15u), place = 0;
    bool own_is_left = layer == FRONT && own.moves;
    do {
        Seed seed = unpack_seed(tiles[index].seeds[slot * SEEDS_PER_SLOT + min(place, SEEDS_PER_SLOT - 1)]);
        bool is_seed = place < count;
        vec2 guess = seed.pace + seed.slope * place_px;
        // What arrives here set off from elsewhere on the same surface, where the pace is a little different.
        vec2 own_guess = own.pace - seed.slope * own.pace * middle_of(run);
        bool is_own = own_is_left && (!is_seed || are_alike(own_guess, guess));
        own.pace = is_own && is_seed ? own_guess : own.pace;
        // Where the pixel's surface goes behind another, the hidden layer must be asked at the very same pixels.
        guess = is_own || (layer == HIDDEN && own.moves && are_alike(own.pace, guess)) ? own.pace : guess;
        if (is_seed || is_own) {
            follow(layer, run, guess, is_own ? own.trend : seed.trend, is_own, own, best);
        }
        own_is_left = own_is_left && !is_own;
    } while (++place < count || own_is_left);
}
