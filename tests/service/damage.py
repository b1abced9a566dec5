"""Ways in which a file is damaged. As a program, it takes the way, the file and a seed."""

import random
import shutil
import subprocess
import sys
from pathlib import Path


def _cut(path, chance):
    """Within a line. A file that is cut at the end of one may be valid, and has tests of its own."""
    content = path.read_bytes()
    length = chance.randrange(len(content) // 4, len(content) * 3 // 4 + 1)
    while length and set(content[length - 1 : length + 1]) & set(b"\r\n"):
        length -= 1
    path.write_bytes(content[:length])


def _noise(path, chance):
    path.write_bytes(chance.randbytes(path.stat().st_size or 100))


def _blot(path, chance):
    """A stretch of it reads as zeros, as after a power cut."""
    size = path.stat().st_size
    with path.open("r+b") as file:
        file.seek(chance.randrange(size // 2 + 1))
        file.write(bytes(size // 3 + 1))


def _folder(path, chance):
    path.unlink()
    path.mkdir()


WAYS = {
    "emptied": lambda path, chance: path.write_bytes(b""),
    "cut short": _cut,
    "noise": _noise,
    "zeros": _blot,
    "deleted": lambda path, chance: path.unlink(),
    "a folder": _folder,
}


def damage(path, way, seed):
    if ".sqlite" in path.name:  # if this process closed the file, a service in it would lose its locks
        subprocess.run([sys.executable, __file__, way, path, seed], check=True)
    else:
        WAYS[way](path, random.Random(seed))


def restore(path, content):
    if path.is_dir():
        shutil.rmtree(path)
    path.write_bytes(content)


if __name__ == "__main__":
    WAYS[sys.argv[1]](Path(sys.argv[2]), random.Random(sys.argv[3]))
