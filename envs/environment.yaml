# The same pins under conda: conda env create -f envs/environment.yaml
# Conda runs pip in this folder, so the paths start here.
name: glme
channels:
  - conda-forge
dependencies:
  - python>=3.11,<3.14
  - pip
  - pip:
      - -r requirements.txt
      - -e ..
