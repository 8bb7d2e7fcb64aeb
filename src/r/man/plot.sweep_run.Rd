\name{plot.sweep_run}
\alias{plot.sweep_run}
\alias{sweep_pictures}
\title{Show a Run's Pictures}
\description{
Shows the pictures that the engine drew, a page for each. This needs the \pkg{png} package; without it the run's report opens
in a browser. Choose what is drawn with \code{plot} and \code{labels} in \code{\link{sweep_run}}.
}
\usage{
\method{plot}{sweep_run}(x, y = NULL, ...)

sweep_pictures(run)
}
\arguments{
\item{x, run}{From \code{\link{sweep_run}} or \code{\link{sweep_open}}.}
\item{y}{The names or numbers of the pictures to show. By default all.}
\item{...}{Ignored.}
}
\value{
The paths of the PNG files, named by picture; from \code{plot}, invisibly. Each has an SVG file beside it.
}
\examples{
if (sweep_available()) {
  model <- sweep_model("dN/dt = r*N*(1 - N/K) - E*N", y = c(N = 1), parms = c(r = 1, K = 10))
  plot(sweep_run(model, "equilibrium", over = list(E = sweep_range(0, 1.5, 50))))
}
}
