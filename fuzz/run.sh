#!/usr/bin/env bash
# Fuzzes on stable Rust, with no sanitizer: fuzz/run.sh SECONDS [TARGET]...
# Needs a C++ compiler. An input that fails is saved in fuzz/artifacts/.
# With nightly Rust, `cargo fuzz run TARGET` works too.
set -euo pipefail
cd "$(dirname "$0")"
seconds=${1:?give the seconds for each target}
shift
[ $# -gt 0 ] || set -- json lost pidf text

# The versions that the service is built with.
cp ../Cargo.lock .
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-../target}
RUSTC_WRAPPER=$PWD/instrument.sh cargo build --bins

for target; do
    mkdir -p "corpus/$target" artifacts
    "$CARGO_TARGET_DIR/debug/$target" "corpus/$target" "seeds/$target" \
        -max_total_time="$seconds" -max_len=2048 -len_control=10 -timeout=10 -artifact_prefix="artifacts/$target-"
done
