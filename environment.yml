name: tcqlib
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - cvxpy>=1.9
  - ipywidgets>=8.1
  - joblib>=1.4
  - jupyterlab>=4.2
  - matplotlib>=3.10
  - nbformat>=5.10
  - numba>=0.61
  - numpy>=2.0
  - openpyxl>=3.1
  - pandas>=2.2
  - papermill>=2.6
  - psutil>=6.0
  - scipy>=1.13
  - seaborn>=0.13
  - statsmodels>=0.14
  - tqdm>=4.66
  - pip
  - pip:
      - highspy>=1.16
      - moocore>=0.3
      - ortools>=9.12
      - psplib>=0.3
      - pymoo>=0.6.2
      - pyscipopt>=5.5
      - -e .
