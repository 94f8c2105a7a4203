"""The dvc.yaml of a copy made by an earlier `elspkit init` calls the steps under this name."""

from elspkit.pipeline.__main__ import app

if __name__ == "__main__":
    app()
