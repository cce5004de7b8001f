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

const float STREAK_COVERAGE_STEPS = 16383.0;

// 64 bits, or 128 where alpha is blurred. A texel of zeros is an open surface with no streak.
uvec4 pack_streak(Streak streak) {
    vec4 colour = clamp(streak.colour, -LARGEST_HALF, LARGEST_HALF);
    uint rest = uint(ceil(streak.coverage * STREAK_COVERAGE_STEPS - 1e-3)) | uint(streak.surface) << 14;
    uint blue = packHalf2x16(vec2(colour.b, 0.0)), alpha = packHalf2x16(vec2(colour.a, 0.0));
    return uvec4(packHalf2x16(colour.rg), blue | rest << 16, alpha, 0u);
}

Streak unpack_streak(uvec4 bits) {
    vec4 colour = vec4(unpackHalf2x16(bits.x), unpackHalf2x16(bits.y).x, blurs_alpha ? unpackHalf2x16(bits.z).x : 0.0);
    return Streak(colour, int(bits.y >> 16 & 0x3fffu) * (1.0 / STREAK_COVERAGE_STEPS), int(bits.y) >> 30);
}
