// An equirectangular environment. Its atlas has a row of small bands, the sharp picture below them, and last a row of
// that picture's mips. The bands are filtered for evenly rising roughness, and the last is the irradiance. Each picture
// has one more texel at either side, where it wraps. A panorama's sun is kept apart in alpha, so that it can be shadowed.

layout(set = 0, binding = BIND_ENVIRONMENT) uniform sampler2D environment_atlas;

const bool HAS_ENVIRONMENT = (LIGHTS & LIGHTS_ENVIRONMENT) != 0;
const bool HAS_PANORAMAS_SUN = (LIGHTS & LIGHTS_PANORAMAS_SUN) != 0;
const float PI = 3.14159265;
const vec2 BAND_PX = vec2(ENVIRONMENT_BAND_WIDTH, ENVIRONMENT_BAND_WIDTH / 2);

vec2 panorama_uv(vec3 direction) {
    // The offset keeps atan defined at the poles.
    return vec2(0.5 + atan(direction.x, 1e-9 - direction.z) / (2.0 * PI), acos(clamp(direction.y, -1.0, 1.0)) / PI);
}

vec3 sun_in(vec4 environment) {
    return HAS_PANORAMAS_SUN ? environment.a * panoramas_sun_tint : vec3(0.0);
}

vec4 atlas_at(vec2 uv, vec2 corner_px, vec2 size_px) {
    vec2 texel = vec2(1.0 + uv.x * size_px.x, clamp(uv.y * size_px.y, 0.5, size_px.y - 0.5));
    return textureLod(environment_atlas, (corner_px + texel) / environment_px.zw, 0.0);
}

// Level 0 is the sharp picture.
vec4 environment_mip(vec2 uv, int mip) {
    ivec2 sharp_px = ivec2(environment_px.xy);
    int before = max(mip - 1, 0);
    vec2 corner_px = vec2(sharp_px.x - (sharp_px.x >> before) + 2 * before, BAND_PX.y + (mip > 0 ? sharp_px.y : 0));
    return atlas_at(uv, corner_px, vec2(max(sharp_px >> mip, 1)));
}

vec4 environment_band(vec2 uv, float band) {
    return atlas_at(uv, vec2(band * (BAND_PX.x + 2.0), 0.0), BAND_PX);
}

// `pixel_radians` is how far the direction turns from one pixel to the next.
vec4 environment_radiance(vec3 direction, float roughness, float pixel_radians) {
    vec2 uv = panorama_uv(direction);
    // Rung 0 is the sharp picture, and the bands follow.
    float place = min(roughness, 0.999) * (ENVIRONMENT_BANDS - 1), rung = floor(place);
    vec4 sharper;
    if (rung > 0.0) {
        sharper = environment_band(uv, rung - 1.0);
    } else {
        // One level finer than the pixel, as bilinear filtering widens a texel to two.
        float last = floor(log2(max(environment_px.x / ENVIRONMENT_LEAST_MIP_WIDTH, 1.0)) + 1e-4);
        float mip = min(log2(max(pixel_radians * environment_px.x / (4.0 * PI), 1.0)), last);
        sharper = mix(environment_mip(uv, int(mip)), environment_mip(uv, int(ceil(mip))), fract(mip));
    }
    // A lobe's width goes with the square of the roughness.
    return mix(sharper, environment_band(uv, rung), (place * place - rung * rung) / (2.0 * rung + 1.0));
}

vec4 environment_irradiance(vec3 normal) {
    return environment_band(panorama_uv(normal), ENVIRONMENT_BANDS - 1);
}
