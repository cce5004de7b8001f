"""Motion blur on Vulkan, from and to NumPy arrays.

`blur` and `blur_sequence` blur sharp frames along their optical flow. `Renderer` draws a glTF scene blurred and sharp,
with its true flow, depth, occlusion and camera.
"""

from . import _native
from ._blur import BlurSettings, blur, blur_sequence
from ._messages import InputWarning
from ._renderer import Frame, Renderer, RenderSettings

__all__ = ["BlurSettings", "Frame", "InputWarning", "RenderSettings", "Renderer", "blur", "blur_sequence"]
__version__: str = _native.VERSION
