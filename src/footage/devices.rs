//! Open devices, with their pipelines, kept from one frame or call to the next.

use std::sync::{Mutex, PoisonError};

use super::filter::Filters;
use super::options::Options;
use crate::error::Result;

/// There is one `Filters` for each device and precision that has been asked for.
pub struct Devices(Mutex<Vec<(Option<String>, Filters)>>);

impl Devices {
    pub const fn new() -> Self {
        Self(Mutex::new(Vec::new()))
    }

    /// Threads take turns. After an error the device is closed, as it may be lost or hold half a frame.
    pub fn with<T>(
        &self,
        options: &Options,
        keeps_floats: bool,
        work: impl FnOnce(&mut Filters) -> Result<T>,
    ) -> Result<T> {
        let mut open = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let fits = |(device, filters): &(_, Filters)| *device == options.device && filters.keeps_floats == keeps_floats;
        let mut filters = match open.iter().position(fits) {
            Some(place) => open.swap_remove(place).1,
            None => Filters::new(options, keeps_floats)?,
        };
        let done = work(&mut filters)?;
        open.push((options.device.clone(), filters));
        Ok(done)
    }
}
