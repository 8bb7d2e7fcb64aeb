# shellcheck shell=bash
# Unpacks the linux-arm64 archive and runs it under qemu, which does not reorder memory accesses as an ARM processor may.
# apt: qemu-user libc6-arm64-cross libstdc++6-arm64-cross numdiff jq
source .ci/platform/check.sh

tar -xzf "$(tools/archives --output "$work" linux-arm64 | tail -n 1)" -C "$work"
has_notices "$work"/*/

# qemu does not see code change through the second mapping that the runtime would write it by.
foreign=(env DOTNET_EnableWriteXorExecute=0 qemu-aarch64 -L /usr/aarch64-linux-gnu "$work"/*/sweep)
check_platform TERM
