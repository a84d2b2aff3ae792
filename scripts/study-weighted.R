# The default curve under fixed sampling weights: with the covariance of its
# subjects' scores, and with the design effect that serves steps without them.
# It rewrites a table in docs/inference.md. Run it by: scripts/study weighted

library(saddlesurv)
source("scripts/documents.R")
source("scripts/study-models.R")
sizes <- c(40, 200, 2000)
runs <- 300
models <- c(
  six_models[c("model2", "lognormal")],
  hard_models[c("cure", "step")]
)

# Each gives a sample of about n from the `truth`, with its weights.
weighted_by <- function(random) {
  function(truth, n) cbind(censored_sample(truth, n), weight = random(n))
}
designs <- list(
  `Uniform from 0.5 to 3` = weighted_by(function(n) runif(n, 0.5, 3)),
  `Lognormal, sigma = 0.8` = weighted_by(function(n) rlnorm(n, 0, 0.8)),
  `Early times sampled four times as often` = function(truth, n) {
    data <- censored_sample(truth, 2 * n)
    data$weight <- ifelse(data$time < truth$percentiles[3], 1, 4)
    data[runif(2 * n) < 1 / data$weight, ]
  }
)

scores <- function(data, truth) {
  steps <- surv_km(Surv(time, status) ~ 1, data, data$weight, robust = TRUE)
  without_subjects <- steps
  without_subjects$parts <- NULL
  vapply(list(steps, without_subjects), FUN.VALUE = c(0, 0), function(source) {
    fit <- surv_smooth(source)
    at <- truth$percentiles
    survival <- interval_score(predict(fit, at), truth$survival(at))
    hazard <- interval_score(predict(fit, at, "hazard"), truth$hazard(at))
    c(mean(survival), mean(hazard / truth$hazard(at)))
  })
}

cells <- expand.grid(model = names(models), n = sizes, design = names(designs))
ratios <- in_parallel(split(cells, seq_len(nrow(cells))), function(cell) {
  truth <- models[[cell$model]]
  found <- replicate(runs, {
    suppressWarnings(scores(designs[[cell$design]](truth, cell$n), truth))
  })
  means <- apply(found, 1:2, mean)
  means[, 1] / means[, 2]
})
ratios <- do.call(rbind, ratios)
three <- function(rows) {
  toString(sprintf("%.3f", apply(ratios[rows, ], 2, geometric_mean)))
}
by_cell <- tapply(seq_len(nrow(cells)), cells[c("design", "n")], three)
write_section(
  "docs/inference.md",
  "weighted",
  c(
    by_design(asplit(by_cell, 1), sizes),
    "",
    paste0("Over all of these, the two ratios are ", three(TRUE), ".")
  )
)
