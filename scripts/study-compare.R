# The accuracy of surv_compare(). It rewrites the figures in docs/inference.md.
# Run it from the project's root: scripts/study

library(saddlesurv)
source("scripts/documents.R")
source("scripts/study-models.R")
page <- "docs/inference.md"
sizes <- c(50, 300, 2000)

arm <- function(cumhaz) from_cumhaz(cumhaz, 400, function(n) runif(n, 5, 35))
base <- function(t) (t / 10)^1.3
control <- arm(base)
effects <- list(
  `No effect` = control,
  Proportional = arm(function(t) 0.6 * base(t)),
  `Delayed, gradual` = arm(function(t) base(t) / 2 + tanh(2.5 * base(t)) / 5),
  `Delayed, sudden` = arm(function(t) (base(t) + base(pmin(t, 5))) / 2),
  Crossing = arm(function(t) (t / 10)^0.8)
)

# The log hazard ratio at `times` and its standard error, with a smooth for each
# arm.
gam <- function(data, times) {
  tables <- lapply(split(data, data$arm), exposure_table, max(data$time), 40)
  table <- do.call(rbind, Map(cbind, tables, arm = names(tables)))
  table$arm <- factor(table$arm)
  fit <- mgcv::gam(
    events ~ arm + s(sqrt(time), by = arm) + offset(log(exposure)),
    family = poisson,
    data = table,
    method = "REML"
  )
  terms <- function(arm) {
    predict(fit, data.frame(time = times, arm, exposure = 1), "lpmatrix")
  }
  apart <- terms("1") - terms("0")
  list(apart %*% coef(fit), sqrt(rowSums(apart %*% vcov(fit) * apart)))
}

run_cell <- function(treated, n) {
  times <- (control$percentiles + treated$percentiles) / 2
  values <- lapply(list(control, treated), function(truth) {
    survival <- truth$survival(times)
    area <- function(tau) integrate(truth$survival, 0, tau)$value
    list(
      survival = survival,
      cdf = 1 - survival,
      cumhaz = -log(survival),
      rmst = vapply(times, area, 0),
      hazard = truth$hazard(times)
    )
  })
  log_ratio <- log(values[[2]]$hazard / values[[1]]$hazard)
  scores <- function(estimate, error) {
    apart <- c(estimate) - log_ratio
    c(mean(apart^2), mean(error), abs(apart) < 1.96 * error)
  }
  runs <- lapply(1:200, function(run) {
    arms <- lapply(list(control, treated), censored_sample, n)
    data <- cbind(do.call(rbind, arms), arm = rep(0:1, each = n))
    fit <- suppressWarnings(surv_smooth(Surv(time, status) ~ arm, data))
    held <- function(type, contrast, combine) {
      found <- surv_compare(fit, times, type, contrast)
      truth <- combine(values[[2]][[type]], values[[1]][[type]])
      found$conf.low <= truth & truth <= found$conf.high
    }
    ratio <- surv_compare(fit, times, "hazard", "ratio")
    list(
      others = c(
        sapply(names(values[[1]])[1:4], held, "difference", `-`),
        sapply(names(values[[1]])[1:4], held, "ratio", `/`)
      ),
      ours = scores(log(ratio$estimate), ratio$std.error / ratio$estimate),
      gam = if (run <= 50) do.call(scores, gam(data, times))
    )
  })
  mean_of <- function(name, kept = seq_along(runs)) {
    rowMeans(sapply(runs[kept], `[[`, name))
  }
  least <- function(shares) round(100 * min(shares))
  rival <- mean_of("gam", 1:50)
  c(
    two(mean_of("ours", 1:50)[1:2] / rival[1:2]),
    least(mean_of("ours")[-(1:2)]),
    least(rival[-(1:2)]),
    least(mean_of("others"))
  )
}

cells <- in_parallel(effects, function(treated) {
  t(sapply(sizes, run_cell, treated = treated))
})
table <- data.frame(
  rep(names(cells), each = length(sizes)),
  sizes,
  do.call(rbind, cells)
)
write_section(page, "compare", markdown_table(setNames(table, c(
  "Effect",
  "Group size",
  "Squared error over the GAM's",
  "Width over the GAM's",
  "Coverage",
  "The GAM's coverage",
  "Coverage of other contrasts"
))))
