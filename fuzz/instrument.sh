#!/bin/sh
# Stands between Cargo and rustc, and adds libFuzzer's coverage to our own crates.
# Cargo's own flags would apply to every dependency, and rebuild them all.
case "${CARGO_PKG_NAME:-} ${CARGO_CRATE_NAME:-}" in
*build_script*) exec "$@" ;;
lvf\ * | lvf-fuzz\ *)
    exec "$@" -Cpasses=sancov-module -Cllvm-args=-sanitizer-coverage-level=4 \
        -Cllvm-args=-sanitizer-coverage-inline-8bit-counters -Cllvm-args=-sanitizer-coverage-pc-table \
        -Cllvm-args=-sanitizer-coverage-trace-compares
    ;;
*) exec "$@" ;;
esac
