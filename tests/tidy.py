"""Runs clang-tidy on every C, C++ and CUDA source. Usage: tidy.py BUILD_FOLDER"""

import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def main(build):
    # clang-tidy cannot read nvcc's flags, so it sees the kernels as the emulator compiles them.
    entries = json.loads((build / "compile_commands.json").read_text())
    entries = [entry for entry in entries if "nvcc" not in entry["command"].split()[0]]
    by_file = {Path(entry["file"]): entry for entry in entries}
    database = build / "tidy"
    database.mkdir(exist_ok=True)
    (database / "compile_commands.json").write_text(json.dumps(list(by_file.values())))

    # C files that this configuration leaves out take the flags of a neighbour.
    spare = [
        path for folder in ("src", "cuda", "tests/fuzz") for path in (ROOT / folder).rglob("*.c")
    ]
    includes = [f"--extra-arg=-I{ROOT / 'tests/support'}"]

    def tidy(path):
        words = ["clang-tidy", "--quiet", "-p", database, *includes, path]
        done = subprocess.run(words, capture_output=True, text=True, check=False)
        if done.returncode != 0:
            print(done.stdout or done.stderr, flush=True)
        return done.returncode == 0

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return 0 if all(list(pool.map(tidy, sorted({*by_file, *spare})))) else 1


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
