"""Types into `jupyter console` through a terminal. It fails if an expected answer does not come."""

import os
import sys

import pexpect

# The console takes the idle status of any earlier request for the end of the running cell, unless
# the cell's busy status comes within 50 ms. No kernel can promise that on a loaded machine.
CONSOLE = """
from jupyter_console import app, ptshell
Shell = ptshell.ZMQTerminalInteractiveShell
handle, include = Shell.handle_iopub, Shell.include_output
def handle_iopub(self, msg_id=""):
    is_stale = lambda m: m["msg_type"] == "status" and m["parent_header"].get("msg_id") != msg_id
    self.include_output = lambda m: include(self, m) and not is_stale(m)
    handle(self, msg_id)
Shell.handle_iopub = handle_iopub
app.main()
"""

console = pexpect.spawn(
    sys.executable,
    [
        *["-c", CONSOLE, "--kernel=grainbook", "--no-confirm-exit"],
        "--ZMQTerminalInteractiveShell.kernel_is_complete_timeout=120",
    ],
    env={**os.environ, "TERM": "xterm", "PROMPT_TOOLKIT_NO_CPR": "1", "NO_COLOR": "1"},
    encoding="utf-8",
    timeout=120,
)


def enter(count, keys):
    console.expect(rf"In \[\S*{count}\S*\]:")
    console.send(keys)


enter(1, "function twice(n: number) {\rreturn 2 * n;\r}\r")
enter(2, "console.log(twice(20) + 'go'); for (;;);\r")
console.expect("40go")
console.sendintr()
console.expect("All variables are kept")
enter(3, "twice(Number(await input('how' + ' many? '))) + 'MPa'\r")
console.expect("how many")
console.sendline("21")
console.expect("42MPa")
enter(4, "\x04")
console.expect(pexpect.EOF)
