name: CI
on:
  push:
    branches: [main]
  pull_request:
permissions:
  contents: read
jobs:
  check:
    runs-on: ubuntu-24.04
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0 # the tests of the promises take the released code from the history
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: envs/requirements*.txt
      - name: Say what this run leaves out
        run: |
          cat >> "$GITHUB_STEP_SUMMARY" <<'TEXT'
          **Every test on real wind records is skipped here**, since the records are not in the repository.
          A pass shows only that the tests on simulated and made-up data pass.
          `docs/development.md` says how to run the others.
          TEXT
      - name: Lint, dry run and tests, without real records
        run: bash .ci/run
