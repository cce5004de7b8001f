/* Engines ask for older Vulkan than their device has. Either the blur works, or it says what is missing. The validation
 * layer prints its complaints, so a clean run prints nothing. */

#include <stdio.h>
#include <string.h>
#include <vblur.h>

/* Returns whether the blur and its pipelines could be made. */
static int builds_on(uint32_t version, uint32_t extension_count) {
    const char *layer = "VK_LAYER_KHRONOS_validation";
    const char *extensions[] = {"VK_KHR_dynamic_rendering", "VK_KHR_synchronization2", "VK_KHR_depth_stencil_resolve",
                                "VK_KHR_create_renderpass2"};
    VkApplicationInfo application = {.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO, .apiVersion = version};
    VkInstanceCreateInfo instance = {.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO, .pApplicationInfo = &application,
                                     .enabledLayerCount = extension_count > 0, .ppEnabledLayerNames = &layer};
    VkPhysicalDeviceSynchronization2Features synchronization = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SYNCHRONIZATION_2_FEATURES, .synchronization2 = VK_TRUE};
    VkPhysicalDeviceDynamicRenderingFeatures rendering = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DYNAMIC_RENDERING_FEATURES, .pNext = &synchronization,
        .dynamicRendering = VK_TRUE};
    float priority = 1.0f;
    VkDeviceQueueCreateInfo queue = {.sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, .queueCount = 1,
                                     .pQueuePriorities = &priority};
    VkDeviceCreateInfo device = {.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, .pNext = &rendering,
                                 .queueCreateInfoCount = 1, .pQueueCreateInfos = &queue,
                                 .enabledExtensionCount = extension_count, .ppEnabledExtensionNames = extensions};
    VblurDesc desc;
    VblurInputs inputs;
    VblurSettings settings;
    VblurBlur *blur;
    uint32_t count = 1;
    vblur_desc_init(&desc, sizeof desc);
    vblur_inputs_init(&inputs, sizeof inputs);
    vblur_settings_init(&settings, sizeof settings);
    desc.get_instance_proc_addr = vkGetInstanceProcAddr;
    desc.width = desc.height = 64;
    if (vkCreateInstance(&instance, NULL, &desc.instance) < 0 ||
        vkEnumeratePhysicalDevices(desc.instance, &count, &desc.physical_device) < 0 ||
        vkCreateDevice(desc.physical_device, &device, NULL, &desc.device) < 0) {
        puts("this test needs a Vulkan driver and the validation layer");
        return 0;
    }
    int builds = vblur_create(&desc, &blur) == VBLUR_SUCCESS &&
                 vblur_build_pipelines(blur, &inputs, &settings) == VBLUR_SUCCESS;
    vblur_destroy(blur);
    vkDestroyDevice(desc.device, NULL);
    vkDestroyInstance(desc.instance, NULL);
    return builds;
}

static int is_refused(uint32_t version, const char *words) {
    return !builds_on(version, 0) && strstr(vblur_error_message(), words) != NULL;
}

int main(void) {
    if (builds_on(VK_API_VERSION_1_1, 4) && is_refused(VK_API_VERSION_1_1, "VK_KHR_dynamic_rendering, or Vulkan 1.3") &&
        is_refused(VK_API_VERSION_1_0, "apiVersion is 1.1 or later")) {
        return 0;
    }
    puts(vblur_error_message());
    return 1;
}
