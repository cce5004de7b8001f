//! Tests through the public library and the program. All rendering runs under the validation layer, and any
//! message from it fails the test.

mod auto_steps;
mod bad_files;
mod classics;
mod command_line;
mod exporters;
mod files;
mod finish;
mod footage_estimates;
mod footage_faults;
mod footage_files;
mod footage_layouts;
mod footage_library;
mod footage_passes;
mod footage_pictures;
mod hard_motion;
mod lights;
mod looks;
mod newcomers;
mod nothing_lost;
mod outputs;
mod panoramas;
mod playing;
mod quality;
mod shadows;
mod shutter;
mod support;
mod surroundings;
mod systems;
mod translucent;
mod velocity;
#[cfg(target_os = "linux")]
mod wheels;
mod window;
mod worst_spots;
