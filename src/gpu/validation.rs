//! Counts what the Khronos validation layer reports.

use std::ffi::c_void;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};

use ash::vk::{self, DebugUtilsMessageSeverityFlagsEXT as Severity, DebugUtilsMessageTypeFlagsEXT as Kind};

/// A tally of validation messages. Clones share it and it outlives the renderer, so reading it after the
/// renderer is dropped also counts leaks. The messages themselves go to the `log` crate.
#[derive(Clone, Debug, Default)]
pub struct Validation(Arc<Counts>);

#[derive(Debug, Default)]
struct Counts {
    errors: AtomicU32,
    warnings: AtomicU32,
    has_run: AtomicBool,
}

impl Validation {
    /// Errors so far.
    pub fn errors(&self) -> u32 {
        self.0.errors.load(Ordering::Relaxed)
    }

    /// Warnings so far, performance warnings included.
    pub fn warnings(&self) -> u32 {
        self.0.warnings.load(Ordering::Relaxed)
    }

    /// Whether the layer was ever started. If not, a count of zero says nothing.
    pub(crate) fn has_run(&self) -> bool {
        self.0.has_run.load(Ordering::Relaxed)
    }

    pub(super) fn note_start(&self) {
        self.0.has_run.store(true, Ordering::Relaxed);
    }

    /// The messenger holds a pointer into this tally, so a clone must outlive it.
    pub(super) fn messenger_info(&self) -> vk::DebugUtilsMessengerCreateInfoEXT<'static> {
        // `GENERAL` is left out: it is the loader talking about drivers, not the layer about this program.
        vk::DebugUtilsMessengerCreateInfoEXT::default()
            .message_severity(Severity::ERROR | Severity::WARNING)
            .message_type(Kind::VALIDATION | Kind::PERFORMANCE)
            .pfn_user_callback(Some(count))
            .user_data(Arc::as_ptr(&self.0).cast_mut().cast())
    }
}

impl std::fmt::Display for Validation {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "validation: {} errors, {} warnings", self.errors(), self.warnings())
    }
}

unsafe extern "system" fn count(
    severity: Severity,
    _kind: Kind,
    data: *const vk::DebugUtilsMessengerCallbackDataEXT<'_>,
    counts: *mut c_void,
) -> vk::Bool32 {
    // SAFETY: `counts` is the pointer from `messenger_info`, and Vulkan keeps `data` valid for this call.
    let (counts, message) = unsafe { (&*counts.cast::<Counts>(), (*data).message_as_c_str()) };
    let (counter, level) = if severity.contains(Severity::ERROR) {
        (&counts.errors, log::Level::Error)
    } else {
        (&counts.warnings, log::Level::Warn)
    };
    counter.fetch_add(1, Ordering::Relaxed);
    log::log!(level, "{}", message.unwrap_or_default().to_string_lossy());
    vk::FALSE
}
