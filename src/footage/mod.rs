//! Motion blur for another renderer's frames, from their vector and depth passes. It is what `vblur apply` runs.
//!
//! ```no_run
//! # fn main() -> vblur::Result<()> {
//! use vblur::footage::{self, FramePaths, Options};
//!
//! // Each of these files has colour, vectors and depth.
//! let frames = (1..=48).map(|number| (number, FramePaths::all_in(format!("shot/{number:04}.exr"))));
//! for outcome in footage::apply(frames, 10..20, &Options::default())? {
//!     outcome.findings.iter().for_each(|finding| eprintln!("{}", finding.text));
//!     let linear_rgba = outcome.picture?.pixels();
//! }
//! # Ok(()) }
//! ```

// `entry` shows the order. `read` chooses and decodes channels, and `frame` cleans them. `check` tests them against the
// neighbouring frames, and `review` reports on them. `estimate` finds the motion that vectors lack, `prepare` makes what a filter reads,
// and `filter` runs it.
mod check;
pub(crate) mod devices;
mod entry;
mod estimate;
mod filter;
mod frame;
pub(crate) mod grid;
mod layer;
mod lights;
pub(crate) mod options;
mod picture;
pub(crate) mod plane;
mod prepare;
pub(crate) mod read;
mod repair;
mod review;
mod sequence;
#[cfg(test)]
mod tests;
mod upload;
pub(crate) mod vectors;
pub(crate) mod views;

pub use self::entry::{Outcome, apply};
#[cfg(feature = "app")]
pub(crate) use self::entry::{Stage, apply_on};
pub use self::options::{Estimates, Options};
pub use self::picture::Picture;
pub use self::read::reading::{FramePaths, Reading};
pub use self::review::Finding;
pub use self::vectors::Direction;
