using MQTTnet;
using MQTTnet.Formatter;
using StreamMonitor.Service.Settings;

namespace StreamMonitor.Service.Connections;

/// <summary>How to reach an MQTT broker and log in to it.</summary>
internal sealed class MqttBroker
{
    // The ports that are registered for MQTT.
    private const int PlainPort = 1883;
    private const int TlsPort = 8883;

    private readonly string? _username;
    private readonly string? _password;
    private readonly string _clientId;

    /// <param name="section">Holds the keys.</param>
    /// <param name="role">Goes into the default client id, so that a source and a hook of the same name have different ids.</param>
    public MqttBroker(SettingsSection section, string role)
    {
        _username = section.Text("Username");
        _password = section.Secret("Password");

        // The broker finds a session by its client id. In a cluster a source moves between machines, so the id must not name one.
        string owner = section.HasValuesAt("Monitor:Cluster") ? "cluster" : Environment.MachineName;
        _clientId = section.Text("ClientId") ?? $"streammon-{owner}-{role}-{section.Name}";
        Address = new ServerAddress(section, PlainPort, TlsPort);
    }

    public ServerAddress Address { get; }

    /// <summary>Connects with MQTT 3.1.1, which every broker speaks.</summary>
    /// <exception cref="IOException">The broker refused.</exception>
    public async Task<MqttClientConnectResult> ConnectAsync(IMqttClient client, bool keepSession, TimeSpan timeout, CancellationToken stop)
    {
        var options = new MqttClientOptionsBuilder()
            .WithTcpServer(Address.Host, Address.Port)
            .WithProtocolVersion(MqttProtocolVersion.V311)
            .WithClientId(_clientId)
            .WithCleanSession(!keepSession)
            .WithTimeout(timeout)
            .WithTlsOptions(ConfigureTls);
        if (_username is not null)
        {
            options.WithCredentials(_username, _password);
        }

        var result = await client.ConnectAsync(options.Build(), stop);
        if (result.ResultCode != MqttClientConnectResultCode.Success)
        {
            throw new IOException($"the broker at {Address} refused the connection ({result.ResultCode})");
        }

        return result;
    }

    private void ConfigureTls(MqttClientTlsOptionsBuilder tls) => tls
        .UseTls(Address.UsesTls)
        .WithTargetHost(Address.Host)
        .WithCertificateValidationHandler(server => Address.Trusts(server.Certificate, server.Chain, server.SslPolicyErrors));
}
