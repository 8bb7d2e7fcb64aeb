using System.Buffers.Binary;
using System.Runtime.InteropServices;
using System.Text.Json;
using System.Text.Json.Serialization;
using Microsoft.AspNetCore.Hosting.Server;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using SweepEngine.Explorer.Maps;
using SweepEngine.Explorer.Models;
using SweepEngine.Explorer.Points;
using SweepEngine.Plots;

namespace SweepEngine.Explorer.Serving;

/// <summary>Takes each request past the guard to the session. It serves only files built into the program.</summary>
internal sealed class Routes(RequestGuard guard, Session session, Action<string> warn)
    : IHttpApplication<HttpContext>
{
    private static readonly JsonSerializerOptions Json = new(JsonSerializerDefaults.Web)
    {
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
        NumberHandling = JsonNumberHandling.Strict,
        Converters = { new FiniteNumbers() },
    };

    private static readonly string[] SharedWithReport = ["plotly-cartesian.min.js", "chart.js", "report.css"];

    public HttpContext CreateContext(IFeatureCollection contextFeatures) => new DefaultHttpContext(contextFeatures);

    public void DisposeContext(HttpContext context, Exception? exception)
    {
    }

    public async Task ProcessRequestAsync(HttpContext context)
    {
        RequestGuard.Protect(context.Response);
        try
        {
            var method = context.Request.Method;
            await (guard.Admit(context.Request) switch
            {
                null => Refuse(context, StatusCodes.Status403Forbidden, guard.Advice(context.Request)),
                var name when HttpMethods.IsGet(method) => Get(context, name),
                var name when HttpMethods.IsPost(method) => Post(context, name),
                _ => Refuse(context, StatusCodes.Status405MethodNotAllowed, "Only GET and POST are served."),
            });
        }
        catch (Exception error)
        {
            var (status, message) = Explain(error);
            await Refuse(context, status, message);
        }
    }

    private static async Task Refuse(HttpContext context, int status, string message)
    {
        if (context.Response.HasStarted)
        {
            var news = new { Error = message, Overtaken = status == StatusCodes.Status409Conflict };
            await context.Response.Body.WriteAsync(Message(news, []));
            return;
        }

        context.Response.StatusCode = status;
        context.Response.ContentType = "text/plain; charset=utf-8";
        await context.Response.WriteAsync(message);
    }

    private static async Task<T> Read<T>(HttpContext context) =>
        await JsonSerializer.DeserializeAsync<T>(context.Request.Body, Json, context.RequestAborted)
        ?? throw new JsonException();

    private static Task Write<T>(HttpContext context, T answer) => context.Response.WriteAsJsonAsync(answer, Json);

    /// <summary>A message of a stream: the lengths of its two parts, JSON, and then two bytes for each cell.</summary>
    private static byte[] Message<T>(T news, ushort[] cells)
    {
        var json = JsonSerializer.SerializeToUtf8Bytes(news, Json);
        byte[] message = [.. new byte[8], .. json, .. MemoryMarshal.AsBytes(cells.AsSpan())];
        BinaryPrimitives.WriteInt32LittleEndian(message, json.Length);
        BinaryPrimitives.WriteInt32LittleEndian(message.AsSpan(4), 2 * cells.Length);
        return message;
    }

    private (int Status, string Message) Explain(Exception error)
    {
        switch (error)
        {
            case AggregateException several:
                return Explain(several.Flatten().InnerExceptions[0]);
            case BadHttpRequestException bad:
                return (bad.StatusCode, bad.Message);
            case JsonException:
                return (StatusCodes.Status400BadRequest, "This is not a request that the page makes.");
            case OperationCanceledException:
                return (StatusCodes.Status409Conflict, "A later request took the place of this one.");
            case InputException report:
                // Its lines are those of a study that was made here, which the user has never seen.
                var texts = Mistake.In(report, equations: null).Select(mistake => mistake.Text);
                return (StatusCodes.Status422UnprocessableEntity, string.Join('\n', texts));
            case EquationsException or IOException or UnauthorizedAccessException:
                return (StatusCodes.Status422UnprocessableEntity, error.Message);
            default:
                warn($"sweep has a fault. Please report it with the study and these lines:\n{error}");
                const string Fault = "sweep has a fault, which it describes in its terminal.";
                return (StatusCodes.Status500InternalServerError, Fault);
        }
    }

    private async Task Get(HttpContext context, string name)
    {
        name = name == "" ? "explorer.html" : name;
        await using var built = SharedWithReport.Contains(name)
            ? Embedded.Open(name)
            : typeof(Routes).Assembly.GetManifestResourceStream(name);
        if (built is null)
        {
            await (name switch
            {
                "revision" => Write(context, session.Revision()),
                "work" => Write(context, session.Work),
                _ => Refuse(context, StatusCodes.Status404NotFound, "Not found."),
            });
            return;
        }

        var type = Path.GetExtension(name) switch { ".html" => "html", ".css" => "css", _ => "javascript" };
        context.Response.ContentType = $"text/{type}; charset=utf-8";
        await built.CopyToAsync(context.Response.Body, context.RequestAborted);
    }

    private async Task Keep(HttpContext context) => session.Work = await Read<string>(context);

    private async Task Post(HttpContext context, string name)
    {
        var response = context.Response;
        var aborted = context.RequestAborted;
        response.ContentType = "application/octet-stream";

        // A map is made on a thread of its own, which may as well wait for a page that is slow to read.
        void Tell(MapUpdate update, ushort[] cells, CancellationToken stop) =>
            response.Body.WriteAsync(Message(update, cells), stop).AsTask().GetAwaiter().GetResult();
        Task Send(byte[] file) => response.Body.WriteAsync(file, aborted).AsTask();

        await (name switch
        {
            "model" => Write(context, await session.Describe(await Read<ModelEdit>(context), aborted)),
            "map" => session.Draw(await Read<View>(context), Tell, aborted),
            "cell" => Write(context, session.Read(await Read<CellRequest>(context))),
            "columns" => Write(context, session.Columns(await Read<ColumnsRequest>(context))),
            "work" => Keep(context),
            "point" => Write(context, await session.Detail(await Read<PointRequest>(context), aborted)),
            "study" => response.WriteAsync(await session.StudyOf(await Read<View>(context), aborted), aborted),
            "figure" => Send(await session.Figure(await Read<FigureRequest>(context), aborted)),
            _ => Refuse(context, StatusCodes.Status404NotFound, "Not found."),
        });
    }
}
