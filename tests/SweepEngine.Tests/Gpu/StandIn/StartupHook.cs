using SweepEngine.Tests.Gpu.StandIn;

/// <summary>
/// The runtime looks for this name, outside any namespace, in the assembly that DOTNET_STARTUP_HOOKS names.
/// </summary>
internal static class StartupHook
{
    public static void Initialize() => StandInDriver.Attach();
}
