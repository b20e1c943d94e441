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

  lowest-versions:
    runs-on: ubuntu-latest
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: python scripts/lowest_versions.py

  laptop:
    name: The README's commands on ${{ matrix.system }}
    runs-on: ${{ matrix.system }}
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        include:
          - { system: macos-latest, suffix: "", bin: .venv/bin }
          - { system: windows-latest, suffix: .cmd, bin: .venv/Scripts }
    env:
      XRAY_NO_SKIPS: "" # neither has Dovecot
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.13"
      - run: ./scripts/demo${{ matrix.suffix }}
      - run: ./${{ matrix.bin }}/xray doctor
      - run: ./${{ matrix.bin }}/xray try --service amazon --browser
      - run: ./scripts/test${{ matrix.suffix }}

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
        part: [core, amazon, assistant, crossservice, gmail, shop, tiktok, volunteers, web, youtube, together]
        python: ["3.11", "3.12", "3.13", "3.14"]
    steps:
      - uses: actions/checkout@v4
      - run: scripts/debian-packages
      - if: matrix.part != 'together'
        run: scripts/matrix ${{ matrix.part }}
      - if: matrix.part == 'together'
        uses: actions/setup-node@v4
        with:
          node-version: "20"
      - if: matrix.part == 'together'
        run: scripts/npm-packages && scripts/test tests/end_to_end tests/extension tests/project
