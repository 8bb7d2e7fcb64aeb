# shellcheck shell=bash
# Runs run.ps1, under the PowerShell .NET tool.
source .ci/common.sh

dotnet tool install PowerShell --version 7.6.10 --tool-path "$work/powershell"
cd "$work"
powershell/pwsh -NoProfile -File "$root/run.ps1" | tee summary
grep -q '1,000,000 points' summary
has_pictures out/foraging-map

# As typed at a PowerShell prompt, where a list must survive; and the exit code must come through.
powershell/pwsh -NoProfile -Command "& '$root/run.ps1' '$root/configs/foraging-map.toml' --set K=1,2,3 --set theta=0.5 --out listed" | tee summary
grep -q ' 3 points' summary
status=0
powershell/pwsh -NoProfile -File "$root/run.ps1" missing.toml || status=$?
((status == 2))
