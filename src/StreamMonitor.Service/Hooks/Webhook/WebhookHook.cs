using System.Net.Http.Headers;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Nodes;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Service.Connections;

namespace StreamMonitor.Service.Hooks.Webhook;

/// <summary>
/// Posts a message as JSON, with the headers of Standard Webhooks. No format turns on markup, so a stream's name is shown as it is.
/// </summary>
internal sealed class WebhookHook(WebhookSettings settings) : Hook(settings.Common)
{
    // On ntfy's scale from 1 to 5.
    private const int NtfyDefaultPriority = 3;
    private const int NtfyHighPriority = 4;

    private const string ZeroWidthSpace = "\u200B";

    private readonly Lazy<HttpClient> _client = new(() => HttpAddress.Client(settings.Url));

    // Slack and Telegram allow one message a second, and Slack does not promise to show those of a burst.
    protected override TimeSpan Spacing =>
        settings.Format is WebhookFormat.Slack or WebhookFormat.Telegram ? TimeSpan.FromSeconds(1) : TimeSpan.Zero;

    /// <summary>The value of the header <c>webhook-signature</c>.</summary>
    public static string Sign(byte[] key, string id, long timestamp, string body)
    {
        byte[] signed = Encoding.UTF8.GetBytes($"{id}.{timestamp}.{body}");
        return $"v1,{Convert.ToBase64String(HMACSHA256.HashData(key, signed))}";
    }

    public override void Dispose()
    {
        if (_client.IsValueCreated)
        {
            _client.Value.Dispose();
        }

        base.Dispose();
    }

    protected override async Task<Failure?> SendAsync(Message message, TimeProvider clock, CancellationToken cancel)
    {
        string body = Body(message).ToJsonString();
        long now = clock.GetUtcNow().ToUnixTimeSeconds();

        // ntfy takes JSON at its root only, with the topic inside.
        var url = settings.Format == WebhookFormat.Ntfy ? new Uri(settings.Url, $"./{settings.Url.Query}") : settings.Url;
        using var request = new HttpRequestMessage(HttpMethod.Post, url);
        request.Content = new StringContent(body, Encoding.UTF8, "application/json");
        if (settings.Token is not null)
        {
            request.Headers.Authorization = new AuthenticationHeaderValue("Bearer", settings.Token);
        }

        request.Headers.Add("webhook-id", message.Id);
        request.Headers.Add("webhook-timestamp", $"{now}");
        if (settings.SigningKey is not null)
        {
            request.Headers.Add("webhook-signature", Sign(settings.SigningKey, message.Id, now, body));
        }

        // The status is all that matters, and the body of the reply could be endless.
        using var response = await _client.Value.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, cancel);
        return Failure.FromResponse(response, clock);
    }

    private JsonObject Body(Message message) => settings.Format switch
    {
        WebhookFormat.Slack => SlackBody(message),
        WebhookFormat.Ntfy => NtfyBody(message),
        WebhookFormat.Telegram => new JsonObject { ["chat_id"] = settings.ChatId, ["text"] = message.ToText(this) },
        _ => message.ToJson(this),
    };

    private JsonObject SlackBody(Message message)
    {
        string escaped = message.ToText(this).Replace("&", "&amp;").Replace("<", "&lt;").Replace(">", "&gt;");

        // Mattermost takes this format too, but cannot turn markup off, so whatever it would take for a mention or a link is broken up.
        string text = escaped.Replace("@", $"@{ZeroWidthSpace}").Replace("](", $"]{ZeroWidthSpace}(");
        return new JsonObject { ["text"] = text, ["mrkdwn"] = false };
    }

    private JsonObject NtfyBody(Message message) => new()
    {
        ["topic"] = settings.Url.Segments[^1],
        ["title"] = message.Title,
        ["message"] = message.ToText(this),
        ["priority"] = message.Changes.Any(change => change.State == AlarmState.Raised) ? NtfyHighPriority : NtfyDefaultPriority,
        ["click"] = LinkTo(message.Headline) ?? "",
    };
}
