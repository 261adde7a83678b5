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
      - name: Run both versions
        # Exit 3 means that some runs failed; the gate reports those.
        run: |
          for side in baseline candidate; do
            trackbench run standard --tracker $side/tracker.toml --out results/$side || [ $? = 3 ]
          done
      - name: Gate
        run: trackbench gate results/baseline results/candidate --junit results/gate.xml --markdown results/gate.md
      - if: always()
        run: cat results/gate.md >> "$GITHUB_STEP_SUMMARY"
      - if: always()
        uses: actions/upload-artifact@v4
        with: { name: tracking, path: results }
