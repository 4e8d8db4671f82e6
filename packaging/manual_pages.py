"""Writes lapse.1 and lapse-run.1 from what the commands say to --help.

    manual_pages.py BIN_FOLDER OUTPUT_FOLDER
"""
import re
import subprocess
import sys
from pathlib import Path

ENDING = """.SH FILES
The manual is in
.IR share/doc/lapse ,
under the prefix that holds this command.
.SH SEE ALSO
.BR lapse (1),
.BR lapse\\-run (1),
.BR lapse\\-cc (1),
.BR mpirun (1)
"""


def escaped(text: str) -> str:
    return "\\&" + text.replace("\\", "\\e").replace("-", "\\-")


def ask(command: list[str], option: str) -> list[str]:
    return subprocess.check_output([*command, option], text=True).splitlines()


def body(lines: list[str], heading: str) -> str:
    """A heading ends in a colon, and an entry is indented and has its description after a gap."""
    roff = []
    for line in filter(str.strip, lines):
        if line.startswith(" " * 8):
            roff.append(escaped(line.strip()))
        elif line.startswith(" "):
            term, *description = re.split(r"\s{2,}", line.strip(), maxsplit=1)
            roff += [".TP", f"\\fB{escaped(term)}\\fR", *map(escaped, description)]
        else:
            roff.append(
                f"{heading} {line[:-1].upper()}"
                if line.endswith(":") and heading
                else ".PP\n" + escaped(line)
            )
    return "\n".join(roff) + "\n"


def page(program: Path) -> str:
    purpose, usage, *rest = ask([str(program)], "--help")
    version = ask([str(program)], "--version")[0]
    text = (
        f'.TH {program.name.upper()} 1 "" "{version}" "LAPSE"\n'
        f".SH NAME\n{escaped(program.name)[2:]} \\- {purpose}\n"
        f".SH SYNOPSIS\n{escaped(usage.removeprefix('Usage: '))}\n{body(rest, '.SH')}"
    )
    listed = "\n".join(rest).partition("Subcommands:")[2].splitlines()
    for name in (line.split()[0] for line in listed if line.strip()):
        text += f".SH LAPSE {name.upper()}\n{body(ask([str(program), name], '--help'), '')}"
    return text + ENDING


if __name__ == "__main__":
    for command in ("lapse", "lapse-run"):
        (Path(sys.argv[2]) / f"{command}.1").write_text(page(Path(sys.argv[1]) / command))
