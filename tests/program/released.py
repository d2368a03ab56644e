"""What a release did with its commands.txt, and whether a later program still does it.

To add a release: python released.py PROGRAM FOLDER, which writes FOLDER/outcomes.json. What
FOLDER's client.c and client.py print with that release's library goes to client.txt and
client_py.txt.
"""

import csv
import hashlib
import io
import json
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path


def commands(release):
    """Pairs of how to compare, and the command."""
    lines = (release / "commands.txt").read_text().splitlines()
    return [tuple(line.split(maxsplit=1)) for line in lines if not line.startswith("#")]


def contents(folder):
    return {path.name: path.read_bytes() for path in sorted(folder.iterdir())}


def outcome(program, release, how, command):
    """The status, the output, and each file that the command made or changed."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(shutil.copytree(release / "files", Path(scratch, "files")))
        before = contents(folder)
        done = subprocess.run(
            [program, *command.split()], cwd=folder, capture_output=True, text=True, check=False
        )
        changed = {
            name: data for name, data in contents(folder).items() if before.get(name) != data
        }
    files = {}
    for name, data in changed.items():
        if how not in ("bytes", "json"):
            files[name] = ""
        elif name == "new.csv":
            files[name] = data.decode()
        else:
            files[name] = hashlib.sha256(data).hexdigest()
    output = re.sub(r"(# Time = ) *[\d.]+", r"\1", done.stdout)
    return {"status": done.returncode, "output": output, "files": files}


def heads(text):
    """The word or flag with which each line of a table starts."""
    return set(re.findall(r"^(?:  )?(--?\S+|[a-z]+(?: [a-z]+)?(?=  ))", text, re.MULTILINE))


def assert_holds(new, old, values):
    """Keys may be added. An estimate may be corrected, but not by more than its error."""
    if isinstance(old, dict):
        assert isinstance(new, dict)
        assert old.keys() <= new.keys()
        is_estimate = ("systematic" in old or "by" in old) and old["p_c"] is not None
        if is_estimate:
            assert not values or abs(new["p_c"] - old["p_c"]) <= old["error"]
            assert not values or 0.5 < new["error"] / old["error"] < 2
        if "systematic" in old:
            return
        skipped = ["p_c", "error"] * is_estimate + ["sizes", "lambda_minimum"] * (not values)
        for key in old.keys() - skipped:
            assert_holds(new[key], old[key], values)
    elif isinstance(old, list):
        for pair in zip(new, old, strict=True):
            assert_holds(*pair, values)
    else:
        assert new == old


def assert_same(how, new, old):
    assert (new["status"], new["files"].keys()) == (old["status"], old["files"].keys())
    if how == "bytes":
        assert new == old
    elif how == "lines":
        assert set(old["output"].splitlines()) <= set(new["output"].splitlines())
    elif how == "heads":
        assert set() < heads(old["output"]) <= heads(new["output"])
    elif how in ("json", "keys"):
        assert_holds(json.loads(new["output"]), json.loads(old["output"]), values=how == "json")
        for name in old["files"]:
            # A table may gain columns at its end.
            texts = (csv.reader(io.StringIO(side["files"][name])) for side in (new, old))
            for new_row, old_row in zip(*texts, strict=True):
                assert new_row[: len(old_row)] == old_row
    else:
        assert how == "status"


if __name__ == "__main__":
    program, release = (Path(word).resolve() for word in sys.argv[1:])
    outcomes = {line: outcome(program, release, how, line) for how, line in commands(release)}
    (release / "outcomes.json").write_text(json.dumps(outcomes, indent=1) + "\n")
