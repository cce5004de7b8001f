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
