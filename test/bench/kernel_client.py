"""Drives the kernel for kernel.bench.mjs, and prints the measurements as JSON."""

import json
import time
from statistics import median

import psutil
from jupyter_client import KernelManager

SIMULATION = """
const run = await simulate({
  mesh: Mesh.voronoi({ cells: [%(cells)d, %(cells)d, %(cells)d], grains: 50, seed: 1 }),
  material: crystal({
    lattice: 'fcc',
    elastic: { c11: 168.4e3, c12: 121.4e3, c44: 75.2e3 },
    slip: voce({ m: 0.02, h0: 400, g0: 17, gSat: 122.4 }),
  }),
  orientations: Orientations.random(50, { seed: 1 }),
  loading: uniaxial({ axis: 'z', rate: 1e-3, strain: %(strain)g }),
});
view(run, 'vonMises');
"""


class Kernel:
    def __enter__(self):
        self.manager = KernelManager(kernel_name="grainbook")
        self.manager.start_kernel()
        self.client = self.manager.client()
        self.client.start_channels()
        return self

    def __exit__(self, *_):
        self.client.stop_channels()
        self.manager.shutdown_kernel()

    def reply(self):
        return self.client.get_shell_msg(timeout=300)["content"]

    def run(self, code):
        """Milliseconds from the request to the reply and the idle status."""
        start = time.perf_counter()
        reply = self.client.execute_interactive(code, output_hook=lambda _: None, timeout=300)
        assert reply["content"]["status"] == "ok", reply["content"]
        return 1000 * (time.perf_counter() - start)

    def stop(self, code):
        self.client.execute(code)
        time.sleep(1.5)
        start = time.perf_counter()
        self.manager.interrupt_kernel()
        assert self.reply()["status"] == "error", "the cell ended before it was stopped"
        return 1000 * (time.perf_counter() - start)

    def usage(self):
        server = psutil.Process(self.manager.provisioner.pid)
        processes = [server, *server.children(recursive=True)]
        return {
            "megabytes": round(sum(each.memory_info().rss for each in processes) / 1e6),
            "threads": sum(each.num_threads() for each in processes),
        }


def time_to_first_result():
    start = time.perf_counter()
    with Kernel() as kernel:
        kernel.client.execute("1 + 1")
        assert kernel.reply()["status"] == "ok"
        return 1000 * (time.perf_counter() - start)


figures = {"ready": median(time_to_first_result() for _ in range(5))}
with Kernel() as kernel:
    kernel.client.wait_for_ready()
    figures["cells"] = {}
    for code in ["1 + 1", "x = x + 1", "console.log(x)"]:
        # A cell with a type waits for the checker, so each series starts with a warm, idle one.
        kernel.run("let x: number = 1")
        figures["cells"][code] = median(kernel.run(code) for _ in range(100))
    figures["rerun"] = []
    for _ in range(50):
        kernel.run(SIMULATION % {"cells": 8, "strain": 0.002})
        figures["rerun"].append(kernel.usage())
    figures["stops"] = {
        "a busy loop": kernel.stop("while (true) {}"),
        "a wait that never ends": kernel.stop("await new Promise(() => {})"),
        "a simulation of 32,768 elements": kernel.stop(SIMULATION % {"cells": 32, "strain": 0.2}),
    }
print(json.dumps(figures))
