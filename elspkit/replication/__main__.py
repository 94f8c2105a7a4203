"""The dvc.yaml of a copy made by an earlier `elspkit init` calls the steps under this name."""

from elspkit.pipeline.__main__ import app

app()
