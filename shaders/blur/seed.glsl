// A guess at a mover's pace, for every pixel of a tile in the middle of one slice.
struct Seed {
    vec2 pace;
    // How the pace changes from the tile's centre outwards, so that one seed serves a whole wheel.
    mat2 slope;
    Trend trend;
};

const float STEEPEST_SLOPE = 1.0;

// A share from -1 to 1, as a signed field.
uint field(float share, int first_bit, int bits) {
    return bitfieldInsert(0u, uint(int(round(clamp(share, -1.0, 1.0) * ((1 << bits - 1) - 1)))), first_bit, bits);
}

float share_in(uint word, int first_bit, int bits) {
    return (int(word << 32 - first_bit - bits) >> 32 - bits) * (1.0 / ((1 << bits - 1) - 1));
}

uvec2 pack_seed(Seed seed) {
    vec2 pace = seed.pace / reach_px;
    vec4 slope = vec4(seed.slope[0], seed.slope[1]) / STEEPEST_SLOPE;
    return uvec2(field(pace.x, 0, 12) | field(pace.y, 12, 12) | field(seed.trend.turn / SHARPEST_TURN, 24, 8),
                 field(slope.x, 0, 7) | field(slope.y, 7, 7) | field(slope.z, 14, 7) | field(slope.w, 21, 7) |
                     field(2.0 * seed.trend.fade, 28, 4));
}

Seed unpack_seed(uvec2 words) {
    vec4 slope = vec4(share_in(words.y, 0, 7), share_in(words.y, 7, 7), share_in(words.y, 14, 7), share_in(words.y, 21, 7));
    return Seed(vec2(share_in(words.x, 0, 12), share_in(words.x, 12, 12)) * reach_px, mat2(slope * STEEPEST_SLOPE),
                Trend(share_in(words.x, 24, 8) * SHARPEST_TURN, 0.5 * share_in(words.y, 28, 4)));
}
