#!/usr/bin/env bash
# Builds Confluent's Kafka client for the tests, and the scripted mock cluster that comes from
# the same sources. With --where, it only prints the folder that holds them.
#
# The package's own install step downloads a binary, or the sources of librdkafka's dependencies.
# This needs only npm, a C++ compiler and the headers of OpenSSL, zlib and zstd. The build is
# unoptimised, which makes it several times quicker, and is kept for the next run.
set -euo pipefail

version=1.11.1
abi=$(node -p process.versions.modules)
cache="${XDG_CACHE_HOME:-$HOME/.cache}/millrace/confluent-$version-node-abi-$abi"
package="$cache/node_modules/@confluentinc/kafka-javascript"

if [[ ${1:-} == --where ]]; then
  echo "$cache"
  exit
fi

loads() { node -e 'require(process.argv[1])' "$package" 2>/dev/null; }

build() {
  echo '{ "private": true }' >"$cache/package.json"
  timeout -k 5 300 npm install --prefix "$cache" --ignore-scripts --no-audit --no-fund \
    "@confluentinc/kafka-javascript@$version"

  cd "$package/deps/librdkafka"
  ./configure --prefix="$cache" --disable-optimization --disable-debug-symbols \
    --enable-ssl --enable-zlib --enable-zstd --disable-lz4-ext --disable-gssapi --disable-curl
  make -j2 libs
  make install-subdirs

  # The paths are part of the command, so that they come before those of a system-wide librdkafka.
  cd "$package"
  BUILD_LIBRDKAFKA=0 CXXFLAGS=-O0 \
    CXX="${CXX:-c++} -I$cache/include/librdkafka -L$cache/lib -Wl,-rpath,$cache/lib" \
    npm exec --call 'node-gyp rebuild --jobs 2'
}

if ! loads; then
  echo "Building Confluent's client, which takes a few minutes. The log is $cache/build.log." >&2
  rm -rf "$cache"
  mkdir -p "$cache"
  trap 'tail -n 40 "$cache/build.log" >&2' EXIT
  (build) >"$cache/build.log" 2>&1
  loads
  trap - EXIT
fi

"${CC:-cc}" "$(dirname "$0")/../test/kafka/fixtures/scripted-cluster.c" -o "$cache/scripted-cluster" \
  -I"$cache/include/librdkafka" -L"$cache/lib" -Wl,-rpath,"$cache/lib" -lrdkafka
