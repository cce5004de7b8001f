// An equirectangular environment. Its atlas has a row of small bands, and the sharp picture below them. The bands are
// filtered for evenly rising roughness, and the last is the irradiance. Each picture has one more texel at either side,
// where it wraps.

layout(set = 0, binding = BIND_ENVIRONMENT) uniform sampler2D environment_atlas;

const bool HAS_ENVIRONMENT = (LIGHTS & LIGHTS_ENVIRONMENT) != 0;
const vec2 BAND_PX = vec2(ENVIRONMENT_BAND_WIDTH, ENVIRONMENT_BAND_WIDTH / 2);

vec2 panorama_uv(vec3 direction) {
    const float PI = 3.14159265;
    // The offset keeps atan defined at the poles.
    return vec2(0.5 + atan(direction.x, 1e-9 - direction.z) / (2.0 * PI), acos(clamp(direction.y, -1.0, 1.0)) / PI);
}

// Rung 0 is the sharp picture, and the bands follow.
vec3 environment_at(vec2 uv, float rung) {
    vec2 size = rung > 0.0 ? BAND_PX : environment_px.xy;
    vec2 corner = rung > 0.0 ? vec2((rung - 1.0) * (BAND_PX.x + 2.0), 0.0) : vec2(0.0, BAND_PX.y);
    vec2 texel = vec2(1.0 + uv.x * size.x, clamp(uv.y * size.y, 0.5, size.y - 0.5));
    return textureLod(environment_atlas, (corner + texel) / environment_px.zw, 0.0).rgb;
}

vec3 environment_radiance(vec3 direction, float roughness) {
    vec2 uv = panorama_uv(direction);
    float place = min(roughness, 0.999) * (ENVIRONMENT_BANDS - 1), rung = floor(place);
    // A lobe's width goes with the square of the roughness.
    float share = (place * place - rung * rung) / (2.0 * rung + 1.0);
    return mix(environment_at(uv, rung), environment_at(uv, rung + 1.0), share);
}

vec3 environment_irradiance(vec3 normal) {
    return environment_at(panorama_uv(normal), ENVIRONMENT_BANDS);
}
