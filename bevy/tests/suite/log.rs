//! Catches warnings and errors: the plug-in's, Bevy's, wgpu's and the validation layer's.

use std::fmt::Debug;
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

use bevy::log::tracing::{Event, Subscriber, field::Field};
use bevy::log::tracing_subscriber::{filter::LevelFilter, layer::Context, prelude::*, registry};

static CAUGHT: Mutex<Vec<String>> = Mutex::new(Vec::new());

const HARMLESS: [&str; 4] = [
    // Of a CPU driver, and of Bevy's own deferred shader.
    "only supports software rendering",
    "without the @invariant attribute",
    // Older layers do not know the number by which wgpu marks a debug shader as coming from WGSL.
    "Invalid source language",
    // The second line of any message from the layer.
    "\tobjects: ",
];

struct Catcher;

impl<S: Subscriber> bevy::log::tracing_subscriber::Layer<S> for Catcher {
    fn on_event(&self, event: &Event<'_>, _: Context<'_, S>) {
        event.record(&mut |field: &Field, value: &dyn Debug| {
            let text = format!("{value:?}");
            if field.name() == "message" && !HARMLESS.iter().any(|known| text.contains(known)) {
                CAUGHT.lock().unwrap().push(text);
            }
        });
    }
}

/// One test holds it at a time, since Bevy logs from any thread.
pub struct Log(#[expect(dead_code)] MutexGuard<'static, ()>);

impl Log {
    pub fn open() -> Self {
        static TURN: Mutex<()> = Mutex::new(());
        static START: Once = Once::new();
        let log = Self(TURN.lock().unwrap_or_else(PoisonError::into_inner));
        START.call_once(|| registry().with(LevelFilter::WARN).with(Catcher).init());
        // wgpu carries on in silence if the layer is missing.
        // SAFETY: the system's loader is trusted to be one.
        let layers =
            unsafe { ash::Entry::load().expect("the tests need Vulkan").enumerate_instance_layer_properties() };
        let has_layer = layers.unwrap().iter().any(|it| it.layer_name_as_c_str() == Ok(c"VK_LAYER_KHRONOS_validation"));
        assert!(has_layer, "the tests need vulkan-validationlayers or the Vulkan SDK");
        log.take();
        log
    }

    pub fn take(&self) -> Vec<String> {
        std::mem::take(&mut CAUGHT.lock().unwrap())
    }

    #[track_caller]
    pub fn expect_one(&self, words: &str) {
        let said = self.take();
        assert!(said.len() == 1 && said[0].contains(words), "wanted one warning with \"{words}\": {said:#?}");
    }
}

impl Drop for Log {
    fn drop(&mut self) {
        match self.take() {
            said if std::thread::panicking() => eprintln!("{said:#?}"),
            said => assert!(said.is_empty(), "{said:#?}"),
        }
    }
}
