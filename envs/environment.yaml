# conda env create -f envs/environment.yaml && conda activate waveatlas && pip install --no-deps .
name: waveatlas
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  - pip
  - pip:
      - -r requirements.txt
