# This workflow has never been run. Vinea has so far been built and tested on Linux alone.
name: Test

on: [push, pull_request]

jobs:
  linux:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable
      - run: .ci/run

  # The tests of pictures and windows need Mesa and X11, so these run all the others, and then draw
  # the demo with the system's own adapter.
  others:
    strategy:
      fail-fast: false
      matrix:
        system: [macos-latest, windows-latest]
    runs-on: ${{ matrix.system }}
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable
      - run: cargo test --locked --no-default-features
      - run: cargo run --locked -- doctor
      - run: cargo run --locked -- render --output demo.png
      - uses: actions/upload-artifact@v4
        with:
          name: demo-${{ matrix.system }}
          path: demo.png
