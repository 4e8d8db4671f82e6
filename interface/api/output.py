"""Writes generated files."""

from pathlib import Path


def write(path: Path, text: str) -> None:
    """Leaves a file that is up to date alone, so that nothing is compiled again."""
    if not path.exists() or path.read_text() != text:
        path.write_text(text)


def write_cpp(path: Path, text: str) -> None:
    write(path, f"// Generated from interface/api/functions.txt.\n// NOLINTBEGIN\n{text}// NOLINTEND\n")
