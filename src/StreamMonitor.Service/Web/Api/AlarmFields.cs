using Microsoft.OpenApi;

namespace StreamMonitor.Service.Web.Api;

/// <summary>Describes the fields that only events and network alarms have, which <see cref="AlarmView"/> has no members for.</summary>
internal static class AlarmFields
{
    private const JsonSchemaType Text = JsonSchemaType.String;
    private const JsonSchemaType Number = JsonSchemaType.Number;
    private const JsonSchemaType Null = JsonSchemaType.Null;

    public static void AddTo(OpenApiSchema alarm)
    {
        var fields = alarm.Properties ??= new Dictionary<string, IOpenApiSchema>();
        fields["leading"] = Field(Text, "The likeliest class, decided or not");
        fields["network"] = Field(Text, "An event: the id of its network alarm");
        fields["peak"] = Field(Number | Null, "An event: its largest absolute conditioned sample so far, in the stream's units");
        fields["physicalPeak"] = Field(Number, "An event whose sensor has a response: the peak as motion of the ground");
        fields["physicalUnit"] = Field(Text, "The unit of physicalPeak, such as m/s");
        fields["woodAndersonNanometres"] = Field(Number, "An event whose sensor has a response: the amplitude for the magnitude");
        fields["durationSeconds"] = Field(Number, "An event: the time from its onset to this change");
        fields["channels"] = List(Field(Text, "A stream's id"), "The event of a sensor: its channels");
        fields["sOnset"] = Field(Text | Null, "The event of a sensor: the onset of the S wave");
        fields["picks"] = List(Pick(), "A network alarm: the onsets at its stations, the earliest first");
        fields["origin"] = Origin();
        fields["magnitude"] = Field(Number | Null, "A network alarm: the local magnitude, ML");
        fields["revision"] = Field(JsonSchemaType.Integer, "A network alarm: the number of its earlier records");
        fields["revised"] = Field(JsonSchemaType.Boolean, "True on a record of a network alarm that follows its all-clear");
        fields["withdrawn"] = Field(JsonSchemaType.Boolean, "True on the all-clear that takes a network alarm back");
    }

    private static OpenApiSchema Pick() => new()
    {
        Type = JsonSchemaType.Object,
        Properties = new Dictionary<string, IOpenApiSchema>
        {
            ["stream"] = Field(Text, "The id of a channel or of a sensor"),
            ["onset"] = Field(Text, "UTC"),
            ["phase"] = Field(Text, "P or S. It is absent where none of the stations has coordinates"),
            ["residualSeconds"] = Field(Number, "The onset less the time that the origin predicts"),
            ["event"] = Field(Text, "The id of the event alarm that made the pick"),
        },
    };

    private static OpenApiSchema Origin() => new()
    {
        Type = JsonSchemaType.Object | Null,
        Description = "A network alarm: when and where the earthquake began",
        Properties = new Dictionary<string, IOpenApiSchema>
        {
            ["time"] = Field(Text, "UTC"),
            ["latitude"] = Field(Number, "Degrees north"),
            ["longitude"] = Field(Number, "Degrees east"),
            ["depthKm"] = Field(Number, "Below sea level"),
            ["rmsSeconds"] = Field(Number, "The root mean square of the picks' residuals"),
        },
    };

    private static OpenApiSchema Field(JsonSchemaType type, string description) => new() { Type = type, Description = description };

    private static OpenApiSchema List(OpenApiSchema item, string description) =>
        new() { Type = JsonSchemaType.Array, Items = item, Description = description };
}
