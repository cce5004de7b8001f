"""Drives the demo's page in Chromium, on its software WebGPU. scripts/web --test builds the page and runs this.

It takes the page's folder, where it also leaves its pictures.
"""

import base64
import functools
import http.server
import io
import os
import shutil
import sys
import threading
from pathlib import Path

import numpy as np
from PIL import Image
from playwright.sync_api import Page, sync_playwright

# Without the last three, the canvas has no software Vulkan to share its picture through, and the device is lost.
CHROMIUM_FLAGS = [
    "--enable-unsafe-webgpu",
    "--use-webgpu-adapter=swiftshader",
    "--enable-features=Vulkan",
    "--use-vulkan=swiftshader",
    "--use-angle=swiftshader",
]
# A WebGPU canvas can be read only in the task that drew it.
NEXT_PICTURE = """() => new Promise((resolve, reject) => {
    const canvas = document.querySelector("canvas");
    canvas.addEventListener("drawn", () => resolve(canvas.toDataURL()), { once: true });
    const fail = () => reject(new Error("nothing is drawn: " + document.getElementById("status").textContent));
    canvas.addEventListener("failed", fail);
    setTimeout(fail, 100000);
})"""

COMPILER_MESSAGES = """async (sources) => {
    const device = await (await navigator.gpu.requestAdapter()).requestDevice();
    const infos = await Promise.all(sources.map((code) => device.createShaderModule({ code }).getCompilationInfo()));
    return infos.flatMap((info) => info.messages.map((message) => message.message));
}"""

COUNT_TEXTURES = """
    window.liveTextures = new Set();
    const { createTexture } = GPUDevice.prototype, { destroy } = GPUTexture.prototype;
    GPUDevice.prototype.createTexture = function (desc) {
        const texture = createTexture.call(this, desc);
        liveTextures.add(texture);
        return texture;
    };
    GPUTexture.prototype.destroy = function () {
        liveTextures.delete(this);
        destroy.call(this);
    };
"""


class QuietHandler(http.server.SimpleHTTPRequestHandler):
    def log_message(self, *_: object) -> None:
        pass


def picture(page: Page, folder: Path, method: str, shutter_degrees: int) -> np.ndarray:
    page.select_option("#method", method)
    page.fill("#shutter", str(shutter_degrees))
    png = base64.b64decode(page.evaluate(NEXT_PICTURE).split(",")[1])
    (folder / f"{method}-{shutter_degrees}.png").write_bytes(png)
    return np.asarray(Image.open(io.BytesIO(png)).convert("RGB"), dtype=float)


def detail(image: np.ndarray) -> float:
    return float(np.mean(np.diff(image, axis=1) ** 2))


def compile_every_shader(page: Page) -> None:
    """Chromium's compiler is stricter than wgpu's, and the page does not use every shader."""
    sources = [file.read_text() for file in (Path(__file__).parent.parent / "src/generated").glob("*.wgsl")]
    messages = page.evaluate(COMPILER_MESSAGES, sources)
    assert sources and not messages, messages
    print(f"{len(sources)} shaders compile")


def drive(page: Page, folder: Path) -> None:
    page.evaluate(NEXT_PICTURE)
    page.check("#paused")
    sharp = picture(page, folder, "off", 180)
    assert detail(sharp) > 10, "the scene is not drawn"
    for method in ["camera", "object", "reconstruct"]:
        closed, half, whole = (picture(page, folder, method, degrees) for degrees in [0, 180, 360])
        share, growth = detail(half) / detail(sharp), np.abs(whole - sharp).mean() / np.abs(half - sharp).mean()
        print(f"{method} leaves {share:.2f} of the detail at 180°, and changes {growth:.1f} times as much at 360°")
        assert np.array_equal(closed, sharp), f"{method} blurs with a closed shutter"
        assert share < 0.5 and growth > 1.5, f"{method} does not blur as the slider says"
        assert abs(whole.mean() - sharp.mean()) < 3, f"{method} changes the brightness"
    page.uncheck("#paused")
    page.select_option("#method", "check")
    page.get_by_text("Right: velocity and depth agree").wait_for()
    picture(page, folder, "check", 180)
    print(page.text_content("#status"))


def drag_the_edge(page: Page) -> None:
    """Each new size replaces every texture, and the old ones must not be left to the garbage collector."""
    page.select_option("#method", "reconstruct")
    counts = []
    for width in range(300, 320):
        page.evaluate("(width) => { document.querySelector('canvas').width = width; }", width)
        page.evaluate(NEXT_PICTURE)
        counts.append(page.evaluate("liveTextures.size"))
    print(f"from {min(counts)} to {max(counts)} textures live over {len(counts)} sizes")
    assert 0 < max(counts[10:]) <= max(counts[:10]), counts


def main() -> None:
    folder = Path(sys.argv[1])
    chromium = os.environ.get("CHROMIUM") or shutil.which("chromium")
    if chromium is None:
        sys.exit("This needs Chromium: put it on the PATH as chromium, or name it in CHROMIUM.")
    server = http.server.ThreadingHTTPServer(("127.0.0.1", 0), functools.partial(QuietHandler, directory=folder))
    threading.Thread(target=server.serve_forever, daemon=True).start()
    complaints: list[str] = []
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium, args=CHROMIUM_FLAGS).new_page()
        page.set_default_timeout(100_000)
        # WebGPU reports a shader or a call that it refuses as a warning.
        page.on("console", lambda message: complaints.extend([message.text] * (message.type in ["warning", "error"])))
        page.on("pageerror", lambda error: complaints.append(str(error)))
        page.add_init_script(COUNT_TEXTURES)
        page.goto(f"http://127.0.0.1:{server.server_port}")
        try:
            compile_every_shader(page)
            drive(page, folder)
            drag_the_edge(page)
        finally:
            print(*complaints[:5], sep="\n", end="")
    assert not complaints, "the browser complained"
    print("The page passes.")


if __name__ == "__main__":
    main()
