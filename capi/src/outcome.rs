//! Errors and panics, as a code and a message.

use std::cell::RefCell;
use std::ffi::{CString, c_char};
use std::panic::{AssertUnwindSafe, catch_unwind};

use ash::vk;
use blur::{Error, Result};

/// After anything but VBLUR_SUCCESS, vblur_error_message() names the cause. Later releases may add codes.
pub type VblurResult = i32;
pub const VBLUR_SUCCESS: VblurResult = 0;
/// An argument is null, missing or out of range. Nothing was recorded.
pub const VBLUR_ERROR_INVALID: VblurResult = -1;
/// The device, or this version of the library, does not support something that was asked for.
pub const VBLUR_ERROR_UNSUPPORTED: VblurResult = -2;
pub const VBLUR_ERROR_OUT_OF_MEMORY: VblurResult = -3;
/// Any other failure of a Vulkan call.
pub const VBLUR_ERROR_VULKAN: VblurResult = -4;
/// A bug in vblur. Do not submit the command buffer, and destroy the blur.
pub const VBLUR_ERROR_INTERNAL: VblurResult = -5;

thread_local! {
    static MESSAGE: RefCell<CString> = RefCell::default();
}

/// Returns the message for the last failed call on this thread. It is never null, and is valid until the thread's next
/// failure.
#[unsafe(no_mangle)]
pub extern "C" fn vblur_error_message() -> *const c_char {
    MESSAGE.try_with(|message| message.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

pub fn guarded(call: impl FnOnce() -> Result<()>) -> VblurResult {
    let (code, text) = match catch_unwind(AssertUnwindSafe(call)) {
        Ok(Ok(())) => return VBLUR_SUCCESS,
        Ok(Err(error)) => (code_of(&error), error.to_string()),
        Err(panic) => {
            let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
            (VBLUR_ERROR_INTERNAL, format!("a fault in vblur: {}", text.unwrap_or("a panic")))
        }
    };
    // This fails only while the thread is exiting, when there is nowhere to store the message.
    let _ = MESSAGE.try_with(|message| message.replace(CString::new(text.replace('\0', " ")).unwrap_or_default()));
    code
}

fn code_of(error: &Error) -> VblurResult {
    match error {
        Error::Invalid(_) => VBLUR_ERROR_INVALID,
        Error::Unsupported(_) => VBLUR_ERROR_UNSUPPORTED,
        Error::Vulkan {
            code: vk::Result::ERROR_OUT_OF_DEVICE_MEMORY | vk::Result::ERROR_OUT_OF_HOST_MEMORY, ..
        } => VBLUR_ERROR_OUT_OF_MEMORY,
        Error::Vulkan { .. } => VBLUR_ERROR_VULKAN,
        _ => VBLUR_ERROR_INTERNAL,
    }
}

pub fn null(name: &str) -> Error {
    Error::Invalid(format!("{name} is null"))
}

#[test]
fn a_panic_becomes_a_code_and_a_message() {
    assert_eq!(guarded(|| panic!("at\0{}", std::hint::black_box(7))), VBLUR_ERROR_INTERNAL);
    // SAFETY: the message lives until the next failure.
    assert_eq!(unsafe { std::ffi::CStr::from_ptr(vblur_error_message()) }, c"a fault in vblur: at 7");
}
