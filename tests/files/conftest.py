import pytest

from tests.files.plants import write_csv, write_xlsx


@pytest.fixture
def as_csv(tmp_path):
    return lambda table, name="plant", **how: write_csv(tmp_path / f"{name}.csv", table, **how)


@pytest.fixture
def as_xlsx(tmp_path):
    return lambda table, name="plant", **how: write_xlsx(tmp_path / f"{name}.xlsx", table, **how)
