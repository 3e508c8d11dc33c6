name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  check:
    name: ${{ matrix.name }}
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        # With the job below, these are .ci/run. `data` fetches the decathlon files for the tests.
        include:
          - name: Lint and quick tests
            run: make lint data test-quick
          - name: Full verify
            run: make verify
          - name: Slow tests and an older CPU
            run: make data test-slow && make verify-portable ARGS="--configfile tests/small.yaml"
          - name: Packaging and the comparison
            run: make data test-wheel test-comparison
    steps:
      - uses: actions/checkout@v7
        with:
          fetch-depth: 0 # pip cannot install from a shallow clone
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - run: .ci/install
      - run: ${{ matrix.run }}
      - uses: actions/upload-artifact@v7
        if: always() && matrix.name == 'Full verify'
        with:
          name: report
          path: |
            results/article.pdf
            results/report.html
            logs/

  conda:
    name: The paper in conda
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v7
      - uses: mamba-org/setup-micromamba@v3
      - run: make verify-conda
