using MimeKit;
using StreamMonitor.Service.Connections;
using StreamMonitor.Service.Settings;

namespace StreamMonitor.Service.Hooks.Email;

/// <summary>The settings of a hook of the type <c>email</c>.</summary>
internal sealed record EmailSettings : KindSettings
{
    /// <summary>The port on which SMTP speaks TLS from the start. On any other, TLS begins with STARTTLS.</summary>
    public const int ImplicitTlsPort = 465;

    private const int PlainPort = 25;

    public required HookSettings Common { get; init; }

    public required ServerAddress Server { get; init; }

    public required string? Username { get; init; }

    public required string? Password { get; init; }

    /// <summary>One address, in the list that a mail's header has.</summary>
    public required IReadOnlyList<MailboxAddress> From { get; init; }

    public required IReadOnlyList<MailboxAddress> To { get; init; }

    public static EmailSettings Read(SettingsSection section) => new()
    {
        Common = HookSettings.Read(section),
        Server = new ServerAddress(section, PlainPort, ImplicitTlsPort),
        Username = section.Text("Username"),
        Password = section.Secret("Password"),
        From = ParseMailboxes(section, "From", section.Text("From", required: true) is { } from ? [from] : []),
        To = ParseMailboxes(section, "To", section.List("To", required: true) ?? []),
    };

    private static List<MailboxAddress> ParseMailboxes(SettingsSection section, string key, string[] texts)
    {
        var mailboxes = new List<MailboxAddress>();
        foreach (string text in texts)
        {
            // The parser also accepts a name without a domain.
            if (MailboxAddress.TryParse(text, out var mailbox) && text.Contains('@'))
            {
                mailboxes.Add(mailbox);
            }
        }

        if (mailboxes.Count < texts.Length)
        {
            section.Problem(key, "must hold mail addresses, such as ops@example.org");
        }

        return mailboxes;
    }
}
