#!/usr/bin/env bash
# Fuzzes on stable Rust, with no sanitizer: fuzz/run.sh SECONDS [TARGET]...
# Needs a C++ compiler. An input that fails is saved in fuzz/artifacts/.
# With nightly Rust, `cargo fuzz run TARGET` works too.
set -euo pipefail
cd "$(dirname "$0")"
seconds=${1:?give the seconds for each target}
shift
[ $# -gt 0 ] || mapfile -t all < <(basename --suffix=.rs fuzz_targets/*.rs)
set -- "$@" "${all[@]}"

# The versions and profiles that the service is built with, so that its dependencies are used again.
cp ../Cargo.lock .
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
awk '/^\[/ { is_profile = /^\[profile\.dev/ } is_profile' ../Cargo.toml >"$work/profiles.toml"
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-../target}
RUSTC_WRAPPER=$PWD/instrument.sh cargo build --quiet --bins --config "$work/profiles.toml"

fuzz() {
    mkdir -p "corpus/$1" artifacts
    if "$CARGO_TARGET_DIR/debug/$1" "corpus/$1" "seeds/$1" -max_total_time="$seconds" -max_len=2048 -len_control=10 \
        -timeout=10 -artifact_prefix="artifacts/$1-" 2>"$work/$1.log"; then
        echo "$1: $(tail -n 1 "$work/$1.log")"
    else
        tail -n 40 "$work/$1.log"
        return 1
    fi
}
export -f fuzz
export seconds work
# shellcheck disable=SC2016
printf '%s\n' "$@" | xargs -n 1 -P "$(nproc)" bash -c 'fuzz "$0"'
