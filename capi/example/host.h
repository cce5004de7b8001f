/* A stand-in for your renderer. It knows nothing of vblur, and exits on any Vulkan error. */
#ifndef HOST_H
#define HOST_H

#include <stdbool.h>
#include <vulkan/vulkan.h>

enum { WIDTH = 160, HEIGHT = 64, FRAMES_IN_FLIGHT = 2, BOX_PX = 32, SPEED_PX = 24 };
enum { COLOUR, VELOCITY, DEPTH, OUTPUT, TARGETS };
#define OUTPUT_FORMAT VK_FORMAT_R8G8B8A8_UNORM

typedef struct Target {
    VkImage image;
    VkImageView view;
    VkDeviceMemory memory;
    VkImageSubresourceRange range;
} Target;

typedef struct Host {
    VkInstance instance;
    VkPhysicalDevice physical_device;
    VkDevice device;
    Target targets[TARGETS];
    /* The output of the last frame that has finished. */
    const uint8_t *pixels;
    unsigned validation_messages;

    VkDebugUtilsMessengerEXT messenger;
    VkQueue queue;
    VkCommandPool pool;
    VkCommandBuffer commands[FRAMES_IN_FLIGHT];
    VkFence fences[FRAMES_IN_FLIGHT];
    VkBuffer readback;
    VkDeviceMemory readback_memory;
} Host;

void host_create(Host *host, bool validate);
/* Leaves the inputs ready to be sampled, and the output ready to be drawn to. */
VkCommandBuffer host_begin_frame_and_draw(Host *host, uint64_t frame);
/* Copies the output to pixels, where a real renderer would tone-map and present it. */
void host_submit_frame(Host *host, uint64_t frame);
void host_destroy(Host *host);

#endif
