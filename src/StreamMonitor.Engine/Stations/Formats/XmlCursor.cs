using System.Xml;

namespace StreamMonitor.Engine.Stations.Formats;

/// <summary>Goes through XML from front to back, and holds no more of it than the present element.</summary>
internal sealed class XmlCursor : IDisposable
{
    // StationXML itself is ten elements deep.
    private const int DeepestNesting = 100;

    private readonly XmlReader _reader;

    /// <summary>Starts at the root element. A DTD is passed over, so no entity is expanded and nothing is fetched.</summary>
    public XmlCursor(TextReader text)
    {
        // XML allows nothing before its declaration, but a file that was pasted into an editor often begins with a blank line.
        int blankLines = 0;
        while (text.Peek() is ' ' or '\t' or '\r' or '\n')
        {
            blankLines += text.Read() == '\n' ? 1 : 0;
        }

        var settings = new XmlReaderSettings
        {
            DtdProcessing = DtdProcessing.Ignore,
            XmlResolver = null,
            IgnoreComments = true,
            IgnoreProcessingInstructions = true,
            IgnoreWhitespace = true,
            LineNumberOffset = blankLines,
        };
        _reader = XmlReader.Create(text, settings);
        _reader.MoveToContent();
    }

    /// <summary>The name of the present element, without a prefix.</summary>
    public string Name => _reader.LocalName;

    public long Line => ((IXmlLineInfo)_reader).LineNumber;

    /// <summary>Whether the present element has neither attributes nor content.</summary>
    public bool IsBare => _reader is { IsEmptyElement: true, HasAttributes: false };

    public Field Attribute(string name) => new(name, _reader.GetAttribute(name)?.Trim() ?? "", Line);

    /// <summary>Stands for a child that the present element may turn out not to have.</summary>
    public Field Absent(string name) => new(name, "", Line);

    /// <summary>Stops at each child of the present element and gives its name. Extensions in other namespaces are left out.</summary>
    public IEnumerable<string> Children()
    {
        string space = _reader.NamespaceURI;
        foreach (int level in Descendants())
        {
            if (level == 1 && _reader.NodeType == XmlNodeType.Element && _reader.NamespaceURI == space)
            {
                yield return _reader.LocalName;
            }
        }
    }

    /// <summary>The text of the present element.</summary>
    public Field Content()
    {
        var field = Absent(Name);
        var parts = Descendants().Where(level => level == 1).Select(_ => _reader.Value);
        return field with { Text = string.Concat(parts).Trim() };
    }

    /// <summary>Reads on behind the root element, so that a second document in the same file is reported and not lost.</summary>
    public void Finish()
    {
        while (_reader.Read())
        {
        }
    }

    public void Dispose() => _reader.Dispose();

    /// <summary>Stops at each node inside the present element, and gives how many levels below that element it lies.</summary>
    private IEnumerable<int> Descendants()
    {
        if (_reader.IsEmptyElement)
        {
            yield break;
        }

        int depth = _reader.Depth;
        while (_reader.Read() && _reader.Depth > depth)
        {
            if (_reader.Depth > DeepestNesting)
            {
                throw new LineException(Line, $"its elements are nested more than {DeepestNesting} deep");
            }

            yield return _reader.Depth - depth;
        }
    }
}
