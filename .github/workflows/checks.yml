# Untried: this workflow has passed actionlint, and has never run.
name: Checks

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  checks:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { system: ubuntu-latest, python: "3.11" }
          - { system: windows-latest, python: "3.12" }
          - { system: macos-latest, python: "3.13" }
    runs-on: ${{ matrix.system }}
    timeout-minutes: 90
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - name: Install Qt's libraries and a display
        if: runner.os == 'Linux'
        run: &system-packages |
          sudo apt-get update
          python -c "import launch; print(*launch.missing_system_packages())" | xargs sudo apt-get install -y
      # The runner has no graphics driver, and Windows' own OpenGL is version 1.1.
      - name: Install software OpenGL
        if: runner.os == 'Windows'
        uses: ssciwr/setup-mesa-dist-win@v2
      - run: bash .ci/run

  dependencies:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Install Qt's libraries and a display
        run: *system-packages
      - run: pip install uv
      - run: python .ci/dependencies.py wheels
      - run: python .ci/dependencies.py oldest
