//! vblur's blur for C and C++. The comments on what is exported become those of `include/vblur.h`.

// Each function states its safety requirements in prose that suits the C header, not under a `# Safety` heading.
#![allow(clippy::missing_safety_doc)]

mod growable;
pub mod outcome;
pub mod structs;
mod vulkan;

use std::ffi::c_char;

use ash::vk::Handle;
use blur::{Blur, BlurSettings, Inputs, Result};

use self::outcome::{VblurResult, guarded, null};
use self::structs::{VblurDesc, VblurInputs, VblurSettings};
use self::vulkan::VkCommandBuffer;

/// Motion blur for one view of your renderer. It only records commands, and never submits or waits.
pub struct VblurBlur(Blur);

/// The library's version, such as "0.1.0". The text is never freed.
#[unsafe(no_mangle)]
pub extern "C" fn vblur_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// Fills desc with the defaults. Pass sizeof *desc as struct_size.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn vblur_desc_init(desc: *mut VblurDesc, struct_size: usize) -> VblurResult {
    // SAFETY: the size is the struct's own.
    guarded(|| unsafe { growable::init(desc, struct_size) })
}

/// Fills inputs with the defaults. Pass sizeof *inputs as struct_size.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn vblur_inputs_init(inputs: *mut VblurInputs, struct_size: usize) -> VblurResult {
    // SAFETY: the size is the struct's own.
    guarded(|| unsafe { growable::init(inputs, struct_size) })
}

/// Fills settings with the defaults. Pass sizeof *settings as struct_size.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn vblur_settings_init(settings: *mut VblurSettings, struct_size: usize) -> VblurResult {
    // SAFETY: the size is the struct's own.
    guarded(|| unsafe { growable::init(settings, struct_size) })
}

/// Makes a blur, which takes no GPU memory yet; *blur is null on failure. The handles in desc must outlive it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn vblur_create(desc: *const VblurDesc, blur: *mut *mut VblurBlur) -> VblurResult {
    // SAFETY: pointers and handles are valid unless null, and none that is null is used.
    guarded(|| unsafe {
        let place = blur.as_mut().ok_or_else(|| null("the place for the blur"))?;
        *place = std::ptr::null_mut();
        let desc = growable::read(desc)?;
        let get_instance_proc_addr = desc.get_instance_proc_addr.ok_or_else(|| null("get_instance_proc_addr"))?;
        for (name, is_null) in [
            ("instance", desc.instance.is_null()),
            ("physical_device", desc.physical_device.is_null()),
            ("device", desc.device.is_null()),
        ] {
            if is_null {
                return Err(null(name));
            }
        }
        let (instance, device) = vulkan::load(get_instance_proc_addr, desc.instance, desc.device)?;
        *place = Box::into_raw(Box::new(VblurBlur(Blur::new(&desc.in_rust(&instance, &device)?)?)));
        Ok(())
    })
}

/// Destroys a blur. The GPU must have finished every frame that it recorded. Null is ignored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn vblur_destroy(blur: *mut VblurBlur) {
    guarded(|| {
        if !blur.is_null() {
            // SAFETY: it came from `vblur_create`, and is not used again.
            drop(unsafe { Box::from_raw(blur) });
        }
        Ok(())
    });
}

/// # Safety
/// `blur` is null or came from `vblur_create`, and no other thread is using it.
unsafe fn with_blur(blur: *mut VblurBlur, call: impl FnOnce(&mut Blur) -> Result<()>) -> VblurResult {
    // SAFETY: the caller's promise.
    guarded(|| call(&mut unsafe { blur.as_mut() }.ok_or_else(|| null("the blur"))?.0))
}

/// # Safety
/// As for [`with_blur`], and each struct is null or as large as it says.
unsafe fn with_frame(
    blur: *mut VblurBlur,
    inputs: *const VblurInputs,
    settings: *const VblurSettings,
    call: impl FnOnce(&mut Blur, &Inputs, &BlurSettings) -> Result<()>,
) -> VblurResult {
    // SAFETY: the caller's promise.
    unsafe {
        with_blur(blur, |blur| call(blur, &growable::read(inputs)?.in_rust(), &growable::read(settings)?.in_rust()?))
    }
}

/// Records the blur. It changes the bound pipelines, descriptor sets, push constants, viewport and scissor.
///
/// The command buffer must be recording and outside a render pass. Submit it once, in order, and always to the same
/// graphics and compute queue. frame_number must differ from one frame to the next, and at most frames_in_flight frames
/// may be unfinished, counting this one. The images must live until this frame has finished.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn vblur_record(
    blur: *mut VblurBlur,
    command_buffer: VkCommandBuffer,
    frame_number: u64,
    inputs: *const VblurInputs,
    settings: *const VblurSettings,
) -> VblurResult {
    // SAFETY: the promises above are those of `Blur::record`.
    unsafe {
        with_frame(blur, inputs, settings, |blur, inputs, settings| {
            if command_buffer.is_null() {
                return Err(null("command_buffer"));
            }
            blur.record(command_buffer, frame_number, inputs, settings)
        })
    }
}

/// Builds every pipeline that these inputs and settings need, so that no frame stalls to build one. No image is
/// accessed. Required images may be null, but set the optional ones that you will use.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn vblur_build_pipelines(
    blur: *mut VblurBlur,
    inputs: *const VblurInputs,
    settings: *const VblurSettings,
) -> VblurResult {
    // SAFETY: pointers are valid unless null.
    unsafe { with_frame(blur, inputs, settings, Blur::build_pipelines) }
}

/// Gets the GPU memory that the blur will hold after recording frames with these inputs and settings. The inputs are as
/// for vblur_build_pipelines.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn vblur_memory_needed(
    blur: *mut VblurBlur,
    inputs: *const VblurInputs,
    settings: *const VblurSettings,
    bytes: *mut u64,
) -> VblurResult {
    // SAFETY: pointers are valid unless null.
    unsafe {
        with_frame(blur, inputs, settings, |blur, inputs, settings| {
            *bytes.as_mut().ok_or_else(|| null("bytes"))? = blur.memory_needed(inputs, settings)?;
            Ok(())
        })
    }
}

/// The GPU memory that the blur holds now.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn vblur_memory_bytes(blur: *mut VblurBlur, bytes: *mut u64) -> VblurResult {
    // SAFETY: pointers are valid unless null.
    unsafe {
        with_blur(blur, |blur| {
            *bytes.as_mut().ok_or_else(|| null("bytes"))? = blur.memory_bytes();
            Ok(())
        })
    }
}

/// Writes, into text, whether the last few finished frames that had show_check on agree with their pictures. It starts
/// with "Right", "Wrong" or "No verdict yet", and names the cure for a fault. The text is cut to fit size bytes with
/// its NUL; 512 are enough.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn vblur_verdict(blur: *mut VblurBlur, text: *mut c_char, size: usize) -> VblurResult {
    // SAFETY: pointers are valid unless null, and no more than `size` bytes are written.
    unsafe {
        with_blur(blur, |blur| {
            let room = size.checked_sub(1).filter(|_| !text.is_null()).ok_or_else(|| null("text, or its size,"))?;
            let verdict = blur.verdict();
            let length = verdict.len().min(room);
            text.copy_from_nonoverlapping(verdict.as_ptr().cast(), length);
            text.add(length).write(0);
            Ok(())
        })
    }
}

/// Sets the output's size. Images of the old size are freed once the frames in flight are done with them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn vblur_resize(blur: *mut VblurBlur, width: u32, height: u32) -> VblurResult {
    // SAFETY: the pointer is valid unless null.
    unsafe { with_blur(blur, |blur| blur.resize([width, height])) }
}

/// Forgets the previous frame. Call it before the first frame of a new shot.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn vblur_camera_cut(blur: *mut VblurBlur) -> VblurResult {
    // SAFETY: the pointer is valid unless null.
    unsafe {
        with_blur(blur, |blur| {
            blur.camera_cut();
            Ok(())
        })
    }
}
