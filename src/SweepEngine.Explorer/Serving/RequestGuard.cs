using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Http;

namespace SweepEngine.Explorer.Serving;

/// <summary>
/// Lets in only the page that was opened from the printed address. Other users of the machine lack its secret, and
/// other sites in the same browser are told by their host name, as after DNS rebinding, or by their origin.
/// </summary>
internal sealed class RequestGuard
{
    private const string Policy = "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; "
        + "img-src data: blob:; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

    /// <summary>
    /// It is in the path and not in a cookie, which a browser would send to every port of the machine.
    /// </summary>
    public string Secret { get; } = RandomNumberGenerator.GetHexString(32, lowercase: true);

    public static void Protect(HttpResponse response)
    {
        response.Headers.ContentSecurityPolicy = Policy;
        response.Headers.XContentTypeOptions = "nosniff";
        response.Headers.CacheControl = "no-store";
        response.Headers["Referrer-Policy"] = "same-origin";
        response.Headers["Cross-Origin-Resource-Policy"] = "same-origin";
    }

    /// <summary>What follows the secret in the path, or null if the request is refused.</summary>
    public string? Admit(HttpRequest request) =>
        IsForThisServer(request) && IsFromOwnPage(request) ? AfterSecret(request) : null;

    /// <summary>Why a request was refused. Only one with the secret learns more than that it was.</summary>
    public string Advice(HttpRequest request)
    {
        var port = request.HttpContext.Connection.LocalPort;
        return IsLocal(request) && !IsForThisServer(request) && AfterSecret(request) is not null
            ? $"This address has port {request.Host.Port ?? 80}, and the explorer listens on port {port}. "
                + $"A tunnel must have the same port at both ends, as in `ssh -L {port}:127.0.0.1:{port} HOST`. "
                + "If that port is taken on your own machine, start `sweep explore` with another --port."
            : "Open the whole address that `sweep explore` printed.";
    }

    private static bool IsLocal(HttpRequest request) => request.Host.Host is "127.0.0.1" or "localhost";

    private static bool IsForThisServer(HttpRequest request) =>
        IsLocal(request) && (request.Host.Port ?? 80) == request.HttpContext.Connection.LocalPort;

    private static bool IsFromOwnPage(HttpRequest request)
    {
        var headers = request.Headers;
        return (headers.Origin.Count == 0 || headers.Origin == $"http://{request.Host.Value}")
            && (headers["Sec-Fetch-Site"] is [] or ["same-origin" or "none"] || IsLinkFollowed(request));
    }

    // The address may have been printed in a terminal that is itself a web page.
    private static bool IsLinkFollowed(HttpRequest request) =>
        HttpMethods.IsGet(request.Method) && request.Headers["Sec-Fetch-Dest"] == "document";

    private string? AfterSecret(HttpRequest request) =>
        request.Path.Value?.Split('/', 3) is ["", var secret, var rest] && IsSecret(secret) ? rest : null;

    private bool IsSecret(string text) =>
        CryptographicOperations.FixedTimeEquals(Encoding.UTF8.GetBytes(text), Encoding.UTF8.GetBytes(Secret));
}
