namespace SweepEngine.Explorer;

/// <summary>How much a page may ask for. The manual lists these.</summary>
internal static class RequestLimits
{
    /// <summary>Room for the longest equations that a study may have.</summary>
    public const int RequestBytes = 512 * 1024;

    public const int Connections = 64;
    public const int Side = 2048;
    public const int Cells = 1 << 20;

    /// <summary>A map stops getting sharper once it holds so many numbers, which are 256 MiB.</summary>
    public const long Values = 1 << 25;

    /// <summary>Each is a column of every batch, so more would slow every map.</summary>
    public const int Sliders = 64;

    public const int AddedNames = 64;

    /// <summary>A longer list of columns is searched, not sent.</summary>
    public const int Listed = 200;

    public const double LongestTime = 1e6;

    public static readonly TimeSpan MapTime = TimeSpan.FromMinutes(15);
    public static readonly TimeSpan PointTime = TimeSpan.FromMinutes(1);
}
