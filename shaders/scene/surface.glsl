// How a surface reflects a light, and its surroundings. Directions are in world space.

const bool HAS_SHEEN = (FEATURES & DRAW_SHEEN) != 0;
const bool HAS_COAT = (FEATURES & DRAW_CLEAR_COAT) != 0;
const vec3 DIELECTRIC = vec3(0.04);

struct Surface {
    // Relative to the camera.
    vec3 position;
    vec3 facet;
    // Without the normal map, and with it.
    vec3 plain_normal;
    vec3 normal;
    vec3 to_eye;
    vec3 diffuse;
    vec3 reflectance;
    float roughness;
    // Its colour and roughness.
    vec4 sheen;
    // Its strength and roughness.
    vec2 coat;
};

// Bumps that turn away from the eye would really be hidden behind the others, so they do not count as grazing.
float facing_eye_of(Surface surface) {
    return max(max(dot(surface.normal, surface.to_eye), dot(surface.plain_normal, surface.to_eye)), 1e-3);
}

float fifth_power(float x) {
    return x * x * (x * x) * x;
}

// GGX's distribution times its visibility.
float highlight(vec3 normal, vec3 halfway, float facing_light, float facing_eye, float roughness) {
    float facing_half = max(dot(normal, halfway), 0.0), alpha = max(roughness * roughness, 0.02);
    float spread = facing_half * facing_half * (alpha * alpha - 1.0) + 1.0;
    float visibility = 0.5 / mix(2.0 * facing_light * facing_eye, facing_light + facing_eye, alpha);
    return alpha * alpha / (spread * spread) * visibility;
}

// Roughly how much of the light a white sheen reflects. It grows towards the rim.
float sheen_albedo(Surface surface) {
    float turned_away = 1.0 - min(facing_eye_of(surface), 1.0);
    return mix(0.6 * fifth_power(turned_away), 0.16 + 0.45 * turned_away * turned_away, surface.sheen.a);
}

// Lays the sheen's light over the base's, and the clear coat's over both. Each takes from what is beneath it.
vec3 layered(Surface surface, vec3 base, vec3 sheen, vec3 coat) {
    if (HAS_SHEEN) {
        vec3 colour = surface.sheen.rgb;
        base = base * (1.0 - max(colour.r, max(colour.g, colour.b)) * sheen_albedo(surface)) + colour * sheen;
    }
    float turned_away = 1.0 - clamp(dot(surface.plain_normal, surface.to_eye), 0.0, 1.0);
    return HAS_COAT ? mix(base, coat, surface.coat.x * mix(DIELECTRIC, vec3(1.0), fifth_power(turned_away))) : base;
}

// Lambert plus GGX, times the cosine. The sheen is Estevez and Kulla's distribution, with Neubelt's visibility.
vec3 reflected(Surface surface, vec3 to_light) {
    vec3 halfway = normalize(to_light + surface.to_eye);
    float facing_light = max(dot(surface.normal, to_light), 0.0), facing_eye = facing_eye_of(surface);
    float gloss = highlight(surface.normal, halfway, facing_light, facing_eye, surface.roughness), sheen = 0.0, coat = 0.0;
    if (HAS_SHEEN) {
        float exponent = 1.0 / max(surface.sheen.a * surface.sheen.a, 0.01), facing_half = dot(surface.normal, halfway);
        sheen = (1.0 + 0.5 * exponent) * pow(max(1.0 - facing_half * facing_half, 1e-6), 0.5 * exponent);
        sheen *= facing_light / (4.0 * (facing_light + facing_eye - facing_light * facing_eye));
    }
    if (HAS_COAT) {
        vec2 facing = max(vec2(dot(surface.plain_normal, to_light), dot(surface.plain_normal, surface.to_eye)), vec2(0.0, 1e-3));
        coat = facing.x * highlight(surface.plain_normal, halfway, facing.x, facing.y, surface.coat.y);
    }
    return layered(surface, facing_light * (surface.diffuse + surface.reflectance * gloss), vec3(sheen), vec3(coat));
}

// What a mirror of this roughness shows. The sky has no filtered copies, so it fades to its irradiance.
vec4 mirrored(vec3 normal, vec3 to_eye, float roughness, vec4 irradiance) {
    vec3 way = reflect(-to_eye, normal);
    if (!HAS_ENVIRONMENT) {
        return mix(vec4(sky_radiance(way), 0.0), irradiance, roughness);
    }
    // A pixel sees all the directions that the mirror turns through across it, which widens a rough lobe. On polished
    // metal mips do that instead: a lobe's long tail would put a speckled halo round a strong lamp.
    const float FIRST_BANDS_ALPHA = 1.0 / ((ENVIRONMENT_BANDS - 1) * (ENVIRONMENT_BANDS - 1));
    float alpha = roughness * roughness, pixel_radians = sqrt(length(dFdx(way)) * length(dFdy(way)));
    float widening = 0.25 * length(fwidth(way)) * smoothstep(0.0, FIRST_BANDS_ALPHA, alpha);
    // A rough lobe leans to the normal.
    return environment_radiance(normalize(mix(way, normal, 0.9 * alpha)), sqrt(length(vec2(alpha, widening))), pixel_radians);
}

// The light that the surface sends to the eye, given what it and its coat mirror.
vec3 reflected_surroundings(Surface surface, vec3 irradiance, vec3 radiance, vec3 coat) {
    float facing_eye = facing_eye_of(surface), roughness = surface.roughness;
    vec3 base;
    if (HAS_ENVIRONMENT) {
        // The split sum's second half, by Karis's fit. Light that scatters again among the microfacets is added as
        // Fdez-Aguera does it, so that a white surface loses none.
        vec4 fit = roughness * vec4(-1.0, -0.0275, -0.572, 0.022) + vec4(1.0, 0.0425, 1.04, -0.04);
        vec2 terms = vec2(-1.04, 1.04) * (min(fit.x * fit.x, exp2(-9.28 * facing_eye)) * fit.x + fit.y) + fit.zw;
        vec3 once = surface.reflectance * terms.x + terms.y, mean = mix(surface.reflectance, vec3(1.0), 1.0 / 21.0);
        vec3 kept = mean * (1.0 - terms.x - terms.y), again = once * kept / (1.0 - kept);
        base = once * radiance + (again + surface.diffuse * (1.0 - once - again)) * irradiance;
    } else {
        vec3 fresnel = mix(surface.reflectance, max(surface.reflectance, 1.0 - roughness), fifth_power(1.0 - facing_eye));
        base = surface.diffuse * irradiance + fresnel * radiance;
    }
    return layered(surface, base, irradiance * sheen_albedo(surface), coat) * ambient_gain;
}

// A panorama's sun is left out, and goes to `from_sun`.
vec3 ambient_light(Surface surface, out vec3 from_sun) {
    vec4 irradiance = sky_irradiance(surface.normal);
    vec4 radiance = mirrored(surface.normal, surface.to_eye, surface.roughness, irradiance);
    vec4 coat = HAS_COAT ? mirrored(surface.plain_normal, surface.to_eye, surface.coat.y, irradiance) : vec4(0.0);
    from_sun = HAS_PANORAMAS_SUN ? reflected_surroundings(surface, sun_in(irradiance), sun_in(radiance), sun_in(coat)) : vec3(0.0);
    return reflected_surroundings(surface, irradiance.rgb, radiance.rgb, coat.rgb);
}
