"""Types into `jupyter console` through a terminal. It fails if an expected answer does not come."""

import os
import sys

import pexpect

console = pexpect.spawn(
    sys.executable,
    [
        *["-m", "jupyter_console", "--kernel=grainbook", "--no-confirm-exit"],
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
