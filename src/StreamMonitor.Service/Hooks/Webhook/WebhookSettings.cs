using StreamMonitor.Service.Connections;
using StreamMonitor.Service.Settings;

namespace StreamMonitor.Service.Hooks.Webhook;

/// <summary>The settings of a hook of the type <c>webhook</c>.</summary>
internal sealed record WebhookSettings : KindSettings
{
    // The form of a secret in Standard Webhooks.
    private const string SecretPrefix = "whsec_";
    private const int LeastKeyBytes = 24;
    private const int MostKeyBytes = 64;

    public required HookSettings Common { get; init; }

    public required Uri Url { get; init; }

    public required WebhookFormat Format { get; init; }

    /// <summary>Sent as a bearer token.</summary>
    public required string? Token { get; init; }

    /// <summary>The chat that a Telegram bot writes to.</summary>
    public required string? ChatId { get; init; }

    /// <summary>Null if requests are not signed.</summary>
    public required byte[]? SigningKey { get; init; }

    public static WebhookSettings Read(SettingsSection section)
    {
        var common = HookSettings.Read(section);
        var url = section.Url("Url", required: true);
        var format = section.Choice<WebhookFormat>("Format") ?? WebhookFormat.Json;
        var settings = new WebhookSettings
        {
            Common = common,
            Url = url ?? HttpAddress.Missing,
            Format = format,
            Token = section.Secret("Token"),
            ChatId = section.Text("ChatId", required: format == WebhookFormat.Telegram),
            SigningKey = ReadSigningKey(section),
        };
        if (format == WebhookFormat.Ntfy && url?.Segments.Length < 2)
        {
            section.Problem("Url", "must end in the topic, as in https://ntfy.sh/my-topic");
        }

        return settings;
    }

    /// <summary>What to add to the message about an unknown <c>Type</c>, if that is the name of a format, such as <c>slack</c>.</summary>
    public static string? HintForType(string type)
    {
        bool isFormat = Enum.GetNames<WebhookFormat>().Contains(type, StringComparer.OrdinalIgnoreCase);
        return isFormat ? "; that is a Format of the type webhook" : null;
    }

    private static byte[]? ReadSigningKey(SettingsSection section)
    {
        string? secret = section.Secret("Secret");
        if (secret is null)
        {
            return null;
        }

        string base64 = secret.Replace(SecretPrefix, "", StringComparison.Ordinal);
        var key = new byte[MostKeyBytes];
        if (!Convert.TryFromBase64String(base64, key, out int length) || length < LeastKeyBytes)
        {
            section.Problem("Secret", $"must be {SecretPrefix} and then {LeastKeyBytes} to {MostKeyBytes} random bytes in Base64");
        }

        return key[..length];
    }
}
