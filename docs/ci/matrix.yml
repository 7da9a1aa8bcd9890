# Forty runs in four shards. go.mod has cutmine as a tool, and cutmine.toml names the Procfile and the invariants.
name: Invariants
on: [pull_request, workflow_dispatch]
permissions:
  contents: read
jobs:
  record:
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        shard: [1, 2, 3, 4]
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-go@v6
        with:
          go-version-file: go.mod
      - run: go tool cutmine run --no-analyze --runs 40 --shard ${{ matrix.shard }}/4 --logs logs
      - uses: actions/upload-artifact@v4
        if: ${{ !cancelled() }}
        with:
          name: logs-${{ matrix.shard }}
          path: logs
          include-hidden-files: true
          overwrite: true
  check:
    needs: record
    if: ${{ !cancelled() }} # so that a missing shard is reported
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-go@v6
        with:
          go-version-file: go.mod
      - uses: actions/download-artifact@v4
        with:
          pattern: logs-*
          path: logs
          merge-multiple: true
      - run: go tool cutmine check --strict logs
