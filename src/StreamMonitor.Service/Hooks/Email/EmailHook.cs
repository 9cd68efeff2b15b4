using MailKit.Net.Smtp;
using MailKit.Security;
using MimeKit;
using StreamMonitor.Service.Connections;
using StreamMonitor.Service.Settings;

namespace StreamMonitor.Service.Hooks.Email;

/// <summary>Sends a message as plain-text mail.</summary>
internal sealed class EmailHook : Hook
{
    private const int TlsFromTheStartPort = 465;

    private readonly ServerAddress _server;
    private readonly string? _username;
    private readonly string? _password;
    private readonly MailboxAddress[] _from;
    private readonly MailboxAddress[] _to;

    public EmailHook(SettingsSection section)
        : base(section)
    {
        _server = new ServerAddress(section, plainPort: 25, tlsPort: TlsFromTheStartPort);
        (_username, _password) = (section.Text("Username"), section.Secret("Password"));
        _from = Mailboxes(section, "From", section.Text("From", required: true) is { } from ? [from] : []);
        _to = Mailboxes(section, "To", section.List("To", required: true) ?? []);
    }

    protected override async Task<Failure?> SendAsync(Message message, TimeProvider clock, CancellationToken cancel)
    {
        var text = new TextPart("plain") { Text = message.ToText(this) };
        using var mail = new MimeMessage(_from, _to, $"[streammon] {message.Title}", text);
        (mail.MessageId, mail.Date) = ($"{message.Id}@streammon.invalid", clock.GetUtcNow());
        mail.Headers.Add("Auto-Submitted", "auto-generated");

        // A password never goes over a plain connection.
        var security = _server.UsesTls && _server.Port == TlsFromTheStartPort ? SecureSocketOptions.SslOnConnect
            : _server.UsesTls || _username is not null ? SecureSocketOptions.StartTls
            : SecureSocketOptions.None;
        using var client =
            new Client { ServerCertificateValidationCallback = (_, leaf, chain, errors) => _server.Trusts(leaf, chain, errors) };
        try
        {
            await client.ConnectAsync(_server.Host, _server.Port, security, cancel);
            await (_username is null ? Task.CompletedTask : client.AuthenticateAsync(_username, _password ?? "", cancel));
            await client.SendAsync(mail, cancel);
            await client.DisconnectAsync(quit: true, cancel).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            return client.Refusal is { } refusal ? new Failure($"the others have it, but {refusal}", IsFinal: true) : null;
        }
        catch (SmtpCommandException error)
        {
            return new Failure($"the mail server answered {(int)error.StatusCode} {error.Message}", IsFinal: (int)error.StatusCode >= 500);
        }
    }

    private static MailboxAddress[] Mailboxes(SettingsSection section, string key, string[] texts)
    {
        MailboxAddress[] boxes =
        [
            .. texts.Select(text => MailboxAddress.TryParse(text, out var box) && text.Contains('@') ? box : null).OfType<MailboxAddress>(),
        ];
        if (boxes.Length < texts.Length)
        {
            section.Problem(key, "must hold mail addresses, such as ops@example.org");
        }

        return boxes;
    }

    /// <summary>The stock client gives up the whole mail at the first address that is refused.</summary>
    private sealed class Client : SmtpClient
    {
        private SmtpResponse? _answer;

        public string? Refusal { get; private set; }

        protected override void OnRecipientNotAccepted(MimeMessage message, MailboxAddress mailbox, SmtpResponse response) =>
            (_answer, Refusal) = (response, $"the mail server answered {(int)response.StatusCode} for {mailbox.Address}");

        protected override void OnNoRecipientsAccepted(MimeMessage message) =>
            throw new SmtpCommandException(SmtpErrorCode.RecipientNotAccepted, _answer!.StatusCode, _answer.Response);
    }
}
