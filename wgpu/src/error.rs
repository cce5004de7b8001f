//! The crate's one error type.

/// Why a frame was refused. Nothing has been recorded then.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The device lacks a capability.
    #[error("{0}")]
    Unsupported(String),
    /// A setting or input is out of range or missing.
    #[error("{0}")]
    Invalid(String),
}

/// A result whose error is this crate's.
pub type Result<T> = std::result::Result<T, Error>;

/// Checks a setting against its range; NaN is in no range.
pub(crate) fn check_range<T: PartialOrd + std::fmt::Display>(name: &str, value: T, low: T, high: T) -> Result<()> {
    if value >= low && value <= high {
        Ok(())
    } else {
        Err(Error::Invalid(format!("{name} is {value}; it must be from {low} to {high}")))
    }
}
