// The search: which surface is in front at this pixel, at this instant?
//
// A surface is here at s if it set off from `centre - pace * s`. The pixel's own pace and the tile's seeds are
// guesses at that pace. A guess is followed to its source, and is a hit if the surface there has that pace. The
// nearest hit wins. Instants go in runs, which share the work of setting up each guess.

// A hit may be off by this many pixels, and by a share of its pace.
const float HIT_PX = 0.6;
const float HIT_SHARE = 0.15;
// A miss this close is probably the right surface, turning or growing. `layered` then follows that surface's own
// path instead. `reconstruct` saves the second search by allowing more to anything that is known to turn.
const float RETRY_SHARE = 0.7;

#ifdef LAYERED
const int RUN = 3;
const bool RETRIES = true;
#else
const int RUN = 2;
const bool RETRIES = false;
#endif

// Scores order what a search finds: hits by nearness, and below them misses by distance. When nothing is here a
// mover has uncovered something unseen, and the farthest surface nearby is the best stand-in.
const uint HIT = NEAREST + 1u;

struct Find {
    uint score;
    vec2 source;
};

// A run of taps: their side, the first one's s, and the step to the next.
struct Run {
    int side;
    float s;
    float step;
};

// Follows one guess through a run. If it nearly hit, says so, and leaves the path that it met in `guess`.
bool follow(int layer, Run run, inout Path guess, float turn, bool is_own, uint own_nearness, inout Find best[RUN]) {
    vec2 sources[RUN], depth_source = centre;
    bool hits[RUN], nearly = false, mover_beyond = false;
    Path followed = guess;
    float share = RETRIES ? HIT_SHARE : 1.5 * HIT_SHARE + abs(turn) * shutter_frames * 0.5;
    for (int i = 0; i < RUN; i++) {
        float s = run.s + i * run.step;
        vec2 expected = pace(followed, s), tried = centre - expected * s;
        Path met = raw_path_at(layer, run.side, pixel_at(tried), turn);
        vec2 actual = pace(met, s) * cap(pace(met, s));
        float miss = layer == FRONT || exists(met) ? length_squared(actual - expected) : 1e30;
        float size = length_squared(expected);
        hits[i] = (miss - share * share * size) * s * s < HIT_PX * HIT_PX;
        // The hidden layer has holes, which a corrected source might fall into.
        sources[i] = hits[i] && layer == FRONT ? centre - actual * s : tried;
        // One depth serves the run: a seed's where it hits, and for the pixel's own guess what lies beyond it.
        depth_source = hits[i] != is_own ? tried : depth_source;
        mover_beyond = hits[i] ? mover_beyond : is_moving(met);
        bool close = RETRIES && !hits[i] && miss < RETRY_SHARE * RETRY_SHARE * size;
        guess = close ? met : guess;
        nearly = nearly || close;
    }
    uint nearness = nearness_at(layer, pixel_at(depth_source));
    uint hit_score = HIT + (is_own ? own_nearness : nearness);
    uint miss_score = is_own && layer == FRONT ? NEAREST - nearness : 0u;
#ifndef LAYERED
    // Two stand-ins are likelier than what the previous frame shows. Another mover just beyond the edge probably
    // goes on behind this one. And if the edge is of something nearer, this one goes on behind that, and
    // keeps its own colour.
    bool occluded = is_own && nearness > own_nearness;
    miss_score = occluded || (is_own && mover_beyond) ? HIT : miss_score;
    for (int i = 0; i < RUN; i++) {
        sources[i] = occluded && !hits[i] ? centre : sources[i];
    }
#endif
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
