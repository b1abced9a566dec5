"""Make the bundled recordings and their labels again. Needs the `generate` extra and Codec 2."""

import argparse
import shutil
import tempfile
from fnmatch import fnmatch
from pathlib import Path

from audio_fixtures import FOLDER, ROSTER
from audio_fixtures.generator.free_wording import spoken_logs
from audio_fixtures.generator.scenes import scenes
from audio_fixtures.generator.stories import examples, procedures
from audio_fixtures.generator.studio import Studio
from audio_fixtures.generator.unlucky_calls import unlucky_calls
from audio_fixtures.generator.voices import EVALUATION_VOICES


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m audio_fixtures.generator", description=__doc__)
    parser.add_argument("voices", type=Path, help="the folder of Kokoro voice files, from the npm package kokoro-js")
    parser.add_argument("--output", type=Path, default=FOLDER, help="where to write (default: over the bundled set)")
    parser.add_argument("--only", nargs="+", default=["*"], metavar="PATTERN", help="such as demo or 'scenes/*-mask'")
    parser.add_argument("--cache", type=Path, help="keep each spoken line here, so that another run is quick")
    parser.add_argument("--seed", type=int, default=0, help="another seed gives other casts, wording and noise")
    options = parser.parse_args()
    for voice in EVALUATION_VOICES:
        if not (options.voices / f"{voice}.bin").is_file():
            parser.error(f"{options.voices} has no {voice}.bin. Give the voices folder of the npm package kokoro-js.")

    with tempfile.TemporaryDirectory() as scratch:
        studio = Studio(options.voices, options.cache or Path(scratch), options.seed)
        benchmark = (*scenes(options.seed), *spoken_logs(), *unlucky_calls(options.seed))
        for script in (*examples(), *procedures(), *benchmark):
            if any(fnmatch(script.name, pattern) for pattern in options.only):
                print(f"{script.name}: {studio.record(script, options.output):.0f} s", flush=True)
    if (options.output / "scenes").is_dir() and options.output.resolve() != FOLDER.resolve():
        shutil.copy(ROSTER, options.output / "scenes")


if __name__ == "__main__":
    main()
