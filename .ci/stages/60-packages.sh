# shellcheck shell=bash
# Packs a fresh clone, installs and runs the tool elsewhere, and builds a program against the packed library.
# apt: curl jq
source .ci/common.sh

git clone --quiet "$root" "$work/clone"
(cd "$work/clone" && dotnet pack --output "$work/feed" --verbosity quiet)
rm -rf "$work/clone"

mkdir "$work/user" && cd "$work/user"
dotnet tool install SweepEngine.Cli --source "$work/feed" --tool-path tool
tool/sweep new foraging-mode >study.toml
tool/sweep run study.toml
has_pictures out/study
commit=$(git -C "$root" rev-parse --short=10 HEAD)
[[ $(tool/sweep --version) == *"+$commit" ]]
has_notices "$(dirname "$(find tool -name sweep.deps.json)")"

# The installed tool serves the explorer at the address that it prints first, and ends well when it is told to.
coproc tool/sweep explore study.toml --no-open
explorer=$COPROC_PID
read -r address <&"${COPROC[0]}"
page=$(curl --fail --silent --noproxy '*' "$address" || true)
kill -TERM "$explorer" && wait "$explorer"
grep -q 'explorer.js' <<<"$page"

# The version is the same from one commit to the next, so a cached copy of our packages would hide this one.
forget() { rm -rf "$(dotnet nuget locals global-packages --list | sed 's/^global-packages: //')"/sweepengine{,.kernels,.symbolic}; }
forget && trap forget EXIT
dotnet new console --output program --no-restore
cd program
cp "$root/tests/SweepEngine.Example/Program.cs" .
dotnet add package SweepEngine --version "$(sed -n 's:.*<Version>\(.*\)</Version>:\1:p' "$root/Directory.Build.props")" --no-restore
dotnet run -p:RestoreAdditionalProjectSources="$work/feed" -p:NuGetAudit=false | tee printed
grep -q 'hopf at K = 0.123810' printed
grep -q "$commit" bin/*/*/program.runtimeconfig.json
