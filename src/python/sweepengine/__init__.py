"""Maps of how a model's dynamics depend on its parameters, computed by the ``sweep`` command.

    import sweepengine

    def f(t, y, r, K):
        R, C = y
        eaten = 5*R/(1 + 15*R)
        return [r*R*(1 - R/K) - eaten*C, (0.5*eaten - 0.1)*C]

    model = sweepengine.Model.from_function(f, initial={"R": 0.05, "C": 0.1}, parameters={"r": 0.5, "K": 0.1})
    run = model.run("equilibrium", over={"K": sweepengine.Range(0.01, 0.3, 500)})
    run.table("points")

Start from `Model`. The command is found through the environment variable ``SWEEP``, or else on the path.
"""

from ._errors import StudyError, SweepError, SweepWarning, TranslationError
from ._model import Model
from ._run import Run
from ._study import Study
from ._toml import Range

__all__ = ["Model", "Range", "Run", "Study", "StudyError", "SweepError", "SweepWarning", "TranslationError"]
