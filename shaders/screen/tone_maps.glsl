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

// Blender's AgX: an S-curve over 16.5 stops, on primaries that are drawn in so that bright colours turn white. Blender
// uses a table. These numbers are a least-squares fit to its output for random colours, which they miss by 0.3 levels
// on average, and by up to 24 for a few pure, bright ones.
vec3 agx(vec3 colour) {
    const mat3 DRAW_IN = mat3(0.5685, 0.1218, 0.0922, 0.3371, 0.758, 0.1877, 0.0944, 0.1202, 0.7201);
    const mat3 LET_OUT = mat3(1.8514, -0.2346, -0.1785, -0.7063, 1.2828, -0.2674, -0.1451, -0.0482, 1.4459);
    const float BLACK = 0.18 / 1024.0, STOPS = 16.5, SLOPE = 2.3843;
    const vec2 PIVOT = vec2(0.6078, 0.4927);
    // How far the toe and the shoulder would level off from the pivot, and how sharply they bend.
    const vec2 LIMITS = vec2(0.5651, 0.7095), BENDS = vec2(1.531, 1.5106);
    vec3 straight = SLOPE * (min(log2(max(DRAW_IN * colour / BLACK, 1.0)) / STOPS, 1.0) - PIVOT.x);
    vec3 limit = mix(LIMITS.xxx, LIMITS.yyy, step(0.0, straight)), bend = mix(BENDS.xxx, BENDS.yyy, step(0.0, straight));
    vec3 curved = PIVOT.y + straight / pow(1.0 + pow(max(abs(straight) / limit, 1e-9), bend), 1.0 / bend);
    return LET_OUT * pow(max(curved, 1e-9), vec3(2.4));
}
