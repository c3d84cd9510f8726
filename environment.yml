# conda env create -f environment.yml, from this folder. The versions are those that `make` uses.
name: altgda
channels:
  - conda-forge
dependencies:
  - python>=3.11,<3.15
  - make
  - pip
  - pip:
      - --requirement requirements.txt
      - --editable .
