// From C++: every wrong call gets its code and a message that names the cause.

#include <vblur.h>

#include <cmath>
#include <cstdio>
#include <cstring>
#include <initializer_list>

extern "C" {
#include "../example/host.h"
}

static int failures = 0;

#define EXPECT(call, code, words) expect(call, code, words, #call)

static void expect(VblurResult result, VblurResult code, const char *words, const char *call) {
    if (result != code || !std::strstr(vblur_error_message(), words)) {
        std::fprintf(stderr, "%s gave %d, \"%s\"\n", call, result, vblur_error_message());
        failures++;
    }
}

// A loader that lacks every function whose name starts so.
static const char *withheld = "nothing";
static PFN_vkGetDeviceProcAddr real_device_lookup;

static bool is_withheld(const char *name) {
    return std::strncmp(name, withheld, std::strlen(withheld)) == 0;
}

// It also counts the memory taken from the device, and has only so much.
static uint64_t taken_bytes = 0, most_bytes = UINT64_MAX;

static VKAPI_ATTR VkResult VKAPI_CALL allocate(VkDevice device, const VkMemoryAllocateInfo *info,
                                               const VkAllocationCallbacks *callbacks, VkDeviceMemory *memory) {
    if (taken_bytes + info->allocationSize > most_bytes) {
        return VK_ERROR_OUT_OF_DEVICE_MEMORY;
    }
    taken_bytes += info->allocationSize;
    return vkAllocateMemory(device, info, callbacks, memory);
}

static VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL device_lookup(VkDevice device, const char *name) {
    if (std::strcmp(name, "vkAllocateMemory") == 0) {
        return reinterpret_cast<PFN_vkVoidFunction>(allocate);
    }
    return is_withheld(name) ? nullptr : real_device_lookup(device, name);
}

static VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL instance_lookup(VkInstance instance, const char *name) {
    if (std::strcmp(name, "vkGetDeviceProcAddr") == 0) {
        real_device_lookup = reinterpret_cast<PFN_vkGetDeviceProcAddr>(vkGetInstanceProcAddr(instance, name));
        return reinterpret_cast<PFN_vkVoidFunction>(device_lookup);
    }
    return is_withheld(name) ? nullptr : vkGetInstanceProcAddr(instance, name);
}

template <typename Struct, typename Change> static Struct changed(Struct value, Change change) {
    change(value);
    return value;
}

// A copy of the struct with one statement applied, for the length of a call.
#define WITH(value, statement) (&static_cast<const decltype(value) &>(changed(value, [&](auto &s) { s.statement; })))

int main() {
    const VblurResult OK = VBLUR_SUCCESS, INVALID = VBLUR_ERROR_INVALID, UNSUPPORTED = VBLUR_ERROR_UNSUPPORTED;
    Host host;
    host_create(&host, true);
    VblurDesc desc;
    VblurInputs inputs;
    VblurSettings settings;
    VblurBlur *blur;
    uint64_t needed = 0, held = 0;
    EXPECT(vblur_desc_init(nullptr, sizeof desc), INVALID, "VblurDesc is null");
    const size_t first_inputs_size = 2 * sizeof(size_t) + 176;
    EXPECT(vblur_inputs_init(&inputs, first_inputs_size), OK, "");
    EXPECT(vblur_inputs_init(&inputs, first_inputs_size - 8), INVALID, "not the size");
    EXPECT(vblur_desc_init(&desc, sizeof desc), OK, "");
    EXPECT(vblur_inputs_init(&inputs, sizeof inputs), OK, "");
    EXPECT(vblur_settings_init(&settings, sizeof settings), OK, "");

    desc.get_instance_proc_addr = vkGetInstanceProcAddr;
    desc.instance = host.instance;
    desc.physical_device = host.physical_device;
    desc.device = host.device;
    desc.width = WIDTH;
    desc.height = HEIGHT;
    desc.output_format = OUTPUT_FORMAT;
    desc.debug_names = VK_TRUE;
    EXPECT(vblur_create(nullptr, &blur), INVALID, "VblurDesc is null");
    EXPECT(vblur_create(&desc, nullptr), INVALID, "is null");
    EXPECT(vblur_create(WITH(desc, struct_size = 0), &blur), INVALID, "init function");
    EXPECT(vblur_create(WITH(desc, get_instance_proc_addr = nullptr), &blur), INVALID, "get_instance_proc_addr is null");
    EXPECT(vblur_create(WITH(desc, instance = nullptr), &blur), INVALID, "instance is null");
    EXPECT(vblur_create(WITH(desc, physical_device = nullptr), &blur), INVALID, "physical_device is null");
    EXPECT(vblur_create(WITH(desc, device = nullptr), &blur), INVALID, "device is null");
    EXPECT(vblur_create(WITH(desc, width = 0), &blur), INVALID, "width");
    EXPECT(vblur_create(WITH(desc, velocity_unit = 3), &blur), INVALID, "velocity_unit is 3");
    EXPECT(vblur_create(WITH(desc, output_format = VK_FORMAT_R8G8B8A8_UINT), &blur), INVALID, "R8G8B8A8_UINT");
    EXPECT(vblur_create(WITH(desc, output_format = VkFormat(999)), &blur), INVALID, "999");
    for (const char *name : {"vkGetPhysicalDeviceProperties", "vkCreateImageView", "vkCmdBeginRendering",
                                             "vkCmdPipelineBarrier2", "vkSetDebugUtilsObjectNameEXT"}) {
        withheld = name;
        EXPECT(vblur_create(WITH(desc, get_instance_proc_addr = instance_lookup), &blur), UNSUPPORTED, name);
    }
    failures += blur != nullptr;
    vblur_destroy(nullptr);
    withheld = "nothing";
    EXPECT(vblur_create(WITH(desc, get_instance_proc_addr = instance_lookup), &blur), OK, "");

    inputs.colour = host.targets[COLOUR].view;
    inputs.depth = host.targets[DEPTH].view;
    inputs.depth_layout = VK_IMAGE_LAYOUT_DEPTH_STENCIL_READ_ONLY_OPTIMAL;
    inputs.velocity = host.targets[VELOCITY].view;
    inputs.output = host.targets[OUTPUT].view;
    VkCommandBuffer commands = host_begin_frame_and_draw(&host, 0);
    EXPECT(vblur_record(nullptr, commands, 0, &inputs, &settings), INVALID, "the blur is null");
    EXPECT(vblur_record(blur, nullptr, 0, &inputs, &settings), INVALID, "command_buffer is null");
    EXPECT(vblur_record(blur, commands, 0, nullptr, &settings), INVALID, "VblurInputs is null");
    EXPECT(vblur_record(blur, commands, 0, &inputs, nullptr), INVALID, "VblurSettings is null");
    EXPECT(vblur_record(blur, commands, 0, WITH(inputs, depth = VK_NULL_HANDLE), &settings), INVALID, "needs depth");
    EXPECT(vblur_record(blur, commands, 0, WITH(inputs, hidden_depth = inputs.depth), &settings), INVALID, "hidden layer");
    EXPECT(vblur_record(blur, commands, 0, WITH(inputs, picture_rect.offset.x = -1), &settings), INVALID, "picture_rect");
    EXPECT(vblur_record(blur, commands, 0, &inputs, WITH(settings, filter = 5)), INVALID, "filter is 5");
    EXPECT(vblur_record(blur, commands, 0, &inputs, WITH(settings, shutter_degrees = NAN)), INVALID, "shutter");
    EXPECT(vblur_build_pipelines(nullptr, &inputs, &settings), INVALID, "the blur is null");
    EXPECT(vblur_memory_needed(blur, &inputs, &settings, nullptr), INVALID, "bytes is null");
    EXPECT(vblur_memory_bytes(blur, nullptr), INVALID, "bytes is null");
    EXPECT(vblur_resize(nullptr, 1, 1), INVALID, "the blur is null");
    EXPECT(vblur_resize(blur, 1, 0), INVALID, "height");
    EXPECT(vblur_camera_cut(nullptr), INVALID, "the blur is null");
    EXPECT(vblur_record(blur, commands, 0, WITH(inputs, previous_colour = inputs.output), &settings), INVALID, "previous_colour");
    char verdict[11];
    EXPECT(vblur_verdict(blur, nullptr, 9), INVALID, "text");
    EXPECT(vblur_verdict(blur, verdict, 0), INVALID, "size");
    EXPECT(vblur_verdict(blur, verdict, sizeof verdict), OK, "");
    failures += std::strcmp(verdict, "No verdict") != 0;
    settings.antialiased = VK_FALSE;
    most_bytes = 0;
    EXPECT(vblur_record(blur, commands, 0, &inputs, &settings), VBLUR_ERROR_OUT_OF_MEMORY, "MB for `sparse taps`");
    EXPECT(vblur_record(blur, commands, 0, &inputs, &settings), VBLUR_ERROR_OUT_OF_MEMORY, "memory_needed");
    most_bytes = UINT64_MAX;

    // None of that has harmed the blur or the command buffer.
    EXPECT(vblur_memory_needed(blur, &inputs, &settings, &needed), OK, "");
    EXPECT(vblur_camera_cut(blur), OK, "");
    EXPECT(vblur_record(blur, commands, 0, &inputs, &settings), OK, "");
    EXPECT(vblur_memory_bytes(blur, &held), OK, "");
    host_submit_frame(&host, 0);
    failures += taken_bytes != needed;

    // The verdict comes through C too. This velocity is in pixels, and the blur was told uv.
    for (uint64_t frame = 1; frame < 7; frame++) {
        settings.show_check = frame < 4;
        EXPECT(vblur_record(blur, host_begin_frame_and_draw(&host, frame % 4), frame, &inputs, &settings), OK, "");
        host_submit_frame(&host, frame % 4);
    }
    char words[512];
    EXPECT(vblur_verdict(blur, words, sizeof words), OK, "");
    if (!std::strstr(words, "Wrong: scale")) {
        std::fprintf(stderr, "%s\n", words);
        failures++;
    }
    std::fputs(vblur_version(), stdout);
    vkDeviceWaitIdle(host.device);
    vblur_destroy(blur);
    host_destroy(&host);
    return failures > 0 || needed == 0 || held != needed || host.validation_messages > 0;
}
