#!/usr/bin/env bash
# Tests both builds of the kernel under GCC's address and undefined-behaviour sanitizers, on Linux.
# A processor without AVX-512 IFMA runs the same source, with those instructions in plain C.
set -euo pipefail
cd "$(dirname "$0")/.."

scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT
flags="-g -fsanitize=address,undefined -fno-sanitize-recover=all"
emulation=
grep -qw avx512ifma /proc/cpuinfo || emulation="-I'$PWD/scripts/software_ifma' -Wno-psabi"
# The kernel is built by the first `cc` on the path, into a cache that ends with this script.
cat >"$scratch/cc" <<END
#!/bin/sh
case "\$*" in *KERNEL_IFMA*) set -- $emulation "\$@" ;; esac
exec "$(command -v cc)" $flags "\$@"
END
chmod +x "$scratch/cc"

# Deno's own cache stays where it is, and what Deno never frees is not our concern.
DENO_DIR=${DENO_DIR:-${XDG_CACHE_HOME:-$HOME/.cache}/deno} XDG_CACHE_HOME=$scratch \
  LD_PRELOAD=$(cc -print-file-name=libasan.so) ASAN_OPTIONS=detect_leaks=0 \
  PATH=$scratch:$PATH SWA_BACKEND=ifma \
  deno test --no-check --allow-all lib/math/batch_test.ts lib/crypto/{paillier,primitives,ed25519_lanes}_test.ts |
  tee "$scratch/log"

for build in ifma avx2; do
  grep -q "$build: .*extreme limbs.*ok" "$scratch/log"
  for mark in __asan_report __ubsan_handle; do grep -q "$mark" "$scratch"/*/"$build"-*.so; done
done
echo "Both builds were instrumented, and neither sanitizer found anything."
