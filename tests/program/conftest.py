import pytest

pytest.register_assert_rewrite("labels", "released", "support")


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
