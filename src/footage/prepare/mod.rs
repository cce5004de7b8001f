//! Preparing what the filters read: clean edges, paths, a guard band and a hidden layer.

pub mod edges;
pub mod front;
pub mod grown;
pub mod guess;
pub mod neighbours;
pub mod paths;
pub mod spin;
pub mod unseen;
