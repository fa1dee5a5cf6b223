# From the checkout: conda env create -f environment.yml && conda activate jtdvol
# Versions come from the same lock as `make` uses. This file has not been tested with conda.
name: jtdvol
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  - pip
  - pip:
      - -r requirements.lock
      - -e .
