# shellcheck shell=bash
# Unpacks the win-x64 archive and runs it under Wine, which is not Windows.
# apt: wine wine64 zip unzip numdiff jq
source .ci/platform/check.sh

unzip -q "$(tools/archives --output "$work" win-x64 | tail -n 1)" -d "$work/Program Files"
has_notices "$work/Program Files"/*

# Wine would hand PoCL to the program, and then often hangs. It needs a UTF-8 locale to pass accents on.
mkdir "$work/no-opencl"
export WINEPREFIX=$work/wine WINEDEBUG=-all WINEDLLOVERRIDES=mshtml= OCL_ICD_VENDORS=$work/no-opencl LC_ALL=C.UTF-8

# Wine loads the runtime below 2 GB, where the JIT has to compile many methods twice. With write protection of code on,
# .NET 10 crashes when it frees such a method. Windows loads the runtime high, where one attempt is enough.
export DOTNET_EnableWriteXorExecute=0

trap 'wineserver --kill' EXIT
mkdir "$WINEPREFIX" && wineserver --persistent
WINEDLLOVERRIDES="mscoree=;mshtml=" wineboot --init 2>/dev/null

foreign=(wine "$work/Program Files"/*/sweep.exe)
check_platform KILL
