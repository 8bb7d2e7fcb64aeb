#Requires -Version 5.1
<#
.SYNOPSIS
Builds sweep and runs a study: by default, the million-point stability map of foraging-mode.

.DESCRIPTION
Everything that is given goes to `sweep run`, whose exit code becomes this script's.

.EXAMPLE
./run.ps1

.EXAMPLE
./run.ps1 my-study.toml --set K=1:10:200 --out results
#>

if (-not (Get-Command dotnet -ErrorAction SilentlyContinue)) {
    [Console]::Error.WriteLine('The dotnet command was not found. Install the .NET 10 SDK.')
    exit 1
}

# PowerShell reads K=0,1,5 as a list, so it is put together again.
$words = @($args | ForEach-Object { $_ -join ',' })
if ($words.Count -eq 0 -or $words[0].StartsWith('-')) {
    $words = @(Join-Path $PSScriptRoot 'configs/foraging-map.toml') + $words
}

$project = Join-Path $PSScriptRoot 'src/SweepEngine.Cli'
$log = dotnet build $project --configuration Release --nologo --verbosity quiet
if ($LASTEXITCODE -ne 0) {
    $log
    exit 1
}

dotnet (Join-Path $project 'bin/Release/net10.0/sweep.dll') run @words
exit $LASTEXITCODE
