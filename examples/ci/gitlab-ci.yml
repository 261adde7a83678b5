# Include from .gitlab-ci.yml. It expects trackbench as a submodule in third_party/trackbench,
# and a tracker file at tracker.toml.
tracking:
  image: debian:12
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"
  variables:
    GIT_SUBMODULE_STRATEGY: recursive
    GIT_DEPTH: 0
  script:
    - apt-get update && apt-get install -y git python3
    - third_party/trackbench/dev build
    - export PATH="$PWD/third_party/trackbench/build/release/bin:$PATH"
    # A runner may reuse its workspace, with the last job's files and its record of the worktree.
    - rm -rf results && git worktree prune
    - baseline=$(mktemp -d) && git worktree add --detach "$baseline" "$CI_MERGE_REQUEST_DIFF_BASE_SHA"
    # Exit 3 means that some runs failed; the gate reports those. A merge request that first adds the
    # tracker has no baseline, so only its failed runs and the suite's limits are checked.
    - trackbench run standard --tracker tracker.toml --out results/candidate || [ $? = 3 ]
    - against=results/candidate
    - |
      if [ -f "$baseline/tracker.toml" ]; then
        against=results/baseline
        trackbench run standard --tracker "$baseline/tracker.toml" --out $against || [ $? = 3 ]
      fi
    - git worktree remove --force "$baseline"
    - trackbench gate $against results/candidate --junit results/gate.xml --markdown results/gate.md
  artifacts:
    when: always
    paths: [results]
    reports:
      junit: results/gate.xml
