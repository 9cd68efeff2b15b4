using MailKit.Net.Smtp;
using MimeKit;

namespace StreamMonitor.Service.Hooks.Email;

/// <summary>Sends a mail to the recipients that the server accepts. The stock client gives up at the first that is refused.</summary>
internal sealed class TolerantSmtpClient : SmtpClient
{
    private SmtpResponse? _refusingResponse;

    /// <summary>Describes the latest refusal of a recipient, or is null if there was none.</summary>
    public string? Refusal { get; private set; }

    protected override void OnRecipientNotAccepted(MimeMessage message, MailboxAddress mailbox, SmtpResponse response)
    {
        _refusingResponse = response;
        Refusal = $"the mail server answered {(int)response.StatusCode} for {mailbox.Address}";
    }

    protected override void OnNoRecipientsAccepted(MimeMessage message) =>
        throw new SmtpCommandException(SmtpErrorCode.RecipientNotAccepted, _refusingResponse!.StatusCode, _refusingResponse.Response);
}
