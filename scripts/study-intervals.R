# The default curve's intervals against Kaplan-Meier's and a GAM's, and the look
# of its hazard on real data. It rewrites its part of docs/accuracy.md. Run it
# from the project's root: scripts/study

library(saddlesurv)
source("scripts/documents.R")
source("scripts/study-models.R")
source("scripts/study-series.R")
page <- "docs/accuracy.md"
sizes <- c(50, 300, 3000)
runs <- c(120, 60, 30)

judge <- function(table, truth) {
  c(
    error = mean((table$estimate - truth)^2),
    score = mean(interval_score(table, truth)),
    cover = mean(inside(table, truth))
  )
}

# One sample's squared error, interval score and coverage, for each estimator.
judge_sample <- function(truth, n) {
  data <- censored_sample(truth, n)
  times <- truth$judged
  fit <- suppressWarnings(surv_smooth(Surv(time, status) ~ 1, data))
  steps <- surv_km(Surv(time, status) ~ 1, data, conf.type = "log-log")
  steps <- predict(steps, times, extend = TRUE)
  # At 0 and 1 the log-log interval is a point.
  is_point <- is.na(steps$conf.low)
  steps[is_point, c("conf.low", "conf.high")] <- steps$estimate[is_point]
  c(
    survival = judge(predict(fit, times), truth$survival(times)),
    steps = judge(steps, truth$survival(times)),
    hazard = judge(predict(fit, times, "hazard"), truth$hazard(times)),
    gam = judge(gam_hazard(data, times), truth$hazard(times))
  )
}

sets <- list(Smooth = six_models, `Held out` = held_out_models)
sets$Hard <- hard_models
cells <- in_parallel(do.call(c, unname(sets)), function(truth) {
  mapply(sizes, runs, FUN = function(n, runs) {
    rowMeans(replicate(runs, judge_sample(truth, n)))
  })
})

summarise <- function(models) {
  means <- do.call(cbind, cells[models])
  over <- function(ours, rival) {
    ratio <- means[ours, ] / means[rival, ]
    paste0(two(geometric_mean(ratio)), " (", two(max(ratio)), ")")
  }
  percent <- function(name) sprintf("%.1f", 100 * mean(means[name, ]))
  c(
    `Survival: interval score over Kaplan-Meier's` =
      over("survival.score", "steps.score"),
    `Survival: coverage` = percent("survival.cover"),
    `Hazard: interval score over the GAM's` = over("hazard.score", "gam.score"),
    `Hazard: MISE over the GAM's` = over("hazard.error", "gam.error"),
    `Hazard: coverage` = percent("hazard.cover"),
    `The GAM's coverage` = percent("gam.cover")
  )
}
# The GAM fits model 1 badly, which would flatter the ratios to it.
columns <- c(lapply(sets, names), list(All = names(cells)))
columns <- c(lapply(columns, setdiff, "model1"), list(`Model 1` = "model1"))
table <- sapply(columns, summarise)
write_section(page, "scores", markdown_table(
  data.frame(Measure = rownames(table), table, check.names = FALSE)
))
overall <- sub(" .*", "", table[, "All"])
write_headline("Interval score", sprintf(
  "%s of Kaplan-Meier's for survival, and %s of a GAM's for the hazard",
  overall[["Survival: interval score over Kaplan-Meier's"]],
  overall[["Hazard: interval score over the GAM's"]]
))
write_headline("Coverage of", sprintf(
  "%s%% for survival and %s%% for the hazard, but less beside a sharp feature",
  overall[["Survival: coverage"]],
  overall[["Hazard: coverage"]]
))

lumpiness <- vapply(c(designed_on, other_series), FUN.VALUE = 0, function(y) {
  ends <- quantile(y[y[, 2] == 1, 1], c(0.1, 0.9))
  times <- seq(ends[1], ends[2], length.out = 200)
  hazard <- predict(advised_fit(y), times, "hazard")
  height <- log(hazard$conf.high / hazard$estimate)
  sum(abs(diff(height))) / mean(height)
})
write_section(page, "lumpiness", sprintf(
  "On the %d real series of the back-test it runs from %s to %s.",
  length(lumpiness), two(min(lumpiness)), two(max(lumpiness))
))
