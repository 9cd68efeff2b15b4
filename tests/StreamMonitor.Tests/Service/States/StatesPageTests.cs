using Dapper;
using Microsoft.Playwright;
using StreamMonitor.Engine.Models;

namespace StreamMonitor.Tests.Service.States;

/// <summary>The States section of a stream's page, in a real browser, worked by keyboard.</summary>
public sealed class StatesPageTests : IDisposable
{
    private readonly Site _site = new();

    [Fact]
    public async Task TheStates_FromTheWarmUpOn_CanBeSeenRenamedMarkedMergedExportedAndForgotten()
    {
        const string Name = "<img src=x onerror=alert(1)>";
        await using var browser = await Browser.StartAsync();
        await using var daemon = await _site.StartAsync(Pump.Settings);
        var api = new Api(daemon.Url);
        var page = browser.Page;
        await Site.SendAsync(daemon, Pump.Stages(first: 0)[..10]);
        await page.GotoAsync($"{daemon.Url}/#/streams/{Feed.Stream}");
        await browser.SeeAsync("still learning its normal state, and needs at least");

        await Pump.PostAsync(api, first: 0, count: 3);
        await page.GetByRole(AriaRole.Button, new() { Name = "Rename: state 3" }).WaitForAsync();
        double[][] spectra = await browser.PlotAsync("states");
        double[] peaksHz = [.. spectra[1..].Select(power => spectra[0][Array.IndexOf(power, power.Max())])];
        Assert.Equal([10, 20, 35], peaksHz, (expected, found) => Math.Abs(expected - found) < 1);

        await browser.PressAsync("Rename: state 2");
        await page.Keyboard.TypeAsync(Name);
        await WaitForRefreshAsync(page);
        await page.Keyboard.PressAsync("Enter");
        await browser.PressAsync($"Mark normal: {Name}");
        await browser.SeeAsync("is marked as normal");
        var second = (await api.JsonAsync(Pump.StatesPath)).Items("states").ElementAt(1);
        Assert.Equal((Name, true), (second.Text("name"), (bool)second["normal"]!));
        Assert.Equal(0, await page.Locator("main img").CountAsync());
        await browser.AssertAccessibleAsync("Mark alarming");

        await browser.PressAsync("Merge: state 3");
        await page.GetByLabel("The state that remains").SelectOptionAsync("2");
        await browser.PressAsync("Merge the states");
        await browser.SeeAsync("has been merged");
        var download = await page.RunAndWaitForDownloadAsync(() => browser.PressAsync("Export as a model set"));
        Assert.Equal(["state 1", Name, $"{Name} (2)"], ModelSet.Load(await download.PathAsync()).Names);

        // A second Enter lands on Cancel.
        await browser.PressAsync($"Forget: {Name}");
        await page.Keyboard.PressAsync("Enter");
        await page.GetByRole(AriaRole.Dialog).WaitForAsync(new() { State = WaitForSelectorState.Hidden });
        Assert.Equal(["state 1", Name], await Pump.NamesAsync(api));
        await browser.PressAsync($"Forget: {Name}");
        await browser.PressAsync("Forget the state");
        await browser.SeeAsync("has been forgotten");
        Assert.Equal(["state 1"], await Pump.NamesAsync(api));
        Assert.Empty(browser.Errors);
    }

    [Fact]
    public async Task ARefusedName_IsExplainedInTheDialog_WhichKeepsWhatWasTyped()
    {
        await using var browser = await Browser.StartAsync();
        await using var daemon = await _site.StartAsync(Pump.Settings);
        await Pump.PostAsync(new Api(daemon.Url), first: 0, count: 2);
        var page = browser.Page;
        await page.GotoAsync($"{daemon.Url}/#/streams/{Feed.Stream}");

        await browser.PressAsync("Rename: state 2");
        await page.Keyboard.TypeAsync("state 7");
        await page.Keyboard.PressAsync("Enter");
        await page.GetByRole(AriaRole.Dialog).GetByText("That was not done: The name 'state 7' is reserved.").WaitForAsync();
        await WaitForRefreshAsync(page);
        Assert.Equal("state 7", await page.GetByLabel("New name").InputValueAsync());
    }

    [Fact]
    public async Task AnEdit_ThatCannotBeStoredAtOnce_IsShownAsWaitingAndThenAsDone()
    {
        await using var browser = await Browser.StartAsync();
        await using var daemon = await _site.StartAsync(Pump.Settings);
        await Pump.PostAsync(new Api(daemon.Url), first: 0, count: 2);
        await browser.Page.GotoAsync($"{daemon.Url}/#/streams/{Feed.Stream}");

        // Without this table no snapshot can be stored, though the request for an edit can.
        using var connection = _site.Database.Open();
        await connection.ExecuteAsync("ALTER TABLE states RENAME TO hidden");
        await browser.PressAsync("Mark normal: state 2");
        await browser.SeeAsync("is waiting for the monitor");
        await connection.ExecuteAsync("ALTER TABLE hidden RENAME TO states");
        await browser.SeeAsync("is marked as normal");
        Assert.Equal(["raised state 2", "cleared state 2"], _site.Stored().Story());
    }

    public void Dispose() => _site.Dispose();

    /// <summary>The second answer shows that the page has been drawn with the first.</summary>
    private static async Task WaitForRefreshAsync(IPage page)
    {
        await page.WaitForResponseAsync(response => response.Url.EndsWith("/states", StringComparison.Ordinal));
        await page.WaitForResponseAsync(response => response.Url.EndsWith("/states", StringComparison.Ordinal));
    }
}
