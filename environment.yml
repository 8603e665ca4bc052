# For conda users, from this folder: conda env create -f environment.yml
# Snakemake is not on conda-forge, so pip installs the dependencies that pyproject.toml lists.
name: simpol
channels: [conda-forge, nodefaults]
dependencies:
  - python>=3.11,<3.14
  - pip
  - pip:
      - --editable .
