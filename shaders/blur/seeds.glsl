// A seed is a mover's pace and turn in 32 bits: x, y and turn, in 12, 12 and 8. It is never 0, nor all ones.

const int SLICES = 2 * SLICES_PER_SIDE;

int seed_slot(int layer, int side, int slice) {
    return layer * SLICES + side * SLICES_PER_SIDE + slice;
}

uint pack_seed(vec2 pace, float turn) {
    uvec3 bits = uvec3(vec3(pace / reach_px * 2046.0 + 2048.5, turn / SHARPEST_TURN * 127.0 + 128.5));
    return bits.x << 20 | bits.y << 8 | bits.z;
}

vec2 seed_pace(uint seed) {
    return vec2(ivec2(seed >> 20, seed >> 8 & 0xfffu) - 2048) * (reach_px / 2046.0);
}

float seed_turn(uint seed) {
    return (int(seed & 0xffu) - 128) * (SHARPEST_TURN / 127.0);
}

// So that seeds sort by y.
uint swap_axes(uint seed) {
    return (seed >> 8 & 0xfffu) << 20 | (seed >> 20) << 8 | seed & 0xffu;
}

// Whether a search from one pace would also find the surface that has the other.
bool are_alike(vec2 a, vec2 b) {
    return length_squared(a - b) < 0.25 + alike_share * alike_share * length_squared(a);
}
