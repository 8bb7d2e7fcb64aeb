using System.Net;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Transport.Sockets;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Options;
using SweepEngine.Explorer.Models;
using SweepEngine.Explorer.Serving;
using SweepEngine.Kernels.Backends;

namespace SweepEngine.Explorer;

/// <summary>
/// Serves the live explorer of one study on the loopback address. It uses Kestrel without a host, so no settings file
/// or environment variable can make it listen anywhere else.
/// </summary>
internal sealed class ExplorerServer : IDisposable
{
    private readonly KestrelServer server;
    private readonly Session session;

    /// <param name="study">A study file, or a built-in model.</param>
    /// <param name="overrides">What follows each <c>--set</c>.</param>
    /// <param name="port">0 for any free one.</param>
    /// <param name="backend">Where points are computed.</param>
    /// <param name="warn">Told of faults.</param>
    /// <param name="keptIn">The folder in which the page's work is kept from one start to the next.</param>
    /// <param name="mapTime">How long a map may take, if not the usual time.</param>
    /// <exception cref="InputException">The study has mistakes, or the port cannot be used.</exception>
    public ExplorerServer(
        string study,
        string[] overrides,
        int port,
        IBackend backend,
        Action<string> warn,
        string keptIn,
        TimeSpan? mapTime = null)
    {
        var file = new StudyFile(study, overrides);
        var guard = new RequestGuard();
        session = new Session(file, backend, new KeptWork(keptIn, study), mapTime ?? RequestLimits.MapTime);
        Warnings = file.Current.Study.Warnings;
        var options = new KestrelServerOptions { AddServerHeader = false };
        options.Limits.MaxRequestBodySize = RequestLimits.RequestBytes;
        options.Limits.MaxConcurrentConnections = RequestLimits.Connections;
        ListenOptions? listener = null;
        options.Listen(IPAddress.Loopback, port, chosen =>
        {
            listener = chosen;
            listener.Protocols = HttpProtocols.Http1;
        });
        var transport = Options.Create(new SocketTransportOptions());
        var sockets = new SocketTransportFactory(transport, NullLoggerFactory.Instance);
        server = new KestrelServer(Options.Create(options), sockets, NullLoggerFactory.Instance);
        try
        {
            server.StartAsync(new Routes(guard, session, warn), CancellationToken.None).GetAwaiter().GetResult();
        }
        catch (Exception error) when (error is IOException or System.Net.Sockets.SocketException)
        {
            server.Dispose();
            var reason = error.GetBaseException().Message;
            throw new InputException($"Port {port} cannot be used: {reason}. Choose another, or leave out --port.");
        }

        Address = new Uri($"http://{listener!.IPEndPoint}/{guard.Secret}/");
    }

    /// <summary>With the secret that every request needs.</summary>
    public Uri Address { get; }

    public IReadOnlyList<string> Warnings { get; }

    /// <summary>Closing the connections cancels their work.</summary>
    public void Dispose()
    {
        server.Dispose();
        session.Idle().Wait();
    }
}
