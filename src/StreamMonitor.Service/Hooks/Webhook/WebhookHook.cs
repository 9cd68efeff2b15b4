using System.Net.Http.Headers;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Nodes;
using StreamMonitor.Engine.Alarms;
using StreamMonitor.Service.Connections;
using StreamMonitor.Service.Settings;

namespace StreamMonitor.Service.Hooks.Webhook;

/// <summary>Posts a message as JSON, with the headers of Standard Webhooks.</summary>
internal sealed class WebhookHook : Hook
{
    private const string SecretPrefix = "whsec_";

    private readonly Uri? _url;
    private readonly Lazy<HttpClient> _client;
    private readonly BodyFormat _format;
    private readonly string? _token;
    private readonly string? _chat;
    private readonly byte[]? _key;

    public WebhookHook(SettingsSection section)
        : base(section)
    {
        _url = section.Url("Url", required: true);
        _client = new Lazy<HttpClient>(() => HttpAddress.Client(_url!));
        _format = section.Choice<BodyFormat>("Format") ?? BodyFormat.Json;
        _token = section.Secret("Token");
        _chat = section.Text("ChatId", required: _format == BodyFormat.Telegram);
        if (section.Secret("Secret") is { } secret)
        {
            var key = new byte[64];
            bool read = Convert.TryFromBase64String(secret.Replace(SecretPrefix, "", StringComparison.Ordinal), key, out int length);
            _key = key[..length];
            if (!read || length < 24)
            {
                section.Problem("Secret", $"must be {SecretPrefix} and then 24 to 64 random bytes in Base64");
            }
        }

        if (_format == BodyFormat.Ntfy && _url?.Segments.Length < 2)
        {
            section.Problem("Url", "must end in the topic, as in https://ntfy.sh/my-topic");
        }
    }

    private enum BodyFormat
    {
        Json,
        Slack,
        Ntfy,
        Telegram,
    }

    // Both allow a message a second, and Slack does not promise to show those of a burst.
    protected override TimeSpan Spacing => TimeSpan.FromSeconds(_format is BodyFormat.Slack or BodyFormat.Telegram ? 1 : 0);

    public static bool IsFormat(string name) => Enum.GetNames<BodyFormat>().Contains(name, StringComparer.OrdinalIgnoreCase);

    public static string Sign(byte[] key, string id, long timestamp, string body) =>
        $"v1,{Convert.ToBase64String(HMACSHA256.HashData(key, Encoding.UTF8.GetBytes($"{id}.{timestamp}.{body}")))}";

    public override void Dispose()
    {
        (_client.IsValueCreated ? _client.Value : null)?.Dispose();
        base.Dispose();
    }

    protected override async Task<Failure?> SendAsync(Message message, TimeProvider clock, CancellationToken cancel)
    {
        string body = Body(message).ToJsonString();
        long now = clock.GetUtcNow().ToUnixTimeSeconds();

        // ntfy takes JSON at its root only, with the topic inside.
        using var request = new HttpRequestMessage(HttpMethod.Post, _format == BodyFormat.Ntfy ? new Uri(_url!, $"./{_url!.Query}") : _url);
        request.Content = new StringContent(body, Encoding.UTF8, "application/json");
        request.Headers.Authorization = _token is null ? null : new AuthenticationHeaderValue("Bearer", _token);
        request.Headers.Add("webhook-id", message.Id);
        request.Headers.Add("webhook-timestamp", $"{now}");
        if (_key is not null)
        {
            request.Headers.Add("webhook-signature", Sign(_key, message.Id, now, body));
        }

        // The status is all that matters, and a body could be endless.
        using var response = await _client.Value.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, cancel);
        return Judge(response, clock);
    }

    // None of these turns on markup, so a stream's name stays text. Mattermost cannot turn it off, so its links and mentions are broken up.
    private JsonObject Body(Message message) => _format switch
    {
        BodyFormat.Slack => new JsonObject
        {
            ["text"] = message.ToText(this).Replace("&", "&amp;").Replace("<", "&lt;").Replace(">", "&gt;").Replace("@", "@\u200B")
                .Replace("](", "]\u200B("),
            ["mrkdwn"] = false,
        },
        BodyFormat.Ntfy => new JsonObject
        {
            ["topic"] = _url!.Segments[^1],
            ["title"] = message.Title,
            ["message"] = message.ToText(this),
            ["priority"] = message.Changes.Any(change => change.State == AlarmState.Raised) ? 4 : 3,
            ["click"] = LinkTo(message.Headline) ?? "",
        },
        BodyFormat.Telegram => new JsonObject { ["chat_id"] = _chat, ["text"] = message.ToText(this) },
        _ => message.ToJson(this),
    };
}
