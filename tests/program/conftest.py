import sys

import pytest

pytest.register_assert_rewrite("labels", "nets", "released", "support")

from support import BUILD, ROOT  # noqa: E402

sys.path[:0] = [str(BUILD / "python"), str(ROOT / "tests")]


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
