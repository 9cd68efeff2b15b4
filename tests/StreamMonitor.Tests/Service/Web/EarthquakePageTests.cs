using Microsoft.Playwright;
using static StreamMonitor.Tests.Support.SyntheticAlarms;

namespace StreamMonitor.Tests.Service.Web;

public sealed class EarthquakePageTests
{
    [Fact]
    public async Task ANetworkAlarm_ShowsItsLatestSolution_LeadsToItsEvents_AndShowsItsWithdrawal()
    {
        using var site = new Site();
        await using var browser = await Browser.StartAsync();
        await using var daemon = await site.StartAsync();
        await StoreAsync(daemon, [.. Events, Located, Cleared, Revised]);
        var page = browser.Page;
        async Task SeeAllAsync(params string[] texts)
        {
            foreach (string text in texts)
            {
                await browser.SeeAsync(text);
            }
        }

        await page.GotoAsync($"{daemon.Url}/#/alarms/{Located.Id}");
        await SeeAllAsync("ML 2.4", "38.412° S, 175.900° E", "7.3 km", "-0.06 s");
        await page.GetByRole(AriaRole.Cell, new() { Name = "revised", Exact = true }).WaitForAsync();
        await browser.AssertAccessibleAsync("It is not an early warning.");

        await page.GetByRole(AriaRole.Link, new() { Name = "2025-01-01 00:00:03.500" }).PressAsync("Enter");
        await SeeAllAsync("XX.ABC..HHZ, XX.ABC..HHN, XX.ABC..HHE", "2.5e-6 m/s", "S onset (UTC)");
        Assert.Equal("#/streams/XX.ABC..HHZ", await page.Locator("h1 a").GetAttributeAsync("href"));

        await StoreAsync(daemon, Withdrawn);
        await page.GoBackAsync();
        await SeeAllAsync("The solution that was withdrawn", Withdrawn.Summary);
        Assert.Empty(browser.Errors);
    }

    [Fact]
    public async Task TheLinkOfAnAlarm_ThatHasTheFocus_StillLeadsToItWhenANewerAlarmIsListedAbove()
    {
        using var site = new Site();
        await using var browser = await Browser.StartAsync();
        await using var daemon = await site.StartAsync();
        await StoreAsync(daemon, Located);
        await browser.Page.GotoAsync(daemon.Url);
        await browser.Page.Locator($"a[href='#/alarms/{Located.Id}']").First.FocusAsync();

        await StoreAsync(daemon, Located with { Onset = Located.Onset + 60_000_000_000, Summary = "An aftershock." });
        await browser.SeeAsync("An aftershock.");
        Assert.Equal($"#/alarms/{Located.Id}", await browser.Page.Locator(":focus").GetAttributeAsync("href"));
    }
}
