// What `reconstruct` remembers of the previous frame: velocity in x, colour in y.

layout(binding = BIND_HISTORY) uniform usampler2D history_image;

const float LARGEST_HALF = 60000.0;

uint pack_velocity(vec2 velocity_px) {
    return packHalf2x16(clamp(velocity_px, -LARGEST_HALF, LARGEST_HALF));
}

// The top 11, 11 and 10 bits of three positive half floats.
uint pack_colour(vec3 colour) {
    colour = is_finite(colour.r + colour.g + colour.b) ? clamp(colour, 0.0, LARGEST_HALF) : vec3(0.0);
    uint red_green = (packHalf2x16(colour.rg) & 0x7fff7fffu) + 0x00080008u;
    uint blue = (packHalf2x16(colour.bb) & 0x7fffu) + 0x10u;
    return (red_green >> 4 & 0x7ffu) | (red_green >> 20) << 11 | (blue >> 5) << 22;
}

vec3 unpack_colour(uint bits) {
    return vec3(unpackHalf2x16((bits & 0x7ffu) << 4 | (bits >> 11 & 0x7ffu) << 20), unpackHalf2x16((bits >> 22) << 5).x);
}
