using SweepEngine.Studies;

namespace SweepEngine.Tests.Studies;

public class BuiltInModelTests
{
    public static TheoryData<string> Models => [.. BuiltInModels.Names];

    [Theory]
    [MemberData(nameof(Models))]
    public void EachLoadsAsItIsWithASweepAndNoWarnings(string name)
    {
        var study = StudyLoader.Load(name);

        Assert.NotEmpty(study.Plan.Axes);
        Assert.Empty(study.Warnings);
        Assert.Equal(study.ResolvedText, StudyLoader.Parse(study.ResolvedText).ResolvedText);
    }

    [Theory]
    [MemberData(nameof(Models))]
    public void ItsSweepDoesNotLeakIntoAStudyThatNamesIt(string name) =>
        Assert.Empty(StudyLoader.Parse($"model = '{name}'\nanalysis = '{StudyLoader.Load(name).Analysis}'").Plan.Axes);

    [Theory]
    [MemberData(nameof(Models))]
    public void ItsStarterIsTheSameSweep(string name)
    {
        var starter = BuiltInModels.Starter(name);

        Assert.StartsWith("# " + BuiltInModels.Description(name), starter);
        Assert.Equal(StudyLoader.Load(name).Plan.Count, StudyLoader.Parse(starter).Plan.Count);
    }
}
