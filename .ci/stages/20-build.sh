# shellcheck shell=bash
# Builds with the analyzers on, the public API's included.
dotnet build -p:Lint=true --verbosity quiet
