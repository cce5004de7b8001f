// The sky, which is both backdrop and ambient light. Directions are in world space.
#include "scene/environment.glsl"

layout(set = 0, binding = BIND_CLOUDS) uniform sampler2D cloud_image;

const vec3 ZENITH = vec3(0.09, 0.25, 0.66);
const vec3 HORIZON = vec3(0.6, 0.69, 0.8);

vec3 sky_radiance(vec3 direction) {
    float haze = 1.0 - abs(direction.y);
    haze *= haze;
    return direction.y > 0.0 ? mix(ZENITH, HORIZON, haze * haze) : mix(below_horizon.rgb, HORIZON, haze * haze * haze);
}

// Divided by pi, like all light here, so it equals the radiance that a white Lambertian surface reflects. Alpha is
// as in an environment.
vec4 sky_irradiance(vec3 normal) {
    if (HAS_ENVIRONMENT) {
        return environment_irradiance(normal);
    }
    return vec4(mix(vec3(0.2, 0.18, 0.16), vec3(0.32, 0.38, 0.48), 0.5 + 0.5 * normal.y), 0.0);
}

// This pixel's view ray, in view space.
vec4 sky_direction() {
    vec2 ndc = gl_FragCoord.xy / viewport_px * 2.0 - 1.0 - jitter_ndc.xy;
    return vec4(ndc.x / sky_clip_from_view[0][0][0], ndc.y / sky_clip_from_view[0][1][1], -1.0, 0.0);
}

// What this pixel shows where there is no geometry.
vec4 backdrop() {
    vec3 direction = normalize((world_from_view * sky_direction()).xyz);
    vec2 on_cloud_deck = direction.xz / (abs(direction.y) + 0.18);
    float cloud = textureLod(cloud_image, on_cloud_deck * 0.16, 0.0).a * smoothstep(0.0, 0.15, direction.y);
    float sun = smoothstep(0.9994, 0.9997, dot(direction, to_sun.xyz));
    vec3 sky = mix(sky_radiance(direction), vec3(0.92, 0.92, 0.94), cloud) * sky_gain + sun * sun_disc.rgb;
    if ((LIGHTS & LIGHTS_ENVIRONMENT_SHOWN) != 0) {
        vec4 shown = environment_mip(panorama_uv(direction), 0);
        sky = (shown.rgb + sun_in(shown)) * sky_gain;
    }
    return vec4(background.a > 0.0 ? background.rgb : min(sky, LARGEST_HALF), backdrop_alpha);
}
