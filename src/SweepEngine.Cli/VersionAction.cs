using System.CommandLine;
using System.CommandLine.Invocation;
using SweepEngine.Storage;

namespace SweepEngine.Cli;

/// <summary>What <c>--version</c> does. The usual action would print the release without its commit.</summary>
internal sealed class VersionAction : SynchronousCommandLineAction
{
    public override bool ClearsParseErrors => true;

    public override int Invoke(ParseResult parseResult)
    {
        parseResult.InvocationConfiguration.Output.WriteLine(RunManifest.CurrentBuild);
        return 0;
    }
}
