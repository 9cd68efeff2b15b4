using StreamMonitor.TimeSeries;

namespace StreamMonitor.Engine.Quality;

/// <summary>
/// Watches a stream's recent maximum for clipping: the very same value, run into steeply again and again.
/// A smooth crest that rounds to one count several times is approached gently, and does not count.
/// </summary>
internal struct Rail
{
    public const int HitsToClip = 4;


    // A maximum that no sample has reached for this many samples is forgotten.
    private const int Memory = 4096;

    private double _level;
    private int _remembered;
    private int _hits;

    // Whether the level was last reached by a steep rise, and whether the signal has ever stayed there after one.
    private bool _steep;
    private bool _dwelt;

    public readonly double Level => _level;

    /// <summary>For how many more samples the level holds, if none reaches it.</summary>
    public readonly int Remembered => _remembered;

    public readonly bool IsAt(double y) => y >= _level;

    /// <summary>Takes samples below the level, and no more than are <see cref="Remembered"/>.</summary>
    public void StayBelow(int samples) => _remembered -= samples;

    /// <summary>Takes a sample and its rise over the one before, and says whether it is clipped.</summary>
    public bool Step(double y, double rise, double steepRise)
    {
        if (y < _level && _remembered > 0)
        {
            _remembered--;
            return false;
        }

        if (y != _level || _remembered == 0)
        {
            _level = y;
            _hits = 0;
            _dwelt = false;
        }

        _remembered = Memory;
        if (rise != 0)
        {
            _steep = rise > steepRise;
        }

        if (_steep)
        {
            _hits = Math.Min(_hits + 1, HitsToClip);
        }

        // A noiseless periodic signal also returns to its very peak, but does not stay there.
        if (_steep && rise == 0)
        {
            _dwelt = true;
        }

        return _steep && _dwelt && _hits == HitsToClip;
    }

    public void Transfer(StateArchive archive)
    {
        archive.Value(ref _level);
        archive.Count(ref _remembered, Memory);
        archive.Count(ref _hits, HitsToClip);
        archive.Value(ref _steep);
        archive.Value(ref _dwelt);
    }
}
