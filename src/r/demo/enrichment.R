# The paradox of enrichment: Rosenzweig and MacArthur's consumer and resource start to cycle as the resource gets richer.
library(sweepengine)

rosenzweig_macarthur <- function(t, y, parms) {
  with(as.list(c(y, parms)), {
    eaten <- a * R / (1 + a * h * R) # nolint: object_usage_linter.
    list(c(r * R * (1 - R / K) - eaten * C, (e * eaten - m) * C), intake = eaten) # nolint: object_usage_linter.
  })
}
parms <- c(r = 0.5, K = 0.1, a = 5, h = 3, e = 0.5, m = 0.1)

model <- sweep_model(rosenzweig_macarthur, y = c(R = 0.05, C = 0.1), parms = parms)
model

run <- sweep_run(
  model, "equilibrium",
  over = list(K = sweep_range(0.01, 0.3, 200), m = sweep_range(0.01, 0.16, 200)),
  labels = c(K = "Carrying capacity", m = "Consumer mortality")
)

# Who persists, and whether they cycle.
with(sweep_table(run), table(present, regime))

# The cycles begin where K = 1/(a h) + 2 R, at the consumer's break-even density R.
hopf <- subset(sweep_table(run, "contours"), kind == "hopf")
break_even <- hopf$m / (5 * (0.5 - 3 * hopf$m))
max(abs(hopf$K - 1 / 15 - 2 * break_even))

plot(run)

# For `sweep run`, on a cluster say.
sweep_save(run, file.path(tempdir(), "enrichment.toml"))
