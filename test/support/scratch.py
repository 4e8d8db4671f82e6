"""Runs shell commands for tests, in a scratch folder, as a user would."""
import json
import os
import signal
import subprocess
import tempfile
import unittest
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("LAPSE_BUILD", SOURCE / "build"))


class Scratch(unittest.TestCase):
    """A class's cases share the folder. Our commands are on the PATH, and $SOURCE is the source tree."""

    @classmethod
    def setUpClass(cls):
        folder = tempfile.TemporaryDirectory(prefix="lapse-test-")
        cls.addClassCleanup(folder.cleanup)
        cls.path = Path(folder.name)
        cls.environment = {
            **os.environ,
            "PATH": f"{BUILD}/bin:{os.environ['PATH']}",
            "SOURCE": str(SOURCE),
            "OMPI_ALLOW_RUN_AS_ROOT": "1",
            "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
        }

    @classmethod
    def shell(cls, command, seconds=120, **more):
        with subprocess.Popen(
            command,
            shell=True,
            cwd=cls.path,
            env=cls.environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            errors="replace",
            start_new_session=True,
            **more,
        ) as process:
            try:
                out, err = process.communicate(timeout=seconds)
            except subprocess.TimeoutExpired:
                os.killpg(process.pid, signal.SIGKILL)
                raise
        return subprocess.CompletedProcess(command, process.returncode, out, err)

    @classmethod
    def output_of(cls, command, seconds=120, **more):
        done = cls.shell(command, seconds, **more)
        if done.returncode != 0:
            raise AssertionError(
                f"{command}\nended with status {done.returncode}:\n{done.stdout}{done.stderr}"
            )
        return done.stdout

    @classmethod
    def write(cls, name, text):
        (cls.path / name).parent.mkdir(parents=True, exist_ok=True)
        (cls.path / name).write_text(text)

    @classmethod
    def read(cls, name):
        return (cls.path / name).read_text()

    @classmethod
    def result_of(cls, arguments):
        cls.output_of(f"lapse-run --json result.json {arguments}")
        return json.loads(cls.read("result.json"))

    def assertRefused(self, command, words, status=2):
        done = self.shell(command)
        self.assertEqual(done.returncode, status, done.stderr)
        self.assertIn(words, done.stderr)


def mutations(dice, text, alphabet, count):
    """Yields copies of the text with a few letters dropped, doubled or replaced."""
    for _ in range(count):
        letters = list(text)
        for _ in range(dice.randint(1, 4)):
            at = dice.randrange(len(letters))
            letters[at] = dice.choice(
                ["", letters[at] * 2, dice.choice(alphabet), dice.choice(alphabet) * 40]
            )
        yield "".join(letters)
