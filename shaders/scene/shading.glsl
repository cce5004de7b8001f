// What a surface gives back of the lights and the sky. Directions are along the world's axes.
#include "scene/lights.glsl"
#include "scene/shadows.glsl"
#include "scene/sky.glsl"

struct Surface {
    // From the camera.
    vec3 position;
    vec3 facet;
    vec3 normal;
    vec3 to_eye;
    vec3 diffuse;
    vec3 reflectance;
    float roughness;
};

// Lambert plus GGX, times the cosine.
vec3 reflected(Surface surface, vec3 to_light) {
    float facing_light = max(dot(surface.normal, to_light), 0.0), facing_eye = max(dot(surface.normal, surface.to_eye), 1e-3);
    float facing_half = max(dot(surface.normal, normalize(to_light + surface.to_eye)), 0.0);
    float alpha = max(surface.roughness * surface.roughness, 0.02);
    float spread = facing_half * facing_half * (alpha * alpha - 1.0) + 1.0;
    float visibility = 0.5 / mix(2.0 * facing_light * facing_eye, facing_light + facing_eye, alpha);
    float highlight = alpha * alpha / (spread * spread) * visibility;
    return facing_light * (surface.diffuse + surface.reflectance * highlight);
}

// Also gives what it would be with no shadows.
vec3 direct_light(Surface surface, out vec3 if_clear) {
    vec3 sum = vec3(0.0);
    if_clear = vec3(0.0);
    int index = 0;
    do {
        vec3 to_light, arriving = light_arriving(lights[index], surface.position, to_light);
        vec3 clear = arriving * reflected(surface, to_light);
        if (clear.r + clear.g + clear.b > 0.0) {
            if_clear += clear;
            sum += clear * unshadowed(lights[index], surface.position, surface.facet);
        }
    } while ((LIGHTS & LIGHTS_MANY) != 0 && ++index < light_count);
    return sum;
}

// The sky's reflection fades to its irradiance with roughness.
vec3 ambient_light(Surface surface) {
    float turned_away = 1.0 - max(dot(surface.normal, surface.to_eye), 1e-3), grazing = turned_away * turned_away;
    vec3 fresnel = mix(surface.reflectance, max(surface.reflectance, 1.0 - surface.roughness), grazing * grazing * turned_away);
    vec3 irradiance = sky_irradiance(surface.normal);
    vec3 mirrored = mix(sky_radiance(reflect(-surface.to_eye, surface.normal)), irradiance, surface.roughness);
    return (surface.diffuse * irradiance + fresnel * mirrored) * ambient_gain;
}

// The backdrop, dimmed by the share of its light that shadows take from a level floor.
vec4 caught_shadow(vec3 position) {
    const vec3 UP = vec3(0.0, 1.0, 0.0);
    vec3 if_clear, direct = direct_light(Surface(position, UP, UP, UP, vec3(1.0), vec3(0.0), 1.0), if_clear);
    vec3 lost = (if_clear - direct) / (if_clear + sky_irradiance(UP) * ambient_gain + 1e-4);
    vec4 behind = backdrop();
    return vec4(behind.rgb * (1.0 - lost), max(behind.a, dot(lost, vec3(1.0 / 3.0))));
}
