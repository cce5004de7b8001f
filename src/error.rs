//! The crate's one error type.

use std::path::PathBuf;

use ash::vk;

/// Why an operation failed. Its text names the cause and, where there is one, the remedy.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A Vulkan call failed.
    #[error("could not {action}{detail}: {}", explain(*.code))]
    #[non_exhaustive]
    Vulkan {
        /// What was being done.
        action: &'static str,
        /// What Vulkan answered.
        code: vk::Result,
        /// More about the action, or nothing.
        detail: String,
    },
    /// This machine lacks a driver, layer or capability.
    #[error("{0}")]
    Unsupported(String),
    /// A setting or input is out of range or missing.
    #[error("{0}")]
    Invalid(String),
    /// A file could not be read or understood.
    #[error("{}: {reason}", path.display())]
    #[non_exhaustive]
    File {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        reason: String,
    },
}

/// A result whose error is this crate's.
pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// Not `From`, which would put the plan's type in the API.
    pub(crate) fn of_plan(error: vblur_plan::Error) -> Self {
        Self::Invalid(error.to_string())
    }
}

pub(crate) fn check_range<T: PartialOrd + std::fmt::Display>(name: &str, value: T, low: T, high: T) -> Result<()> {
    vblur_plan::check_range(name, value, low, high).map_err(Error::of_plan)
}

pub(crate) const HOW_TO_GET_VULKAN: &str = if cfg!(target_os = "macos") {
    "install the Vulkan SDK, or run `brew install molten-vk vulkan-loader`"
} else if cfg!(windows) {
    "install the driver from your GPU's maker"
} else {
    "install libvulkan1 and your GPU's driver, or mesa-vulkan-drivers to render on the CPU"
};

/// Without `scenes` there is no scene or supersampling to give up.
const HOW_TO_SAVE_MEMORY: &str = if cfg!(feature = "scenes") {
    "try a smaller size, less supersampling or a lighter scene"
} else {
    "try a smaller size, or free some; memory_needed says beforehand how much the blur takes"
};

pub(crate) const LFS_POINTER: &str =
    "it is a Git LFS pointer, and not the file itself; run `git lfs pull`, or download the file by itself";

fn explain(code: vk::Result) -> String {
    match code {
        vk::Result::ERROR_OUT_OF_DEVICE_MEMORY | vk::Result::ERROR_OUT_OF_HOST_MEMORY => {
            format!("out of memory; {HOW_TO_SAVE_MEMORY}")
        }
        vk::Result::ERROR_DEVICE_LOST => {
            "the device was lost (driver reset or time-out); try a smaller size or fewer samples".into()
        }
        vk::Result::ERROR_INCOMPATIBLE_DRIVER => format!("no Vulkan driver found; {HOW_TO_GET_VULKAN}"),
        other => format!("{other} ({other:?})"),
    }
}

/// Names the action that a Vulkan result belongs to.
pub(crate) trait During<T> {
    fn during(self, action: &'static str) -> Result<T>;
}

impl<T> During<T> for std::result::Result<T, vk::Result> {
    fn during(self, action: &'static str) -> Result<T> {
        self.map_err(|code| Error::Vulkan { action, code, detail: String::new() })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn device_loss_and_exhaustion_say_what_to_do() {
        let text = |code| Err::<(), _>(code).during("submit a frame").unwrap_err().to_string();
        assert!(text(vk::Result::ERROR_DEVICE_LOST).starts_with("could not submit a frame: the device was lost"));
        assert!(text(vk::Result::ERROR_OUT_OF_DEVICE_MEMORY).contains("try a smaller size"));
    }
}
