# shellcheck shell=bash
dotnet format --verify-no-changes --no-restore
