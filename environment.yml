# From the checkout: micromamba create -f environment.yml && micromamba activate jtdvol
# Versions come from the same lock as `make` uses. .ci/conda tests this file.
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
