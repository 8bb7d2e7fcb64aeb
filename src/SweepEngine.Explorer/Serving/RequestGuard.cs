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
    public string? Admit(HttpRequest request)
    {
        var isAdmitted = IsForThisServer(request) && IsFromOwnPage(request);
        return isAdmitted && request.Path.Value?.Split('/', 3) is ["", var secret, var rest] && IsSecret(secret)
            ? rest
            : null;
    }

    private static bool IsForThisServer(HttpRequest request) => request.Host.Host is "127.0.0.1" or "localhost"
        && (request.Host.Port ?? 80) == request.HttpContext.Connection.LocalPort;

    private static bool IsFromOwnPage(HttpRequest request)
    {
        var headers = request.Headers;
        return (headers.Origin.Count == 0 || headers.Origin == $"http://{request.Host.Value}")
            && (headers["Sec-Fetch-Site"] is [] or ["same-origin" or "none"] || IsLinkFollowed(request));
    }

    // The address may have been printed in a terminal that is itself a web page.
    private static bool IsLinkFollowed(HttpRequest request) =>
        HttpMethods.IsGet(request.Method) && request.Headers["Sec-Fetch-Dest"] == "document";

    private bool IsSecret(string text) =>
        CryptographicOperations.FixedTimeEquals(Encoding.UTF8.GetBytes(text), Encoding.UTF8.GetBytes(Secret));
}
