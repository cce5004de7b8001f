/* Adds vblur's blur to a renderer written in C. All that concerns vblur is in blur_frames; the stand-in for your
 * renderer, which draws a white box crossing a black picture, is in host.c. Run it with --validate for the layer. */

#include <stdio.h>
#include <string.h>
#include <vblur.h>

#include "host.h"

enum { FRAMES = 5 };

static VblurResult blur_frames(Host *host) {
    /* Once. */
    VblurDesc desc;
    vblur_desc_init(&desc, sizeof desc);
    desc.get_instance_proc_addr = vkGetInstanceProcAddr;
    desc.instance = host->instance;
    desc.physical_device = host->physical_device;
    desc.device = host->device;
    desc.width = WIDTH;
    desc.height = HEIGHT;
    desc.output_format = OUTPUT_FORMAT;
    desc.frames_in_flight = FRAMES_IN_FLIGHT;
    desc.velocity_unit = VBLUR_VELOCITY_UNIT_PIXELS;
    VblurBlur *blur;
    VblurResult result = vblur_create(&desc, &blur);

    VblurSettings settings;
    vblur_settings_init(&settings, sizeof settings);
    settings.shutter_degrees = 180.0f;

    VblurInputs inputs;
    vblur_inputs_init(&inputs, sizeof inputs);
    inputs.colour = host->targets[COLOUR].view;
    inputs.depth = host->targets[DEPTH].view;
    inputs.depth_layout = VK_IMAGE_LAYOUT_DEPTH_STENCIL_READ_ONLY_OPTIMAL;
    inputs.velocity = host->targets[VELOCITY].view;
    inputs.output = host->targets[OUTPUT].view;
    if (result == VBLUR_SUCCESS) {
        result = vblur_build_pipelines(blur, &inputs, &settings);
    }

    /* Each frame, after the geometry pass. */
    for (uint64_t frame = 0; frame < FRAMES && result == VBLUR_SUCCESS; frame++) {
        VkCommandBuffer commands = host_begin_frame_and_draw(host, frame);
        result = vblur_record(blur, commands, frame, &inputs, &settings);
        if (result == VBLUR_SUCCESS) {
            host_submit_frame(host, frame);
        }
    }

    /* On every path, the GPU finishes before the blur goes. */
    vkDeviceWaitIdle(host->device);
    vblur_destroy(blur);
    return result;
}

/* The share of the exposure, half a frame round the last, for which an edge of the box has passed this pixel. */
static float passed(int x, int edge) {
    float share = (x + 0.5f - edge) / (SPEED_PX / 2.0f) + 0.5f;
    return share < 0.0f ? 0.0f : share > 1.0f ? 1.0f : share;
}

int main(int argc, char **argv) {
    Host host;
    host_create(&host, argc > 1 && strcmp(argv[1], "--validate") == 0);
    VblurResult result = blur_frames(&host);
    float worst = 0.0f;
    if (result == VBLUR_SUCCESS) {
        for (int x = 0, left = (FRAMES - 1) * SPEED_PX; x < WIDTH; x++) {
            float level = host.pixels[4 * (HEIGHT / 2 * WIDTH + x)] / 255.0f;
            float error = level - (passed(x, left) - passed(x, left + BOX_PX));
            worst = error > worst ? error : -error > worst ? -error : worst;
            if (x % 2 == 0) {
                putchar(" .:+*#"[(int)(level * 5.0f + 0.5f)]);
            }
        }
        printf("\nlargest error from the exact ramp: %.3f\n", worst);
    } else {
        fprintf(stderr, "vblur: %s\n", vblur_error_message());
    }
    host_destroy(&host);
    return result != VBLUR_SUCCESS || worst > 0.07f || host.validation_messages > 0;
}
