# What can be checked with nothing but the checkout. `.ci/run` also checks against the corpora and the peers.
name: Check

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

env:
  CARGO_INCREMENTAL: "0"

jobs:
  rust:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install stable --profile minimal --component clippy,rustfmt
      - run: cargo +stable fmt --all --check
      - run: cargo +stable test --locked
      - run: cargo +stable clippy --locked --workspace --all-targets -- -D warnings
      - run: cargo +stable clippy --locked --no-default-features -- -D warnings

  oldest-rust:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v4
      - name: Check with the rust-version of Cargo.toml
        run: |
          version=$(sed -n 's/^rust-version = "\(.*\)"$/\1/p' Cargo.toml)
          rustup toolchain install "$version" --profile minimal
          cargo "+$version" check --locked --workspace --all-targets

  python:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: pip install --requirement .ci/requirements.txt
      - name: Build the program and the package
        run: |
          cargo build --locked
          echo "$PWD/target/debug" >> "$GITHUB_PATH"
          maturin build --manifest-path python/Cargo.toml --out wheels
          pip install --no-index wheels/*.whl
      - run: ruff check && ruff format --check
      - run: mypy && python -m mypy.stubtest --mypy-config-file mypy.ini votetag
      - run: pytest -q python/tests

  workflow:
    runs-on: ubuntu-latest
    timeout-minutes: 5
    steps:
      - uses: actions/checkout@v4
      - run: go run github.com/rhysd/actionlint/cmd/actionlint@v1.7.12
