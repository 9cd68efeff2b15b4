using MailKit.Net.Smtp;
using MailKit.Security;
using MimeKit;

namespace StreamMonitor.Service.Hooks.Email;

/// <summary>Sends a message as plain-text mail.</summary>
internal sealed class EmailHook(EmailSettings settings) : Hook(settings.Common)
{
    // SMTP replies from this code on are permanent refusals.
    private const int FirstPermanentCode = 500;

    protected override async Task<Failure?> SendAsync(Message message, TimeProvider clock, CancellationToken cancel)
    {
        using var mail = Compose(message, clock.GetUtcNow());
        using var client = new TolerantSmtpClient();
        client.ServerCertificateValidationCallback = (_, certificate, chain, errors) => settings.Server.Trusts(certificate, chain, errors);
        try
        {
            await client.ConnectAsync(settings.Server.Host, settings.Server.Port, ChooseSecurity(), cancel);
            if (settings.Username is not null)
            {
                await client.AuthenticateAsync(settings.Username, settings.Password ?? "", cancel);
            }

            await client.SendAsync(mail, cancel);

            // The server has accepted the mail, so a fault from here on must not have it sent again.
            await client.DisconnectAsync(quit: true, cancel).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            return client.Refusal is { } refusal ? new Failure($"the others have it, but {refusal}", IsFinal: true) : null;
        }
        catch (SmtpCommandException error)
        {
            int code = (int)error.StatusCode;
            return new Failure($"the mail server answered {code} {error.Message}", IsFinal: code >= FirstPermanentCode);
        }
    }

    private MimeMessage Compose(Message message, DateTimeOffset now)
    {
        var text = new TextPart("plain") { Text = message.ToText(this) };
        var mail = new MimeMessage(settings.From, settings.To, $"[streammon] {message.Title}", text)
        {
            MessageId = $"{message.Id}@streammon.invalid",
            Date = now,
        };
        mail.Headers.Add("Auto-Submitted", "auto-generated");
        return mail;
    }

    private SecureSocketOptions ChooseSecurity()
    {
        if (settings.Server is { UsesTls: true, Port: EmailSettings.ImplicitTlsPort })
        {
            return SecureSocketOptions.SslOnConnect;
        }

        // A password never goes over a plain connection.
        bool needsTls = settings.Server.UsesTls || settings.Username is not null;
        return needsTls ? SecureSocketOptions.StartTls : SecureSocketOptions.None;
    }
}
