# NOT YET RUN: this workflow has never been on a hosted runner, and the tests have never been on a
# real Windows or macOS machine. Delete this note once it has passed.
name: CI

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

env:
  # The reference data is not ours to ship, so the tests that read it skip here.
  EPIECON_TEST_WITHOUT_DATA: "1"

jobs:
  linux:
    runs-on: ubuntu-latest
    # .ci/run installs chromium with apt, as root. Ubuntu has it only as a snap.
    container: python:3.11-bookworm
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0 # a test installs from the checkout's git URL
          persist-credentials: false
      - run: git config --global --add safe.directory '*'
      - run: bash .ci/run

  laptops:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest]
        python: ["3.11", "3.13"]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
          persist-credentials: false
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
          cache: pip
      - run: python -m pip install --constraint .ci/constraints.txt --editable ".[test]"
      - name: The demo, under the system's own encoding
        run: epiecon compare --country US
      - run: python -m pytest -n auto --maxprocesses 4 --dist loadfile
        env:
          PYTHONUTF8: "1" # for the files that the tests themselves read and write
