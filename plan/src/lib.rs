//! vblur's filters as data, in no graphics API: their passes, images and sizes.
//!
//! A host describes one frame in a [`Request`], which checks it. A [`Planner`] turns that into a [`steps::Plan`], which
//! the host carries out, with the [`barriers`] that it owes. The hosts are the crates `vblur` and `vblur-wgpu`, and the
//! Godot add-on, whose passes are generated from plans.
//!
//! Use one of those to blur pictures. They re-export [`settings`] and [`conventions`], to which releases only add.
//! The rest changes with the filters, so a host depends on one exact version of this crate.

#![forbid(unsafe_code)]
#![allow(missing_docs, missing_debug_implementations)]

pub mod barriers;
pub mod constants;
#[warn(missing_docs, missing_debug_implementations)]
pub mod conventions;
pub mod given;
#[warn(missing_docs, missing_debug_implementations)]
pub mod settings;
pub mod steps;
pub mod verdict;

mod adapt;
mod block;
mod camera;
mod check;
mod clock;
mod edges;
mod error;
mod fast;
mod history;
mod jumps;
mod layered;
mod object;
mod pass;
mod planner;
mod reconstruct;
mod request;
mod shaders;
mod tiles;
mod tiling;

pub use self::block::Block;
use self::block::Constants;
pub use self::error::{Error, Result, check_range};
pub use self::planner::Planner;
pub use self::request::{Request, Setup};
pub use self::shaders::Shader;
pub use self::tiling::{HALVED_FROM, QUARTERED_FROM};

/// Every block of push constants that a step can have.
pub const BLOCKS: [&Block; 3] =
    [adapt::AdaptConstants::BLOCK, pass::BlurConstants::BLOCK, history::KeepConstants::BLOCK];
