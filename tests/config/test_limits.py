"""Files past a limit, read in a process whose memory and CPU time are capped."""

import io
import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import av
import numpy as np
import pytest

from listener.audio.decoding import decode_sides
from tests.audio.support import write_wav
from tests.roster.support import workbook, zipped

HEADER = "Surname,Unit\n"
EXTENDS = 'extends = "lunar"\n'


def padded_workbook(closing, padding):
    """A sound workbook, with `padding` put before that closing tag."""
    data = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(workbook(Crew=[["Surname", "Unit"], ["Smith", "E41"]]))) as sound,
        zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as padded,
    ):
        for name in sound.namelist():
            padded.writestr(name, sound.read(name).replace(closing, padding + closing))
    return data.getvalue()


def written(contents):
    def write(path):
        data = contents()
        path.write_bytes(data.encode() if isinstance(data, str) else data)

    return write


def endless(path):
    path.symlink_to("/dev/zero")


CASES = {
    ("roster", "limit of 5 MB"): endless,
    ("roster", "a cell is far too long"): written(lambda: "x" * 5_000_000),
    ("roster", "limit of 100,000 lines"): written(lambda: HEADER + "\n" * 5_000_000 + "Smith,E41"),
    ("roster", "limit of 1,000,000 cells"): written(lambda: HEADER + "a," * 2_500_000),
    ("roster", "first 50 rows"): written(lambda: "Title\n" * 50 + HEADER + "Smith,E41"),
    ("roster", "limit of 30 MB"): written(lambda: zipped("xl/sharedStrings.xml", bytes(40_000_000))),
    ("roster", "over 50 sheets"): written(lambda: workbook(**{f"Shift{number}": [] for number in range(51)})),
    ("roster", "limit of 500,000 cells"): written(
        lambda: padded_workbook(b"</sheetData>", b"<a>" * 2_000_000 + b"</a>" * 2_000_000)
    ),
    ("roster", "limit of 100,000 formats"): written(lambda: padded_workbook(b"</cellXfs>", b"<xf/>" * 400_000)),
    ("roster", "limit of 2,000,000 rows"): written(lambda: padded_workbook(b"</sheetData>", b'<row r="2000000000"/>')),
    ("configuration", "limit of 256 kB"): endless,
    ("configuration", "too deeply"): written(lambda: "a = " + "[" * 200_000),
    ("configuration", "line 2: a key is over the limit of 20 parts"): written(lambda: "\n" + "a." * 100_000 + "a = 1"),
    ("configuration", "limit of 1,000 digits"): written(lambda: "workers = " + "9" * 10_000),
    ("configuration", "is not a talkgroup"): written(lambda: f'[talkgroups.names]\n{"x" * 100_000} = "a"'),
    ("configuration", "limit of 80 characters"): written(lambda: f'[server]\nhost = "{"x" * 100_000}"'),
    ("configuration", "less than or equal to 2048"): written(lambda: "[limits]\nchannels = 2049"),
    ("procedure", "limit of 256 kB"): endless,
    ("procedure", "limit of 20 parts"): written(lambda: EXTENDS + "words = {" + '"a" . ' * 30_000 + "a = 1}"),
    ("procedure", "limit of 1,000 items"): written(lambda: EXTENDS + "checklists.ic = [" + '"...",' * 40_000 + "]"),
    ("procedure", "limit of 20 items"): written(lambda: EXTENDS + "checklists.survival = [" + '"Go",' * 21 + "]"),
    ("procedure", "over 400 characters"): written(lambda: EXTENDS + f'phrases.par = ["{"go " * 200}"]'),
    ("procedure", "too deep"): written(lambda: EXTENDS + f'phrases.par = ["{"(" * 13}go{")" * 13}"]'),
    ("labels", "limit of 5 MB"): endless,
    ("labels", "not valid JSON"): written(lambda: "[" * 5_000_000),
    ("labels", "cannot start with"): written(lambda: "1\t2\t" + "x" * 5_000_000),
    ("audio", "is not audio"): endless,
    ("audio", "a rate of 1 Hz"): lambda path: write_wav(path, np.zeros(1_000_000), rate=1),
    ("audio", "a rate of 1,000,000,000 Hz"): lambda path: write_wav(path, np.zeros(1_000_000), rate=10**9),
    ("audio", "500 channels"): lambda path: write_wav(path, np.zeros((2000, 500))),
}


@pytest.fixture(scope="module")
def outcomes(tmp_path_factory):
    folder, arguments = tmp_path_factory.mktemp("limits"), []
    for number, ((kind, _), write) in enumerate(CASES.items()):
        write(path := folder / f"{number}.txt")
        arguments.append(f"{kind}={path}")
    done = subprocess.run(
        [sys.executable, "-m", "tests.config.read_capped", *arguments],
        cwd=Path(__file__).parents[2],
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},  # each thread's buffers would count against the cap
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert done.returncode == 0, f"after {done.stdout[-300:]}: {done.stderr[-2000:]}"
    return dict(zip(CASES, map(json.loads, done.stdout.splitlines()), strict=True))


@pytest.mark.parametrize(("kind", "cause"), CASES)
def test_it_is_refused_in_one_short_line(outcomes, kind, cause):
    message = outcomes[kind, cause]
    assert cause in message and message.isprintable() and len(message) < 600


@pytest.mark.parametrize(("shape", "rate"), [((1000,), 1), ((2000, 500), 8000)])
def test_an_upload_or_stream_past_the_limits_of_audio_decodes_to_nothing(tmp_path, shape, rate):
    with av.open(write_wav(tmp_path / "call.wav", np.zeros(shape), rate)) as container:
        assert list(decode_sides(container, errors := [])) == []
        assert next(container.demux()).size  # it gave up without reading to the end
    assert "limit" in str(errors[0])
