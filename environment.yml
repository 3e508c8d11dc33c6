# The conda route, with R and rpy2. docs/workflow.md has the commands, under "With conda".
# A test keeps these bounds in step with pyproject.toml.
name: svskde
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python>=3.11
  - pip
  - r-base
  - chardet>=7.4.3
  - jinja2>=3.1
  - jsonschema>=4.18
  - llvmlite>=0.44
  - markdown-it-py>=3
  - matplotlib-base>=3.9
  - narwhals>=1.31
  - numba>=0.61
  - numpy>=2.0
  - openpyxl>=3.1
  - pandas>=2.2
  - pillow>=10
  - polars>=1
  - psutil>=5
  - pyarrow>=16
  - pypdf>=5
  - pytest>=8
  - hypothesis>=6
  - python-calamine>=0.4
  - pyyaml>=6
  - rdata>=1.0
  - rich>=13
  - rpy2>=3.5.17
  - scikit-learn>=1.6
  - scipy>=1.15
  - statsmodels>=0.14
  - threadpoolctl>=3.5
  - typer>=0.18
  - xopen>=2.1
  - pip:
      # Only BlockKDE's comparison needs it, and it has no wheel for Linux on ARM.
      - pyvinecopulib>=1.0; platform_machine != "aarch64"
      - snakemake>=9,<10
      - typst>=0.15
