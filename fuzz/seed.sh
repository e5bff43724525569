#!/bin/sh
# Starts the fuzzer's corpus from the layouts that the tests read, a file for each.
set -eu
cd "$(dirname "$0")"
mkdir -p corpus/read_prices
awk '/^== / { close(file); file = "corpus/read_prices/layout-" ++n; next } { print > file }' \
    ../feeds/tests/feeds/files/layouts/*.txt
