namespace StreamMonitor.Service.Hooks.Webhook;

/// <summary>The form of a webhook's body: the alarm record, or the message of a chat or notification service.</summary>
internal enum WebhookFormat
{
    Json,
    Slack,
    Ntfy,
    Telegram,
}
