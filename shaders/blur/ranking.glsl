// Of all the motions in a tile, only a few can be searched for. They are chosen by rankings, because the winner of a
// ranking is a maximum, which threads can find in any order.
//
// Four rankings take the motion that goes furthest right, down, left and up. That keeps the extremes, but loses the
// middle one of three speeds along a line. So four more take the fastest in a band of speed, each 1.41 times as fast as
// the last, and repeating.

// A motion's score in each ranking, from 1 to 4095; it has 0 in the bands that it is not in.
void rank(vec2 velocity, out uvec4 by_direction, out uvec4 by_speed) {
    vec2 share = clamp(velocity / reach_px, -1.0, 1.0);
    // The square root keeps slow motions apart.
    share = sign(share) * sqrt(abs(share));
    by_direction = uvec4(vec4(share, -share) * 2046.0 + 2048.5);
    // The exponent of the squared speed counts the bands, and its fraction is the place within one.
    uint bits = floatBitsToUint(squared_length(velocity));
    by_speed = uvec4(equal(uvec4(bits >> 23 & 3u), uvec4(0, 1, 2, 3))) * (bits >> 19 & 0xfffu | 1u);
}

// FXC, Direct3D's older compiler, copes badly with a vector that is indexed by a variable.
uint component_of(uvec4 entries, int nth) {
    return nth < 2 ? (nth == 0 ? entries.x : entries.y) : (nth == 2 ? entries.z : entries.w);
}

// How alike a ranking's winner must be to an earlier one to be dropped. A band's is kept only if a search for the
// earlier one would not find it.
float share_to_drop(int ranking) {
    return ranking < 4 ? MEASURED : PREDICTED;
}
