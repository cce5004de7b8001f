//! What belongs to the whole process: the guard against forks, and the log.

use std::cell::RefCell;
use std::sync::atomic::{AtomicU32, Ordering};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

/// The process that first used vblur, or 0.
static OWNER: AtomicU32 = AtomicU32::new(0);

/// A forked child has none of the driver's threads, nor ours, and would wait for them for ever.
pub fn is_forked() -> bool {
    let own = std::process::id();
    OWNER.compare_exchange(0, own, Ordering::SeqCst, Ordering::SeqCst).is_err_and(|owner| owner != own)
}

pub fn refuse_fork() -> PyResult<()> {
    if !is_forked() {
        return Ok(());
    }
    Err(PyRuntimeError::new_err(
        "this process was forked from one that had used vblur, and Vulkan does not survive a fork. Start workers with \
         multiprocessing.get_context(\"spawn\"), or give PyTorch's DataLoader multiprocessing_context=\"spawn\"",
    ))
}

thread_local!(static WARNINGS: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) });

struct Collector;

impl log::Log for Collector {
    fn enabled(&self, metadata: &log::Metadata<'_>) -> bool {
        metadata.target().starts_with("vblur")
    }

    fn log(&self, record: &log::Record<'_>) {
        if self.enabled(record.metadata()) {
            WARNINGS.with_borrow_mut(|warnings| warnings.push(record.args().to_string()));
        }
    }

    fn flush(&self) {}
}

/// Also returns the warnings that `work` logs on this thread.
pub fn with_warnings<T>(work: impl FnOnce() -> T) -> (T, Vec<String>) {
    if log::set_logger(&Collector).is_ok() {
        log::set_max_level(log::LevelFilter::Warn);
    }
    WARNINGS.take();
    (work(), WARNINGS.take())
}
