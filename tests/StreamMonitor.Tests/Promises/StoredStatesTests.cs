using System.Text.Json.Nodes;
using StreamMonitor.Service.Pipeline;

namespace StreamMonitor.Tests.Promises;

/// <summary>The store keeps learnt states as JSON, so renaming a property of theirs would need a migration.</summary>
public sealed class StoredStatesTests
{
    private const string OfStoreVersion2 = """
        {"learns": true, "warmUpSeconds": null, "isStored": true, "states": [{
          "number": 2, "name": "pump on", "isNormal": false, "isReigning": true, "firstSeen": 5, "lastSeen": 9, "seconds": 4.5,
          "visits": 3, "difference": "the level is 2 times as high", "sampleRate": 100,
          "models": [{"variance": 2, "constant": 1, "ar": [0.5], "ma": [0.1], "bilinear": [{"xLag": 2, "shockLag": 1, "value": 0.3}]}],
          "autoregression": {"variance": 3, "constant": 1, "ar": [0.4], "ma": [], "bilinear": []}}]}
        """;

    [Fact]
    public void StatesOfStoreVersion2_AreReadWhole()
    {
        string again = StreamStates.Parse(OfStoreVersion2).ToJson();
        Assert.True(JsonNode.DeepEquals(JsonNode.Parse(OfStoreVersion2), JsonNode.Parse(again)), again);
    }
}
