using SweepEngine.Equations;
using SweepEngine.Input;
using SweepEngine.Input.Toml;

namespace SweepEngine.Studies.Reading;

/// <summary>A quoted formula with its indices written out. It is only ever in a rewritten part of a draft.</summary>
internal sealed record TomlFormula(Formula Formula, Place Place) : TomlValue(Place);
