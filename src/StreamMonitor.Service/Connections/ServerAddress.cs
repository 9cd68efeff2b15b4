using System.Net.Security;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using StreamMonitor.Service.Settings;

namespace StreamMonitor.Service.Connections;

/// <summary>The keys <c>Address</c>, <c>Tls</c> and <c>CaFile</c> of a source or a hook.</summary>
internal sealed class ServerAddress
{
    // Those of CaFile. Empty if the system's roots are trusted instead.
    private readonly X509Certificate2Collection _authorities;

    /// <param name="section">Holds the keys.</param>
    /// <param name="plainPort">The port if none is given.</param>
    /// <param name="tlsPort">The same with TLS. Giving this port turns TLS on.</param>
    public ServerAddress(SettingsSection section, int plainPort, int tlsPort)
    {
        // A missing address has been reported already, so it is replaced by one that passes the check below.
        string text = section.Text("Address", required: true) ?? "missing";
        if (!Uri.TryCreate($"tcp://{text}", UriKind.Absolute, out var uri)
            || uri is not { PathAndQuery: "/", UserInfo: "", Host.Length: > 0 })
        {
            section.Problem("Address", $"must be a host with an optional port, as in host:{plainPort}");
        }

        string? caFile = section.FilePath("CaFile");
        int? givenPort = uri?.Port > 0 ? uri.Port : null;
        UsesTls = section.Flag("Tls") ?? (givenPort == tlsPort || caFile is not null);
        Host = uri?.IdnHost ?? "";
        Port = givenPort ?? (UsesTls ? tlsPort : plainPort);
        _authorities = caFile is null ? [] : ReadAuthorities(section, caFile);
    }

    public string Host { get; }

    public int Port { get; }

    public bool UsesTls { get; }

    /// <summary>
    /// The name must match. The chain must lead to <c>CaFile</c> if that is given, and else to one of the system's roots.
    /// </summary>
    public bool Trusts(X509Certificate? certificate, X509Chain? presented, SslPolicyErrors errors)
    {
        if (_authorities.Count == 0)
        {
            return errors == SslPolicyErrors.None;
        }

        // The framework has judged the chain by the system's roots, so that one verdict is set aside and the chain is built again.
        var otherErrors = errors & ~SslPolicyErrors.RemoteCertificateChainErrors;
        if (otherErrors != SslPolicyErrors.None || certificate is not X509Certificate2 leaf)
        {
            return false;
        }

        using var chain = new X509Chain();
        chain.ChainPolicy.TrustMode = X509ChainTrustMode.CustomRootTrust;
        chain.ChainPolicy.RevocationMode = X509RevocationMode.NoCheck;
        chain.ChainPolicy.CustomTrustStore.AddRange(_authorities);
        chain.ChainPolicy.ExtraStore.AddRange(presented?.ChainPolicy.ExtraStore ?? []);
        return chain.Build(leaf);
    }

    /// <summary>Throws unless the server takes a connection.</summary>
    public async Task ProbeAsync(TimeSpan timeout, TimeProvider clock)
    {
        using var client = new TcpClient();
        await clock.WithinAsync(timeout, $"{this} did not take the connection", token => ConnectAsync(client, token), default);
    }

    /// <exception cref="IOException">It cannot be reached.</exception>
    public async Task<Stream> ConnectAsync(TcpClient client, CancellationToken cancel)
    {
        try
        {
            await client.ConnectAsync(Host, Port, cancel);
        }
        catch (SocketException error)
        {
            throw new IOException($"{this} cannot be reached: {error.Message}", error);
        }

        if (!UsesTls)
        {
            return client.GetStream();
        }

        var secure = new SslStream(client.GetStream(), false, (_, certificate, chain, errors) => Trusts(certificate, chain, errors));
        await secure.AuthenticateAsClientAsync(new SslClientAuthenticationOptions { TargetHost = Host }, cancel);
        return secure;
    }

    public override string ToString() => $"{Host}:{Port}";

    private static X509Certificate2Collection ReadAuthorities(SettingsSection section, string path)
    {
        var authorities = new X509Certificate2Collection();
        try
        {
            authorities.ImportFromPem(File.ReadAllText(path));
            if (authorities.Count == 0)
            {
                section.Problem("CaFile", "it holds no certificate in PEM form");
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or CryptographicException)
        {
            section.Problem("CaFile", $"it cannot be read: {error.Message}");
        }

        return authorities;
    }
}
