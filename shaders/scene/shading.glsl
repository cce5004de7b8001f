// The light that a surface reflects from the lights and the sky. Directions are in world space.
#include "scene/lights.glsl"
#include "scene/shadows.glsl"
#include "scene/sky.glsl"
#include "scene/surface.glsl"

layout(set = 0, binding = BIND_CONTACT) uniform sampler2D contact_image;

const vec3 UP = vec3(0.0, 1.0, 0.0);

// A floor's alpha is 1 minus this times its direct light. The gain keeps a dim floor's light clear of the rounding in
// that 1, which everything else needs for blending.
const float FLOOR_ALPHA_GAIN = 256.0;

float brightness(vec3 colour) {
    return dot(colour, vec3(1.0 / 3.0));
}

// `from_sun` is what the surface reflects of a panorama's sun. `if_clear` receives all the light without shadows.
vec3 direct_light(Surface surface, vec3 from_sun, out vec3 if_clear) {
    vec3 sum = vec3(0.0);
    if_clear = vec3(0.0);
    int index = 0;
    do {
        vec3 to_light, arriving = light_arriving(lights[index], surface.position, to_light);
        vec3 clear = HAS_PANORAMAS_SUN && index == panoramas_sun_index ? from_sun : arriving * reflected(surface, to_light);
        // With one light the branch saves a GPU little, and it more than doubles this shader's time on lavapipe.
        if ((LIGHTS & LIGHTS_MANY) == 0 || clear.r + clear.g + clear.b > 0.0) {
            if_clear += clear;
            sum += clear * unshadowed(lights[index], surface.position, surface.facet);
        }
    } while ((LIGHTS & LIGHTS_MANY) != 0 && ++index < light_count);
    return sum;
}

// The direct light on a level, white, matte floor.
vec3 floor_light(vec3 position, out vec3 if_clear) {
    Surface level_floor = Surface(position, UP, UP, UP, UP, vec3(1.0), vec3(0.0), 1.0, vec4(0.0), vec2(0.0));
    return direct_light(level_floor, sun_in(sky_irradiance(UP)) * ambient_gain, if_clear);
}

// The shadow catcher: the backdrop, darkened by the fraction of direct and sky light that shadows take from a level
// floor. `from_lights` receives the part of the colour that more shadows could still take.
vec4 caught_shadow(vec3 position, out vec3 from_lights) {
    vec3 if_clear, direct = floor_light(position, if_clear);
    vec2 covered = textureLod(contact_image, position.xz * contact_terms.z + contact_terms.xy, 0.0).xy * contact_terms.w;
    vec3 sky = sky_irradiance(UP).rgb * ambient_gain;
    // Sky occlusion dims all channels equally. Removing the sky's blue alone would leave a brown stain.
    float hidden_sky = 1.0 - (1.0 - 0.55 * covered.x) * (1.0 - 0.8 * covered.y);
    vec3 lost = (if_clear - direct) / (if_clear + sky + 1e-4);
    lost += (1.0 - lost) * hidden_sky * sky.g / (direct.g + sky.g + 1e-4);
    vec4 behind = backdrop();
    from_lights = behind.rgb * direct / (if_clear + sky + 1e-4);
    return vec4(behind.rgb * (1.0 - lost), max(behind.a, brightness(lost)));
}
