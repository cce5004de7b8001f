// A seed is a guess at where a moving surface comes from, for every pixel of a tile over one side of the exposure.
struct Seed {
    // What is at the tile's centre at s set off from `centre - velocity_until(path, s) * s`.
    Path path;
    // How that velocity changes for each pixel away from the centre, so that one seed serves a whole wheel.
    mat2 slope;
    uint nearness;
};

const float STEEPEST_SLOPE = 2.0;

// A path is stored as its mean velocity over the first half, and its bend as a share of this. That holds a start from
// rest as well as a stop.
float longest_bend(vec2 mean) {
    return 2.5 * (abs(mean.x) + abs(mean.y)) + 4.0;
}

uvec4 pack_seed(Seed seed) {
    vec2 mean = velocity_until(seed.path, 0.5), bend = seed.path.bend / longest_bend(mean);
    return uvec4(packHalf2x16(mean), packSnorm2x16(bend),
                 packSnorm4x8(vec4(seed.slope[0], seed.slope[1]) / STEEPEST_SLOPE), seed.nearness);
}

Seed unpack_seed(uvec4 bits) {
    vec2 mean = unpackHalf2x16(bits.x);
    vec4 slope = unpackSnorm4x8(bits.z) * STEEPEST_SLOPE;
    vec2 bend = unpackSnorm2x16(bits.y) * longest_bend(mean);
    return Seed(Path(mean - 0.5 * bend, bend), mat2(slope.xy, slope.zw), bits.w);
}

// Its bit in SEED_COUNTS. Most seeds go straight, and the search then need not read their curves.
uint curves_bit(int side, int seed) {
    return 1u << 4 * SLOTS + side * SEEDS_PER_SLOT + seed;
}

int first_word_of_seed(int slot, int seed) {
    return SEEDS + 4 * (slot * SEEDS_PER_SLOT + seed);
}
