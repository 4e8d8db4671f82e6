"""Reads the API table, whose form is described at its top."""

import re
from dataclasses import dataclass
from pathlib import Path

from kinds import kind_named

_FUNCTION = re.compile(r"(\w+)\((.*?)(, \.\.\.)?\)(?: -> (\w+))?( anytime)?")
_PARAMETER = re.compile(r"(?:(\w+): )?(raw )?(?:(out|inout) )?(\w+)(?:\[(\w*)\])?")


@dataclass(frozen=True)
class Parameter:
    name: str
    kind: str
    direction: str  # "in", "out" or "inout"
    raw: bool
    length: str | None  # of an array: another parameter's name, or "" if none gives it


@dataclass(frozen=True)
class Function:
    name: str
    parameters: list[Parameter]
    variadic: bool
    result: str | None
    anytime: bool
    area: str = ""  # the comment that it stands under

    @property
    def body(self) -> str:
        return self.name.removeprefix("MPI_").lower()


def _match(pattern: re.Pattern[str], text: str) -> re.Match[str]:
    match = pattern.fullmatch(text)
    if not match:
        raise ValueError(f"cannot read '{text}'")
    return match


def _parameter(text: str) -> Parameter:
    name, raw, direction, kind, length = _match(_PARAMETER, text).groups()
    kind_named(kind)
    return Parameter(name or kind, kind, direction or "in", bool(raw), length)


def read_table(path: Path) -> list[Function]:
    functions = []
    area = ""
    for entry in re.sub(r"\n +", " ", path.read_text()).splitlines():
        if not entry or entry.startswith("#"):
            area = entry.removeprefix("# ") or area
            continue
        try:
            name, listed, variadic, result, anytime = _match(_FUNCTION, entry).groups()
            parameters = [_parameter(text) for text in listed.split(", ") if text]
        except (KeyError, ValueError) as error:
            raise SystemExit(f"{path}: {entry}: {error!r}") from error
        functions.append(Function(name, parameters, bool(variadic), result, bool(anytime), area))
    return functions
