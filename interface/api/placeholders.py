"""Writes a weak definition of each symbol that Open MPI's library exports beyond the API table.

A function stops the run with its name, and data is zeros. A definition in our sources takes its place.
"""

import subprocess
from pathlib import Path


def placeholders(nm: str, library: Path, defined: set[str]) -> str:
    command = [nm, "--dynamic", "--defined-only", "--portability", str(library)]
    lines = [
        "namespace lapse::interface { [[noreturn]] void stop_unimplemented(const char*); }",
        '#define WEAK __attribute__((weak, visibility("default")))',
        'extern "C" {',
    ]
    for symbol in subprocess.check_output(command, text=True).splitlines():
        name, section, _address, *size = symbol.split()
        if name in defined or not size:
            continue
        if section in "TW":
            lines.append(f'WEAK void {name}() {{ lapse::interface::stop_unimplemented("{name}"); }}')
        else:
            lines.append(f"alignas(16) WEAK char {name}[0x{size[0]}];")
    return "\n".join(lines + ["}", ""])
