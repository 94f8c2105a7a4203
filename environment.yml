# For conda users: the same locked packages that `make` installs into .venv/.
name: elspkit
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python>=3.11,<3.15  # The lock has no wheels beyond Python 3.14.
  - pip
  - pip:
      - --requirement requirements.lock
      - --editable .
