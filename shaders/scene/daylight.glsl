// The one lighting rig: a sun, and a sky that is both backdrop and ambient light. Directions are in world space.

const vec3 TO_SUN = normalize(vec3(0.3, 0.8, 0.62));
const vec3 SUN = vec3(1.0, 0.93, 0.8) * 0.72;
const vec3 ZENITH = vec3(0.09, 0.25, 0.66);
const vec3 HORIZON = vec3(0.6, 0.69, 0.8);
const vec3 GROUND = vec3(0.13, 0.13, 0.14);

vec3 sky_radiance(vec3 direction) {
    float haze = 1.0 - abs(direction.y);
    haze *= haze;
    return direction.y > 0.0 ? mix(ZENITH, HORIZON, haze * haze) : mix(GROUND, HORIZON, haze * haze * haze);
}

vec3 sky_irradiance(vec3 normal) {
    return mix(vec3(0.2, 0.18, 0.16), vec3(0.32, 0.38, 0.48), 0.5 + 0.5 * normal.y);
}

// Lambert plus GGX for the sun; the sky's reflection fades to its irradiance with roughness.
vec3 lit(vec3 base, float metallic, float roughness, float transmission, float occlusion, vec3 normal, vec3 to_eye) {
    vec3 half_way = normalize(TO_SUN + to_eye);
    float facing_sun = max(dot(normal, TO_SUN), 0.0), facing_eye = max(dot(normal, to_eye), 1e-3);
    float facing_half = max(dot(normal, half_way), 0.0);
    float alpha = max(roughness * roughness, 0.02);
    float spread = facing_half * facing_half * (alpha * alpha - 1.0) + 1.0;
    float visibility = 0.5 / mix(2.0 * facing_sun * facing_eye, facing_sun + facing_eye, alpha);
    float highlight = alpha * alpha / (spread * spread) * visibility;

    vec3 reflectance = mix(vec3(0.04), base, metallic), diffuse = base * (1.0 - metallic) * (1.0 - transmission);
    float grazing = (1.0 - facing_eye) * (1.0 - facing_eye);
    vec3 fresnel = mix(reflectance, max(reflectance, 1.0 - roughness), grazing * grazing * (1.0 - facing_eye));
    vec3 ambient = sky_irradiance(normal);
    vec3 mirrored = mix(sky_radiance(reflect(-to_eye, normal)), ambient, roughness);
    return SUN * facing_sun * (diffuse + reflectance * highlight) +
           occlusion * (diffuse * ambient + fresnel * mirrored);
}
