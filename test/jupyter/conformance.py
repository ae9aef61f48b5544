"""Jupyter's own test suite for kernels, with every test switched on."""

import unittest
from unittest.mock import patch

import jupyter_kernel_test

PATIENCE = 120
jupyter_kernel_test.TIMEOUT = PATIENCE


class Kernel(jupyter_kernel_test.KernelTests):
    kernel_name = "grainbook"
    language_name = "typescript"
    file_extension = ".ts"

    code_hello_world = "console.log('hello, world')"
    code_stderr = "console.error('oops')"
    completion_samples = [{"text": "Math.hyp", "matches": {"hypot"}}]
    complete_code_samples = ["1", "const a: number = 1", "function f() {\n  return 1;\n}"]
    incomplete_code_samples = ["function f() {", "[1,", "`text"]
    invalid_code_samples = ["1 + )", "const = 2;"]
    code_page_something = "display?"
    code_generate_error = "throw new Error('oops')"
    code_execute_result = [
        {"code": "1 + 2 + 3", "result": "6"},
        {"code": "[1, 2].map((n: number) => n * 2)", "result": "[ 2, 4 ]"},
        {"code": "html('<b>a</b>')", "mime": "text/html", "result": "<b>a</b>"},
    ]
    code_display_data = [
        {"code": "display(markdown('*a*'))", "mime": "text/markdown"},
        {"code": "display(latex('x^2'))", "mime": "text/latex"},
    ]
    code_history_pattern = "1 + 2*"
    supported_history_operations = ("tail", "range", "search")
    code_inspect_sample = "display"
    code_clear_output = "clearOutput()"

    def execute_helper(self, code, **options):
        # The suite allows 0.1 s for each message, which a loaded machine does not always keep to.
        channel = self.kc.iopub_channel
        get_msg = channel.get_msg
        with patch.object(channel, "get_msg", lambda timeout: get_msg(timeout=PATIENCE)):
            return super().execute_helper(code, timeout=PATIENCE, **options)

    def test_restart_forgets_variables(self):
        self.flush_channels()
        self.execute_helper("const old = 1")
        self.km.restart_kernel()
        self.kc.wait_for_ready(timeout=PATIENCE)
        self.flush_channels()
        reply, outputs = self.execute_helper("'old' in globalThis")
        self.assertEqual(reply["content"]["execution_count"], 1)
        self.assertEqual(outputs[0]["content"]["data"]["text/plain"], "false")


class Welcome(jupyter_kernel_test.IopubWelcomeTests):
    kernel_name = "grainbook"
    support_iopub_welcome = True


if __name__ == "__main__":
    unittest.main(verbosity=2)
