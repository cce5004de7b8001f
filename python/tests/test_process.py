"""Threads, workers, forks, memory, and a machine with no driver."""

import os
import re
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import vblur

BLUR = """
        def blur(side=48, dtype=np.uint8):
            random = np.random.default_rng(side)
            colour, flow = random.integers(0, 255, (side, side + 9, 3)).astype(dtype), np.zeros((side, side + 9, 2))
            flow[side // 3 :] = 9
            return vblur.blur(colour, flow, depth=2 - (flow[..., 0] > 0))
"""


def test_threads_get_what_one_thread_gets(frames):
    renderer = vblur.Renderer("chase", size=(64, 36))

    def work(task):
        frame = frames[task % 3]
        return vblur.blur(frame.sharp[task:], frame.flow[task:], shutter=30 * task).tobytes(), renderer.frame(task)

    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(work, range(12)))
    for (blurred, frame), (alone, own) in zip(together, map(work, range(12))):
        assert blurred == alone and np.array_equal(frame.blurred, own.blurred)


def test_python_runs_while_a_blur_does():
    colour, flow = np.ones((720, 1280, 3), np.float32), np.full((720, 1280, 2), 60, np.float32)
    worker, ticks = threading.Thread(target=vblur.blur, args=(colour, flow)), [time.perf_counter()]
    worker.start()
    while worker.is_alive():
        time.sleep(0.001)
        ticks.append(time.perf_counter())
    # Held through the call, the lock would let this thread tick only before and after it.
    assert len(ticks) > 20


def test_workers_that_are_spawned_work_and_a_fork_after_use_is_refused(script):
    said = script(
        BLUR
        + """
        def in_fork():
            global renderer
            for call in [blur, lambda: renderer.frame(1), lambda: vblur.Renderer("chase")]:
                try:
                    call()
                except RuntimeError as error:
                    print(error, flush=True)
            del renderer

        if __name__ == "__main__":
            import multiprocessing
            with multiprocessing.get_context("fork").Pool(1) as pool:
                forked_before_use = pool.apply(blur)
            own, renderer = blur(), vblur.Renderer("chase", size=(16, 16))
            with multiprocessing.get_context("spawn").Pool(2) as pool:
                assert all(np.array_equal(own, other) for other in [forked_before_use, *pool.map(blur, [48, 48])])
            child = multiprocessing.get_context("fork").Process(target=in_fork)
            child.start()
            child.join()
            assert child.exitcode == 0 and np.array_equal(own, blur())
        """
    )
    assert said.count('get_context("spawn")') == 3


def test_memory_is_flat_over_a_thousand_calls_of_changing_sizes(script):
    said = script(
        BLUR
        + """
        for call in range(1000):
            blur(16 + call * 37 % 80, [np.uint8, np.float32][call % 2])
            if call in (199, 999):
                print(next(line for line in open("/proc/self/status") if "VmRSS" in line))
        """
    )
    early, late = map(int, re.findall(r"(\d+) kB", said))
    # One picture that was kept from each call would come to 9 MB.
    assert late - early < 6000


def test_calls_of_changing_sizes_pass_validation(script):
    layer = {"VK_INSTANCE_LAYERS": "VK_LAYER_KHRONOS_validation", "VK_LOADER_DEBUG": "layer"}
    said = script(
        BLUR
        + """
        for side, dtype in [(40, np.uint8), (90, np.uint8), (20, np.uint16), (60, np.float32), (33, np.uint8)]:
            blur(side, dtype)
        vblur.Renderer("chase", size=(64, 36), shake=1).frame(3)
        """,
        env=os.environ | layer | {"VK_LAYER_ENABLES": "VK_VALIDATION_FEATURE_ENABLE_SYNCHRONIZATION_VALIDATION_EXT"},
    )
    assert re.search("Insert instance layer .?VK_LAYER_KHRONOS_validation", said), "the layer is not installed"
    assert not re.search("Validation (Error|Warning)", said), said


def test_with_no_driver_importing_works_and_a_call_says_what_to_install(script):
    said = script(
        BLUR
        + """
        for call in [blur, blur, lambda: vblur.Renderer("chase")]:
            try:
                call()
            except RuntimeError as error:
                print(error)
        """,
        env=os.environ | dict.fromkeys(["VK_DRIVER_FILES", "VK_ICD_FILENAMES"], "missing.json"),
    )
    assert said.count("no Vulkan driver found; install") == 3
