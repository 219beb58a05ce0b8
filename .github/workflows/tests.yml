# This workflow has never been run. `.ci/run` and `.ci/windows` are the checks that have.
name: tests
on: [push, pull_request]
permissions:
  contents: read

jobs:
  tests:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest]
        python: ["3.10", "3.13"]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0  # Some tests take release 0.1.0 from the history.
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - run: python -m pip install ".[test]"
      - run: python -m pytest -n auto

  lint:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: python -m pip install ".[test,dev,train,onnx,dask]"
      - run: ruff check . && ruff format --check . && mypy && lint-imports

  windows-zip:
    runs-on: windows-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Build the zip
        shell: bash
        run: |
          python -m pip install packaging
          curl -fsSLO https://www.python.org/ftp/python/3.11.9/python-3.11.9-embed-amd64.zip
          python windows/build_zip.py python-3.11.9-embed-amd64.zip
      - name: Use it from a path with spaces and accents
        shell: bash
        run: |
          lab="$RUNNER_TEMP/Ganglabor Zürich é"
          python -m zipfile -e dist/gaitmark-*-windows.zip "$lab"
          "$lab/gaitmark/python/python.exe" windows/check_zip.py
      - uses: actions/upload-artifact@v4
        with:
          name: gaitmark-windows
          path: dist/gaitmark-*-windows.zip
