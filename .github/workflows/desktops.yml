# Real Windows and macOS. THIS WORKFLOW HAS NEVER BEEN RUN. The runners have no Excel, so no VBA runs here either.
name: Windows and macOS

on: [push, pull_request, workflow_dispatch]

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    defaults:
      run:
        shell: bash
    env:
      SDFXL_HOME: ${{ github.workspace }}/../Zoé d'Arc
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - name: Make the installer see an Excel
        if: runner.os == 'Windows'
        shell: cmd
        run: reg add "HKCU\SOFTWARE\Microsoft\Windows\CurrentVersion\App Paths\excel.exe" /ve /d C:\Office\EXCEL.EXE /f
      - name: Install LibreOffice
        if: runner.os == 'macOS'
        run: brew install --cask libreoffice
      - name: Install the add-in, twice
        run: python install_addin.py && python install_addin.py
      - run: python -m pip install -e ".[test]"
      - name: Call through the DLL and COM
        if: runner.os == 'Windows'
        run: python -m sdfxl doctor
      - name: Calculate every function in LibreOffice
        if: runner.os == 'macOS'
        run: python -m sdfxl doctor --self-test
      - name: Test, skipping what needs SCRAM or pdftotext
        run: CI= python -m pytest -n auto
      - run: python install_addin.py --uninstall
