\name{sweepengine-package}
\alias{sweepengine}
\alias{sweepengine-package}
\alias{sweep_available}
\title{Map How a Model's Dynamics Depend on Its Parameters}
\description{
Turn a \pkg{deSolve} function into a model with \code{\link{sweep_model}}, compute it over a grid with
\code{\link{sweep_run}}, and get the results from \code{\link{sweep_table}} and \code{\link[=plot.sweep_run]{plot}}.
\code{demo("enrichment", package = "sweepengine")} is a worked example.
}
\usage{
sweep_available()
}
\value{
Whether the \command{sweep} command can be found.
}
\section{The command}{
The \command{sweep} command does all the computing. The package looks for it at the environment variable \env{SWEEP}, and
otherwise on the path. To get it, install the .NET 10 SDK, and in a checkout of SweepEngine run:
\preformatted{dotnet pack src/SweepEngine.Cli
dotnet tool install --global SweepEngine.Cli --source artifacts}
}
\section{Conditions}{
Errors have the class \code{sweep_error}. Those for a mistake in the input also have \code{sweep_study_error}, and those for
a function that cannot be translated \code{sweep_translation_error} as well. Warnings have the class \code{sweep_warning}.
}
\examples{
sweep_available()
}
