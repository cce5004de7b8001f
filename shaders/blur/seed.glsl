// A seed is a guess at where a moving surface comes from, for every pixel of a tile over one side of the exposure.
struct Seed {
    // What is at the tile's centre at s set off from `centre - velocity_until(path, s) * s`.
    Path path;
    // How that velocity changes for each pixel away from the centre, so that one seed serves a whole wheel.
    mat2 slope;
    float turn;
    uint nearness;
};

const float STEEPEST_SLOPE = 2.0;

// The bend is stored as a share of this.
float longest_bend(vec2 start) {
    return 2.0 * (abs(start.x) + abs(start.y)) + 4.0;
}

uvec4 pack_seed(Seed seed) {
    vec2 bend = seed.path.bend / longest_bend(seed.path.start);
    return uvec4(packHalf2x16(seed.path.start), packSnorm4x8(vec4(bend, seed.turn / SHARPEST_TURN, 0.0)),
                 packSnorm4x8(vec4(seed.slope[0], seed.slope[1]) / STEEPEST_SLOPE), seed.nearness);
}

Seed unpack_seed(uvec4 bits) {
    vec2 start = unpackHalf2x16(bits.x);
    vec4 curve = unpackSnorm4x8(bits.y), slope = unpackSnorm4x8(bits.z) * STEEPEST_SLOPE;
    return Seed(Path(start, curve.xy * longest_bend(start)), mat2(slope.xy, slope.zw), curve.z * SHARPEST_TURN, bits.w);
}

int first_word_of_seed(int slot, int seed) {
    return SEEDS + 4 * (slot * SEEDS_PER_SLOT + seed);
}
