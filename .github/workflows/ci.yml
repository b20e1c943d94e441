name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

env:
  XRAY_NO_SKIPS: "1"

jobs:
  lint:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: scripts/lint

  released-plugins:
    runs-on: ubuntu-latest
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0 # the plugins come from an earlier commit
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: scripts/released-plugins

  test:
    name: ${{ matrix.part }} on Python ${{ matrix.python }}
    runs-on: ubuntu-latest
    # Debian, because Ubuntu's chromium package is only a snap.
    container:
      image: python:${{ matrix.python }}-bookworm
      options: --init --shm-size 2g
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        part: [core, amazon, crossservice, gmail, youtube, together]
        python: ["3.11", "3.12", "3.13"]
    steps:
      - uses: actions/checkout@v4
      - run: scripts/debian-packages
      - if: matrix.part != 'together'
        run: scripts/matrix ${{ matrix.part }}
      - if: matrix.part == 'together'
        run: scripts/test tests/extension tests/project
