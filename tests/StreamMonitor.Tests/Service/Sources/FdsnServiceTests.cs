using StreamMonitor.Service.Connections;

namespace StreamMonitor.Tests.Service.Sources;

public sealed class FdsnServiceTests
{
    [Theory]
    [InlineData("https://example.org", "https://example.org/fdsnws/dataselect/1/query")]
    [InlineData("https://fdsnws.example.org", "https://fdsnws.example.org/fdsnws/dataselect/1/query")]
    [InlineData("https://example.org/data/fdsnws", "https://example.org/data/fdsnws/dataselect/1/query")]
    [InlineData("https://user:secret@example.org/fdsnws/station/1/", "https://example.org/fdsnws/dataselect/1/query")]
    [InlineData("https://example.org/own/queryauth", "https://example.org/own/queryauth")]
    public void QueryAddress_OfAHostAServiceOrAQuery_IsThatOfTheQuery(string given, string expected) =>
        Assert.Equal(expected, FdsnService.QueryAddress(new Uri(given), "dataselect/1/query"));
}
