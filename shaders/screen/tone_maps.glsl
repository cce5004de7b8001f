// From unbounded linear light to the range of a display, still linear.

// Khronos PBR Neutral. It subtracts a dielectric's base reflectance and leaves colour unchanged up to the knee. Above
// that, it compresses the brightest channel towards 1 and desaturates towards white.
vec3 neutral(vec3 colour) {
    const float REFLECTED = 0.04, KNEE = 0.8 - REFLECTED, HEADROOM = 1.0 - KNEE, WHITENING = 0.15;
    float toe = min(min(colour.r, colour.g), min(colour.b, 2.0 * REFLECTED));
    colour -= toe - toe * toe / (4.0 * REFLECTED);
    float brightest = max(max(colour.r, colour.g), max(colour.b, KNEE));
    float bent = 1.0 - HEADROOM * HEADROOM / (brightest + HEADROOM - KNEE);
    return mix(vec3(bent), colour * (bent / brightest), 1.0 / (WHITENING * (brightest - bent) + 1.0));
}

// AgX, with the constants that Filament and three.js use to match Blender: an S-curve over 16.5 stops, on primaries
// inset from Rec. 2020 so that bright colours turn white. The curve is Benjamin Wrensch's polynomial fit.
vec3 agx(vec3 colour) {
    const mat3 WIDE_FROM_SRGB = mat3(0.6274, 0.0691, 0.0164, 0.3293, 0.9195, 0.0880, 0.0433, 0.0113, 0.8956);
    const mat3 SRGB_FROM_WIDE = mat3(1.6605, -0.1246, -0.0182, -0.5876, 1.1329, -0.1006, -0.0728, -0.0083, 1.1187);
    const mat3 DRAW_IN = mat3(0.856627, 0.137319, 0.111898, 0.095121, 0.761242, 0.076799, 0.048252, 0.101439, 0.811302);
    const mat3 LET_OUT = mat3(1.127101, -0.14133, -0.14133, -0.110607, 1.157824, -0.110607, -0.016494, -0.016494, 1.251936);
    const float BLACK = 0.18 / 1024.0, STOPS = 16.5;
    vec3 x = min(log2(max(DRAW_IN * WIDE_FROM_SRGB * colour / BLACK, 1.0)) / STOPS, 1.0);
    vec3 curved = (((((15.5 * x - 40.14) * x + 31.96) * x - 6.868) * x + 0.4298) * x + 0.1191) * x - 0.00232;
    return SRGB_FROM_WIDE * pow(max(LET_OUT * curved, 1e-9), vec3(2.2));
}
