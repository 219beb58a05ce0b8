# This workflow has never been run. `.ci/windows` builds and checks the zip in the same way, but under Wine.
name: release
on:
  push:
    tags: ["v*"]
  workflow_dispatch:
permissions:
  contents: read

jobs:
  build:
    runs-on: windows-latest
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0  # Some tests take earlier releases from the history.
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Build the wheel and the zip
        run: |
          python -m pip install build packaging
          python -m build --wheel
          curl -fsSLO https://www.python.org/ftp/python/3.11.9/python-3.11.9-embed-amd64.zip
          python windows/build_zip.py python-3.11.9-embed-amd64.zip --wheel dist/gaitmark-*.whl
      - name: Check that the tag names this version
        if: github.ref_type == 'tag'
        run: test -f "dist/gaitmark-${GITHUB_REF_NAME#v}-windows.zip"
      - name: Test the wheel
        run: |
          python -m pip install "$(echo dist/gaitmark-*.whl)[test]"
          python -m pytest -n auto
      - name: Use the zip from a path with spaces and accents
        run: |
          lab="$RUNNER_TEMP/Ganglabor Zürich é"
          python -m zipfile -e dist/gaitmark-*-windows.zip "$lab"
          "$lab/gaitmark/python/python.exe" windows/check_zip.py
      - uses: actions/upload-artifact@v4
        with:
          name: release
          path: dist/gaitmark-*

  attach:
    if: github.ref_type == 'tag'
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          name: release
      - env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: |
          sha256sum gaitmark-* >SHA256SUMS.txt
          gh release create "$GITHUB_REF_NAME" gaitmark-* SHA256SUMS.txt --verify-tag --notes "CHANGELOG.md says what has changed."
