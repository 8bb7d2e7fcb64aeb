\name{sweep_range}
\alias{sweep_range}
\title{Evenly Spaced Values to Sweep}
\description{
Boundaries and contours are traced along a range, but not along a vector of values.
}
\usage{
sweep_range(from, to, count = NULL, step = NULL, scale = NULL)
}
\arguments{
\item{from, to}{The ends, both included.}
\item{count, step}{The number of values, or the distance between them. With neither, the study's \code{sampling} fills the range.}
\item{scale}{\code{"log"} spaces the logarithms evenly.}
}
\value{
A list of class \code{sweep_range}, for \code{over} in \code{\link{sweep_run}}.
}
\examples{
sweep_study(sweep_model(from = "foraging-mode"), "equilibrium",
  over = list(K = sweep_range(1, 10), mP = sweep_range(0.01, 0.3, scale = "log")),
  sampling = list(count = 4096)
)
}
