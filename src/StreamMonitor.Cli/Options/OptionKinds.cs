using System.CommandLine;
using System.Globalization;
using StreamMonitor.Waveforms;

namespace StreamMonitor.Cli.Options;

/// <summary>Adds an option of a common kind to a command, and returns it. The help lists options in the order of adding.</summary>
internal static class OptionKinds
{
    public static Option<T> With<T>(this Command command, Option<T> option)
    {
        command.Add(option);
        return option;
    }

    public static Argument<T> With<T>(this Command command, Argument<T> argument)
    {
        command.Add(argument);
        return argument;
    }

    public static Option<T> Required<T>(this Option<T> option)
    {
        option.Required = true;
        return option;
    }

    public static Option<bool> Flag(this Command command, string name, string description) =>
        command.With(new Option<bool>(name) { Description = description });

    /// <summary>An option that takes one text, for which <paramref name="placeholder"/> stands in the help.</summary>
    public static Option<string> Text(this Command command, string name, string placeholder, string description) =>
        command.With(new Option<string>(name) { Description = description, HelpName = placeholder });

    /// <summary>An option that takes a text, and may be repeated.</summary>
    public static Option<string[]> Texts(this Command command, string name, string placeholder, string description) =>
        command.With(new Option<string[]>(name) { Description = description, HelpName = placeholder });

    public static Option<string> Choice(this Command command, string name, string description, params string[] choices) =>
        command.With(new Option<string>(name) { Description = description }.AcceptOnlyFromAmong(choices));

    /// <summary>A date or a time, whose value is data time.</summary>
    public static Option<long?> Time(this Command command, string name, string description) => command.With(new Option<long?>(name)
    {
        Description = description,
        HelpName = "TIME",
        CustomParser = result =>
        {
            if (!DataTime.TryParse(result.Tokens[0].Value, out long time))
            {
                result.AddError($"{name} must be like 2024-01-31 or 2024-01-31T23:59:59Z");
            }

            return time;
        },
    });

    /// <summary>One number. <paramref name="rule"/> says in words what <paramref name="allowed"/> checks.</summary>
    public static Option<double?> Number(
        this Command command, string name, string placeholder, string description, Func<double, bool> allowed, string rule) =>
        command.With(new Option<double?>(name)
        {
            Description = description,
            HelpName = placeholder,
            CustomParser = result =>
            {
                string text = result.Tokens[0].Value;
                if (!double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) || !allowed(value))
                {
                    result.AddError($"{name} must be {rule}, not '{text}'");
                }

                return value;
            },
        });

    /// <summary>A whole number. It is read as a double, so that it may be written as 1e3.</summary>
    public static Option<double?> Whole(this Command command, string name, int least, int most, string description)
    {
        bool IsAllowed(double value) => double.IsInteger(value) && value >= least && value <= most;
        return command.Number(name, "N", description, IsAllowed, $"a whole number from {least} to {most}");
    }

    /// <summary>Numbers with commas between them. <paramref name="rule"/> says in words what <paramref name="allowed"/> checks.</summary>
    public static Option<double[]> Numbers(
        this Command command, string name, string placeholder, string description, Func<double[], bool> allowed, string rule) =>
        command.With(new Option<double[]>(name)
        {
            Description = description,
            HelpName = placeholder,
            Arity = ArgumentArity.OneOrMore,
            CustomParser = result =>
            {
                string text = string.Join(',', result.Tokens.Select(token => token.Value));
                double[] values = [.. text.Split(',').Select(ParseNumber)];
                if (!values.All(double.IsFinite) || !allowed(values))
                {
                    result.AddError($"{name} must be {rule}, not '{text}'");
                }

                return values;
            },
        });

    /// <summary>The values of an option that takes several, or null if it was not given.</summary>
    public static T[]? Given<T>(this ParseResult parsed, Option<T[]> option) => parsed.GetValue(option) is [_, ..] values ? values : null;

    /// <summary>The values of a repeated option with commas between them, or null if it was not given.</summary>
    public static string? CommaList(this ParseResult parsed, Option<string[]> option) =>
        parsed.Given(option) is { } values ? string.Join(',', values) : null;

    /// <summary>NaN if the text is no number.</summary>
    public static double ParseNumber(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) ? value : double.NaN;
}
