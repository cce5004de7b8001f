// What passes from the resolve, at a reduced size, to compose.frag.
struct Streak {
    // Premultiplied by its coverage.
    vec4 colour;
    float coverage;
    int surface;
};

// The pixel's own surface, in order of how much it is blurred. It is still, and in front of a streak that passes; or it
// is still; or it moves, and the colour is then complete.
const int SHIELDED = -1, OPEN = 0, MOVING = 1;

// A streak is stored as its colour, and one half float for the rest: twice the surface, plus the coverage. So a texel
// of zeros is an open surface with no streak, and the sampler can blend texels of one surface. Alpha has its own image.
vec4 pack_streak(Streak streak) {
    // The faintest trace of something bright still counts as coverage.
    const float STEPS = 512.0;
    float coverage = ceil(min(streak.coverage, 1.0) * STEPS - 1e-4) / STEPS;
    return vec4(clamp(streak.colour.rgb, -LARGEST_HALF, LARGEST_HALF), 2.0 * streak.surface + coverage);
}

Streak unpack_streak(vec4 texel, float alpha) {
    float surface = floor(0.5 * texel.a);
    return Streak(vec4(texel.rgb, alpha), texel.a - 2.0 * surface, int(surface));
}
