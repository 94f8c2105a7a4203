import runpy

import numba
from numba.core.caching import IndexDataCacheFile

SOURCE = "from elspkit.base.compiling import compiled\n@compiled\ndef answer(): return {}\n"


def test_an_edit_takes_effect_though_the_cache_could_not_be_written(tmp_path, monkeypatch):
    def disk_is_full(*_):
        raise OSError(28, "No space left on device")

    def answer():
        return runpy.run_path(str(path), run_name="__main__")["answer"]()

    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    path = tmp_path / "edited.py"
    path.write_text(SOURCE.format(1))
    assert answer() == 1
    path.write_text(SOURCE.format(22))
    with monkeypatch.context() as full:
        full.setattr(IndexDataCacheFile, "_save_data", disk_is_full)
        assert answer() == 22
    assert answer() == 22
