//! The demo on a canvas, for `index.html`.

use wasm_bindgen::prelude::{JsError, wasm_bindgen};
use web_sys::HtmlCanvasElement;

use crate::Demo;

#[wasm_bindgen]
pub struct Page {
    canvas: HtmlCanvasElement,
    demo: Demo,
}

fn for_javascript(error: Box<dyn std::error::Error>) -> JsError {
    JsError::new(&error.to_string())
}

#[wasm_bindgen]
impl Page {
    pub async fn open(canvas: HtmlCanvasElement) -> Result<Page, JsError> {
        console_error_panic_hook::set_once();
        let instance = wgpu::Instance::default();
        let surface = instance.create_surface(wgpu::SurfaceTarget::Canvas(canvas.clone()))?;
        let demo = Demo::new(&instance, surface, [canvas.width(), canvas.height()]).await.map_err(for_javascript)?;
        Ok(Self { canvas, demo })
    }

    pub fn draw(&mut self, frame: u32, method: &str, shutter_degrees: f32) -> Result<(), JsError> {
        let size = [self.canvas.width(), self.canvas.height()];
        self.demo.draw(size, frame, method, shutter_degrees).map_err(for_javascript)
    }

    /// Resolves once the GPU has drawn everything, so that the page never queues frames faster than that.
    pub fn finished(&self) -> web_sys::js_sys::Promise {
        web_sys::js_sys::Promise::new(&mut |resolve, _| {
            self.demo.queue.on_submitted_work_done(move || drop(resolve.call0(&wasm_bindgen::JsValue::NULL)));
        })
    }

    pub fn verdict(&self) -> String {
        self.demo.blur.verdict()
    }
}
