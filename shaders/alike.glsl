// The one test of whether two things move alike. Both are given as offsets in pixels over the same time.
//
// The filters sample whole pixels, so a difference of about half a pixel cannot show. Beyond that, what matters is the
// difference as a share of the motion, because a longer streak hides a larger error.
bool move_alike(vec4 a, vec4 b, float share) {
    const float UNSEEN_PX = 0.6;
    float allowed = UNSEEN_PX * UNSEEN_PX + share * share * dot(a, a);
    // Compared as bits, so that NaN is alike to nothing even under fast math.
    return floatBitsToUint(dot(a - b, a - b)) < floatBitsToUint(allowed);
}

bool move_alike(vec2 a, vec2 b, float share) {
    return move_alike(vec4(a, 0.0, 0.0), vec4(b, 0.0, 0.0), share);
}

// The same, but what is still is never one with what moves, so that it can stay exact.
bool move_as_one(vec2 a, vec2 b, float share) {
    return move_alike(a, b, share) && (a == vec2(0.0)) == (b == vec2(0.0));
}

// Less than half as fast. Both speeds are squared.
bool is_much_slower(float speed, float other) {
    return 4.0 * speed < other;
}

// The share for two motions that were both measured, as in neighbouring pixels of one surface.
const float MEASURED = 0.12;
// The share where one is only predicted, from a tile's seed or from the previous frame.
const float PREDICTED = 0.22;
// The share for two parts of one body that lie some way apart.
const float NEIGHBOURLY = 0.5;
