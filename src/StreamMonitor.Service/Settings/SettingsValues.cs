using System.Text.Json.Nodes;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Service.Settings;

/// <summary>
/// Reads the types of value that are built on texts and numbers. Each method returns null for a key that is not set,
/// and also for a wrong value, which it reports as a problem of the section.
/// </summary>
internal static class SettingsValues
{
    // In characters. No more is read of a secret's file, since the path could name an endless device by mistake.
    private const int LongestSecret = 16 << 10;

    public static TimeSpan? Seconds(this SettingsSection section, string key, double least, double most) =>
        section.Number(key, least, most) is { } seconds ? TimeSpan.FromSeconds(seconds) : null;

    public static bool? Flag(this SettingsSection section, string key)
    {
        string? text = section.Text(key, schema: new JsonObject { ["type"] = "boolean" });
        if (text is null)
        {
            return null;
        }

        if (bool.TryParse(text, out bool flag))
        {
            return flag;
        }

        section.Problem(key, "must be true or false");
        return null;
    }

    /// <summary>One member of an enum, by its name in any case.</summary>
    public static T? Choice<T>(this SettingsSection section, string key)
        where T : struct, Enum
    {
        string[] names = [.. Enum.GetNames<T>().Select(name => name.ToLowerInvariant())];
        string? text = section.Text(key, schema: OneOf(names));
        if (text is null)
        {
            return null;
        }

        // Enum.TryParse would also accept a number.
        if (char.IsLetter(text[0]) && Enum.TryParse(text, ignoreCase: true, out T choice))
        {
            return choice;
        }

        section.Problem(key, $"must be one of {string.Join(", ", names)}");
        return null;
    }

    /// <summary>A list of some of the allowed values, by their names in any case. An unknown name is reported and left out.</summary>
    public static T[]? Choices<T>(this SettingsSection section, string key, IEnumerable<T> allowed, Func<T, string> nameOf)
    {
        var byName = allowed.ToDictionary(nameOf, StringComparer.OrdinalIgnoreCase);
        string[]? names = section.List(key);
        section.Describe(key, new JsonObject { ["type"] = "array", ["items"] = OneOf(byName.Keys) });
        if (names is null)
        {
            return null;
        }

        var choices = new List<T>();
        foreach (string name in names)
        {
            if (byName.TryGetValue(name, out var choice))
            {
                choices.Add(choice);
            }
            else
            {
                section.Problem(key, $"{DisplayText.Quote(name)} is not one of {string.Join(", ", byName.Keys)}");
            }
        }

        return [.. choices];
    }

    /// <summary>A date and time, as data time.</summary>
    public static long? Time(this SettingsSection section, string key, bool required = false)
    {
        string? text = section.Text(key, required);
        if (text is null)
        {
            return null;
        }

        if (DataTime.TryParse(text, out long time))
        {
            return time;
        }

        section.Problem(key, $"must be a time like 2024-01-31T23:59:59Z, not {DisplayText.Quote(text)}");
        return null;
    }

    /// <summary>An HTTP address. It often holds a secret, so it is read as a secret, and no message repeats it.</summary>
    public static Uri? Url(this SettingsSection section, string key, bool required = false)
    {
        string? text = section.Secret(key, required);
        if (text is null)
        {
            return null;
        }

        if (Uri.TryCreate(text, UriKind.Absolute, out var url) && url.Scheme is "http" or "https")
        {
            return url;
        }

        section.Problem(key, "must be an address that begins with http:// or https://");
        return null;
    }

    /// <summary>
    /// The value of the key, which is best set from the environment. If it is not set, the text of the file that a second key names:
    /// <c>PasswordFile</c> for <c>Password</c>, for example.
    /// </summary>
    public static string? Secret(this SettingsSection section, string key, bool required = false)
    {
        string fileKey = $"{key}File";
        string? path = section.FilePath(fileKey);
        string? text = section.Text(key, required && path is null);
        if (text is not null || path is null)
        {
            return text;
        }

        return ReadSecretFile(section, fileKey, path);
    }

    private static string? ReadSecretFile(SettingsSection section, string key, string path)
    {
        try
        {
            using var file = File.OpenText(path);
            var buffer = new char[LongestSecret];
            int length = file.ReadBlock(buffer);
            string secret = new string(buffer, 0, length).Trim();
            if (secret.Length > 0)
            {
                return secret;
            }

            section.Problem(key, $"{path} is empty");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            section.Problem(key, $"it cannot be read: {error.Message}");
        }

        return null;
    }

    private static JsonObject OneOf(IEnumerable<string> names) =>
        new() { ["enum"] = new JsonArray([.. names.Select(name => (JsonNode)name)]) };
}
