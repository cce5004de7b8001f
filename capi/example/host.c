/* The "geometry pass" clears a rectangle in the colour, velocity and depth targets, so it needs no shaders. */

#include "host.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MUST(call) must(call, #call)
#define INSTANCE_FUNCTION(host, name) ((PFN_##name)vkGetInstanceProcAddr((host)->instance, #name))

enum { MOST_EXTENSIONS = 1024, MOST_FAMILIES = 32 };

static void must(VkResult result, const char *call) {
    if (result < 0) {
        fprintf(stderr, "%s failed with %d\n", call, result);
        exit(1);
    }
}

static VKAPI_ATTR VkBool32 VKAPI_CALL on_message(VkDebugUtilsMessageSeverityFlagBitsEXT severity,
                                                 VkDebugUtilsMessageTypeFlagsEXT type,
                                                 const VkDebugUtilsMessengerCallbackDataEXT *data, void *host) {
    (void)severity, (void)type;
    ((Host *)host)->validation_messages++;
    fprintf(stderr, "%s\n", data->pMessage);
    return VK_FALSE;
}

/* Asks the device, or with none the instance. */
static bool offers(VkPhysicalDevice device, const char *name) {
    static VkExtensionProperties offered[MOST_EXTENSIONS];
    uint32_t count = MOST_EXTENSIONS;
    MUST(device ? vkEnumerateDeviceExtensionProperties(device, NULL, &count, offered)
                : vkEnumerateInstanceExtensionProperties(NULL, &count, offered));
    while (count > 0 && strcmp(offered[count - 1].extensionName, name) != 0) {
        count--;
    }
    return count > 0;
}

static void create_instance(Host *host, bool validate) {
    const char *layer = "VK_LAYER_KHRONOS_validation", *extensions[3];
    VkApplicationInfo application = {.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO, .apiVersion = VK_API_VERSION_1_3};
    VkInstanceCreateInfo info = {.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO, .pApplicationInfo = &application,
                                 .ppEnabledLayerNames = &layer, .ppEnabledExtensionNames = extensions};
    /* MoltenVK is listed only for those who ask. */
    if (offers(NULL, VK_KHR_PORTABILITY_ENUMERATION_EXTENSION_NAME)) {
        extensions[info.enabledExtensionCount++] = VK_KHR_PORTABILITY_ENUMERATION_EXTENSION_NAME;
        info.flags = VK_INSTANCE_CREATE_ENUMERATE_PORTABILITY_BIT_KHR;
    }
    VkValidationFeatureEnableEXT synchronization = VK_VALIDATION_FEATURE_ENABLE_SYNCHRONIZATION_VALIDATION_EXT;
    VkValidationFeaturesEXT features = {.sType = VK_STRUCTURE_TYPE_VALIDATION_FEATURES_EXT,
                                        .enabledValidationFeatureCount = 1, .pEnabledValidationFeatures = &synchronization};
    if (validate) {
        extensions[info.enabledExtensionCount++] = VK_EXT_DEBUG_UTILS_EXTENSION_NAME;
        extensions[info.enabledExtensionCount++] = VK_EXT_VALIDATION_FEATURES_EXTENSION_NAME;
        info.enabledLayerCount = 1;
        info.pNext = &features;
    }
    MUST(vkCreateInstance(&info, NULL, &host->instance));
    VkDebugUtilsMessengerCreateInfoEXT listen = {
        .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT,
        .messageSeverity = VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT | VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT,
        .messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT | VK_DEBUG_UTILS_MESSAGE_TYPE_PERFORMANCE_BIT_EXT,
        .pfnUserCallback = on_message,
        .pUserData = host,
    };
    if (validate) {
        MUST(INSTANCE_FUNCTION(host, vkCreateDebugUtilsMessengerEXT)(host->instance, &listen, NULL, &host->messenger));
    }
}

/* Returns the queue's family. */
static uint32_t create_device(Host *host) {
    uint32_t count = 1, family = 0;
    MUST(vkEnumeratePhysicalDevices(host->instance, &count, &host->physical_device));
    MUST(count > 0 ? VK_SUCCESS : VK_ERROR_INCOMPATIBLE_DRIVER);
    VkQueueFamilyProperties families[MOST_FAMILIES];
    count = MOST_FAMILIES;
    vkGetPhysicalDeviceQueueFamilyProperties(host->physical_device, &count, families);
    while (family + 1 < count && (~families[family].queueFlags & (VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT))) {
        family++;
    }
    float priority = 1.0f;
    VkDeviceQueueCreateInfo queue = {.sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, .queueFamilyIndex = family,
                                     .queueCount = 1, .pQueuePriorities = &priority};
    /* The only two features that the blur needs. */
    VkPhysicalDeviceVulkan13Features features = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES,
                                                 .dynamicRendering = VK_TRUE, .synchronization2 = VK_TRUE};
    const char *subset = "VK_KHR_portability_subset";
    VkDeviceCreateInfo info = {.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, .pNext = &features,
                               .queueCreateInfoCount = 1, .pQueueCreateInfos = &queue,
                               .enabledExtensionCount = offers(host->physical_device, subset),
                               .ppEnabledExtensionNames = &subset};
    MUST(vkCreateDevice(host->physical_device, &info, NULL, &host->device));
    vkGetDeviceQueue(host->device, family, 0, &host->queue);
    return family;
}

static VkDeviceMemory allocate(Host *host, VkMemoryRequirements requirements, VkMemoryPropertyFlags wanted) {
    VkPhysicalDeviceMemoryProperties kinds;
    vkGetPhysicalDeviceMemoryProperties(host->physical_device, &kinds);
    uint32_t kind = 0;
    while (kind + 1 < kinds.memoryTypeCount &&
           (!(requirements.memoryTypeBits >> kind & 1) || (~kinds.memoryTypes[kind].propertyFlags & wanted))) {
        kind++;
    }
    VkMemoryAllocateInfo info = {.sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, .allocationSize = requirements.size,
                                 .memoryTypeIndex = kind};
    VkDeviceMemory memory;
    MUST(vkAllocateMemory(host->device, &info, NULL, &memory));
    return memory;
}

static Target create_target(Host *host, VkFormat format, VkImageUsageFlags usage, VkImageAspectFlags aspect) {
    Target target = {.range = {.aspectMask = aspect, .levelCount = 1, .layerCount = 1}};
    VkImageCreateInfo image = {.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO, .imageType = VK_IMAGE_TYPE_2D,
                               .format = format, .extent = {WIDTH, HEIGHT, 1}, .mipLevels = 1, .arrayLayers = 1,
                               .samples = VK_SAMPLE_COUNT_1_BIT, .usage = usage};
    MUST(vkCreateImage(host->device, &image, NULL, &target.image));
    VkMemoryRequirements requirements;
    vkGetImageMemoryRequirements(host->device, target.image, &requirements);
    target.memory = allocate(host, requirements, VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT);
    MUST(vkBindImageMemory(host->device, target.image, target.memory, 0));
    VkImageViewCreateInfo view = {.sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO, .image = target.image,
                                  .viewType = VK_IMAGE_VIEW_TYPE_2D, .format = format, .subresourceRange = target.range};
    MUST(vkCreateImageView(host->device, &view, NULL, &target.view));
    return target;
}

void host_create(Host *host, bool validate) {
    memset(host, 0, sizeof *host);
    create_instance(host, validate);
    VkCommandPoolCreateInfo pool = {.sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO,
                                    .flags = VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT,
                                    .queueFamilyIndex = create_device(host)};
    MUST(vkCreateCommandPool(host->device, &pool, NULL, &host->pool));
    VkCommandBufferAllocateInfo commands = {.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
                                            .commandPool = host->pool, .commandBufferCount = FRAMES_IN_FLIGHT};
    MUST(vkAllocateCommandBuffers(host->device, &commands, host->commands));
    VkFenceCreateInfo fence = {.sType = VK_STRUCTURE_TYPE_FENCE_CREATE_INFO, .flags = VK_FENCE_CREATE_SIGNALED_BIT};
    for (int i = 0; i < FRAMES_IN_FLIGHT; i++) {
        MUST(vkCreateFence(host->device, &fence, NULL, &host->fences[i]));
    }

    const VkImageUsageFlags drawn = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT, sampled = VK_IMAGE_USAGE_SAMPLED_BIT;
    const VkImageAspectFlags colour = VK_IMAGE_ASPECT_COLOR_BIT;
    host->targets[COLOUR] = create_target(host, VK_FORMAT_R16G16B16A16_SFLOAT, drawn | sampled, colour);
    host->targets[VELOCITY] = create_target(host, VK_FORMAT_R16G16_SFLOAT, drawn | sampled, colour);
    host->targets[DEPTH] = create_target(host, VK_FORMAT_D16_UNORM, VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT | sampled,
                                         VK_IMAGE_ASPECT_DEPTH_BIT);
    host->targets[OUTPUT] = create_target(host, OUTPUT_FORMAT, drawn | VK_IMAGE_USAGE_TRANSFER_SRC_BIT, colour);

    VkBufferCreateInfo buffer = {.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = 4 * WIDTH * HEIGHT,
                                 .usage = VK_BUFFER_USAGE_TRANSFER_DST_BIT};
    MUST(vkCreateBuffer(host->device, &buffer, NULL, &host->readback));
    VkMemoryRequirements requirements;
    vkGetBufferMemoryRequirements(host->device, host->readback, &requirements);
    host->readback_memory =
        allocate(host, requirements, VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT);
    MUST(vkBindBufferMemory(host->device, host->readback, host->readback_memory, 0));
    void *pixels;
    MUST(vkMapMemory(host->device, host->readback_memory, 0, VK_WHOLE_SIZE, 0, &pixels));
    host->pixels = pixels;
}

static void change_layout(VkCommandBuffer commands, const Target *target, VkImageLayout from, VkImageLayout to) {
    VkImageMemoryBarrier barrier = {.sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                    .srcAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
                                    .dstAccessMask = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT,
                                    .oldLayout = from, .newLayout = to,
                                    .image = target->image, .subresourceRange = target->range};
    const VkPipelineStageFlags all = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
    vkCmdPipelineBarrier(commands, all, all, 0, 0, NULL, 0, NULL, 1, &barrier);
}

VkCommandBuffer host_begin_frame_and_draw(Host *host, uint64_t frame) {
    const VkImageLayout drawn = VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL, read = VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL;
    const struct {
        VkImageLayout drawn_in, read_in;
        VkClearValue background, box;
    } inputs[OUTPUT] = {
        [COLOUR] = {drawn, read, {.color = {{0, 0, 0, 1}}}, {.color = {{1, 1, 1, 1}}}},
        [VELOCITY] = {drawn, read, {.color = {{0, 0, 0, 0}}}, {.color = {{SPEED_PX, 0, 0, 0}}}},
        [DEPTH] = {VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL, VK_IMAGE_LAYOUT_DEPTH_STENCIL_READ_ONLY_OPTIMAL,
                   {.depthStencil = {1.0f, 0}}, {.depthStencil = {0.5f, 0}}},
    };
    VkCommandBuffer commands = host->commands[frame % FRAMES_IN_FLIGHT];
    MUST(vkWaitForFences(host->device, 1, &host->fences[frame % FRAMES_IN_FLIGHT], VK_TRUE, UINT64_MAX));
    VkCommandBufferBeginInfo begin = {.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
    MUST(vkBeginCommandBuffer(commands, &begin));

    VkRenderingAttachmentInfo attachments[OUTPUT];
    VkClearAttachment box[OUTPUT];
    for (uint32_t i = 0; i < OUTPUT; i++) {
        change_layout(commands, &host->targets[i], VK_IMAGE_LAYOUT_UNDEFINED, inputs[i].drawn_in);
        attachments[i] = (VkRenderingAttachmentInfo){.sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
                                                     .imageView = host->targets[i].view, .imageLayout = inputs[i].drawn_in,
                                                     .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR, .clearValue = inputs[i].background};
        box[i] = (VkClearAttachment){host->targets[i].range.aspectMask, i, inputs[i].box};
    }
    VkRenderingInfo pass = {.sType = VK_STRUCTURE_TYPE_RENDERING_INFO, .renderArea = {{0, 0}, {WIDTH, HEIGHT}},
                            .layerCount = 1, .colorAttachmentCount = DEPTH, .pColorAttachments = attachments,
                            .pDepthAttachment = &attachments[DEPTH]};
    VkClearRect area = {.rect = {{(int32_t)frame * SPEED_PX, 16}, {BOX_PX, BOX_PX}}, .layerCount = 1};
    vkCmdBeginRendering(commands, &pass);
    vkCmdClearAttachments(commands, OUTPUT, box, 1, &area);
    vkCmdEndRendering(commands);
    for (int i = 0; i < OUTPUT; i++) {
        change_layout(commands, &host->targets[i], inputs[i].drawn_in, inputs[i].read_in);
    }
    change_layout(commands, &host->targets[OUTPUT], VK_IMAGE_LAYOUT_UNDEFINED, drawn);
    return commands;
}

void host_submit_frame(Host *host, uint64_t frame) {
    VkCommandBuffer commands = host->commands[frame % FRAMES_IN_FLIGHT];
    const VkImageLayout source = VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL;
    change_layout(commands, &host->targets[OUTPUT], VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL, source);
    VkBufferImageCopy region = {.imageSubresource = {.aspectMask = VK_IMAGE_ASPECT_COLOR_BIT, .layerCount = 1},
                                .imageExtent = {WIDTH, HEIGHT, 1}};
    vkCmdCopyImageToBuffer(commands, host->targets[OUTPUT].image, source, host->readback, 1, &region);
    VkMemoryBarrier copied = {.sType = VK_STRUCTURE_TYPE_MEMORY_BARRIER, .srcAccessMask = VK_ACCESS_TRANSFER_WRITE_BIT,
                              .dstAccessMask = VK_ACCESS_HOST_READ_BIT};
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_TRANSFER_BIT, VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &copied, 0, NULL, 0, NULL);
    MUST(vkEndCommandBuffer(commands));
    VkSubmitInfo submit = {.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &commands};
    MUST(vkResetFences(host->device, 1, &host->fences[frame % FRAMES_IN_FLIGHT]));
    MUST(vkQueueSubmit(host->queue, 1, &submit, host->fences[frame % FRAMES_IN_FLIGHT]));
}

void host_destroy(Host *host) {
    vkDeviceWaitIdle(host->device);
    for (int i = 0; i < TARGETS; i++) {
        vkDestroyImageView(host->device, host->targets[i].view, NULL);
        vkDestroyImage(host->device, host->targets[i].image, NULL);
        vkFreeMemory(host->device, host->targets[i].memory, NULL);
    }
    vkDestroyBuffer(host->device, host->readback, NULL);
    vkFreeMemory(host->device, host->readback_memory, NULL);
    for (int i = 0; i < FRAMES_IN_FLIGHT; i++) {
        vkDestroyFence(host->device, host->fences[i], NULL);
    }
    vkDestroyCommandPool(host->device, host->pool, NULL);
    vkDestroyDevice(host->device, NULL);
    if (host->messenger) {
        INSTANCE_FUNCTION(host, vkDestroyDebugUtilsMessengerEXT)(host->instance, host->messenger, NULL);
    }
    vkDestroyInstance(host->instance, NULL);
}
