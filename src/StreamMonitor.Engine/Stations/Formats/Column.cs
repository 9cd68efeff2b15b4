namespace StreamMonitor.Engine.Stations.Formats;

/// <summary>A column that a table may have.</summary>
/// <param name="Name">What messages call it.</param>
/// <param name="Spellings">Its headings in lower case, with all but letters and digits left out. An earlier one is preferred.</param>
internal sealed record Column(string Name, params string[] Spellings)
{
    public bool IsRequired { get; init; }

    /// <summary>Units that may follow the heading, spelt in the same way. A heading with any other unit is not this column's.</summary>
    public string[] Units { get; init; } = [];

    /// <summary>The places of its headings among those of a line. More than one means that the table has it twice.</summary>
    public int[] FindIn(string[] headings)
    {
        string[] plain = [.. headings.Select(heading => string.Concat(heading.Where(char.IsLetterOrDigit)).ToLowerInvariant())];
        foreach (string spelling in Spellings)
        {
            string[] forms = [spelling, .. Units.Select(unit => spelling + unit)];
            int[] places = [.. Enumerable.Range(0, plain.Length).Where(place => forms.Contains(plain[place]))];
            if (places.Length > 0)
            {
                return places;
            }
        }

        return [];
    }
}
