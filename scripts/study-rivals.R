# The default curve against flexsurv's spline. It rewrites its part of
# docs/accuracy.md. Run it from the project's root: scripts/study

library(saddlesurv)
source("scripts/documents.R")
source("scripts/study-models.R")
page <- "docs/accuracy.md"
sizes <- c(40, 200, 2000)

# Each estimator gives the hazard at `times`.
ours <- function(data, times) {
  predict(surv_smooth(Surv(time, status) ~ 1, data), times, "hazard")$estimate
}
flexsurv <- function(data, times) {
  formula <- Surv(time, status) ~ 1
  fits <- lapply(c(0, 1, 3), function(knots) {
    tryCatch(
      flexsurv::flexsurvspline(formula, data = data, k = knots),
      error = function(error) list(AIC = Inf)
    )
  })
  best <- fits[[which.min(vapply(fits, `[[`, 0, "AIC"))]]
  if (!inherits(best, "flexsurvreg")) {
    return(NA)
  }
  summary(best, t = times, type = "hazard", ci = FALSE)[[1]]$est
}

models <- c(hard_models[c("cure", "postop", "step")], six_models["lognormal"])
errors <- in_parallel(models, function(truth) {
  times <- seq(truth$percentiles[1], truth$percentiles[5], length.out = 100)
  sapply(sizes, function(n) {
    rowMeans(na.rm = TRUE, replicate(20, {
      data <- censored_sample(truth, n)
      vapply(list(ours, flexsurv), FUN.VALUE = 0, function(estimator) {
        mean((suppressWarnings(estimator(data, times)) - truth$hazard(times))^2)
      })
    }))
  })
})
ratios <- lapply(errors, function(cell) two(cell[1, ] / cell[2, ]))
write_section(page, "flexsurv", by_design(ratios, sizes))
