# Copy to .github/workflows/tracking.yml. It expects trackbench as a submodule in third_party/trackbench,
# and a tracker file at tracker.toml.
name: tracking
on: pull_request

jobs:
  gate:
    runs-on: ubuntu-latest
    container: debian:12
    steps:
      - run: apt-get update && apt-get install -y git python3
      - uses: actions/checkout@v4
        with: { path: candidate, submodules: true }
      - uses: actions/checkout@v4
        with: { path: baseline, ref: "${{ github.event.pull_request.base.sha }}" }
      - name: Build trackbench
        run: |
          candidate/third_party/trackbench/dev build
          echo "$PWD/candidate/third_party/trackbench/build/release/bin" >> "$GITHUB_PATH"
      - name: Run both versions and gate
        # Exit 3 means that some runs failed; the gate reports those. A pull request that first adds the
        # tracker has no baseline, so only its failed runs and the suite's limits are checked.
        run: |
          rm -rf results
          trackbench run standard --tracker candidate/tracker.toml --out results/candidate || [ $? = 3 ]
          against=results/candidate
          if [ -f baseline/tracker.toml ]; then
            against=results/baseline
            trackbench run standard --tracker baseline/tracker.toml --out $against || [ $? = 3 ]
          fi
          trackbench gate $against results/candidate --junit results/gate.xml --markdown results/gate.md
      - if: always()
        run: if [ -f results/gate.md ]; then cat results/gate.md >> "$GITHUB_STEP_SUMMARY"; fi
      - if: always()
        uses: actions/upload-artifact@v4
        with: { name: tracking, path: results }
