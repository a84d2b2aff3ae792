# The default curve on data that defeat a plain smoother. It rewrites its part
# of docs/accuracy.md. Run it from the project's root: scripts/study

library(saddlesurv)
source("scripts/documents.R")
source("scripts/study-models.R")
page <- "docs/accuracy.md"
sizes <- c(40, 200, 2000, 20000)
runs <- c(600, 500, 200, 100)

# The means over runs of one design's squared errors and coverages.
run_cell <- function(design, n, runs) {
  truth <- design$truth
  grid <- seq(0, truth$end, length.out = 200)
  at <- truth$percentiles
  # The hazard is judged at the quartiles, but not right beside a jump.
  change <- truth$hazard(1.12 * at[2:4]) / truth$hazard(0.88 * at[2:4])
  steady <- at[2:4][!isTRUE(truth$has_jumps) | abs(log(change)) < 0.1]
  wanted <- list(
    grid = truth$survival(grid),
    survival = truth$survival(at[c(1, 3, 5)]),
    hazard = truth$hazard(steady),
    mean = integrate(truth$survival, 0, at[4], subdivisions = 1000)$value
  )
  rowMeans(replicate(runs, {
    data <- censored_sample(truth, n)
    fit <- suppressWarnings(design$fit(data))
    steps <- predict(surv_km(Surv(time, status) ~ 1, data), grid, extend = TRUE)
    c(
      ours = mean((predict(fit, grid)$estimate - wanted$grid)^2),
      steps = mean((steps$estimate - wanted$grid)^2),
      survival = inside(predict(fit, at[c(1, 3, 5)]), wanted$survival),
      # The limits of the median are where the band holds one half.
      median = inside(predict(fit, truth$median), 0.5),
      mean = inside(surv_rmst(fit, at[4]), wanted$mean),
      hazard = inside(predict(fit, steady, "hazard"), wanted$hazard)
    )
  }))
}

exact <- function(data) surv_smooth(Surv(time, status) ~ 1, data)
at_visits <- function(data) {
  last <- 3 * floor(data$end / 3)
  seen <- data$event <= last
  surv_smooth(Surv(
    ifelse(seen, 3 * floor(data$event / 3), last),
    ifelse(seen, 3 * ceiling(data$event / 3), NA),
    type = "interval2"
  ))
}
rounded_up <- function(data) {
  surv_smooth(Surv(ceiling(time), status) ~ 1, data, rounding = "up")
}
weighted <- function(data) {
  design <- sample(c(1, 3, 10), nrow(data), TRUE)
  surv_smooth(Surv(time, status) ~ 1, data, weights = design, robust = TRUE)
}
designs <- c(
  lapply(hard_models, function(truth) list(truth = truth, fit = exact)),
  list(
    `step, at visits` = list(truth = hard_models$step, fit = at_visits),
    `step, rounded up` = list(truth = hard_models$step, fit = rounded_up),
    `step, weighted` = list(truth = hard_models$step, fit = weighted)
  )
)
cells <- in_parallel(designs, function(design) {
  mapply(run_cell, list(design), sizes, runs)
})
least <- function(pattern) {
  by_design(lapply(cells, function(cell) {
    rows <- cell[grep(pattern, rownames(cell)), , drop = FALSE]
    round(100 * apply(rows, 2, min))
  }), sizes)
}
ratios <- lapply(cells[names(hard_models)], function(cell) {
  two(cell["ours", ] / cell["steps", ])
})
write_section(page, "hard error", by_design(ratios, sizes))
write_section(page, "hard survival", least("survival|median|mean"))
write_section(page, "hard hazard", least("hazard"))

# Heaped times. The truth is exponential.
heaps <- list(
  `4, 2 or 1` = list(c(4, 2, 1), c(0.35, 0.5, 0.15), 0.06, 16),
  `10, 5 or 1` = list(c(10, 5, 1), c(0.3, 0.3, 0.4), 0.03, 60),
  `12, 6 or 1` = list(c(12, 6, 1), c(0.4, 0.3, 0.3), 0.03, 60),
  `30, 7 or 1` = list(c(30, 7, 1), c(0.3, 0.3, 0.4), 0.005, 365)
)
within_two <- function(n, runs, units, shares, rate, end) {
  round(100 * mean(replicate(runs, {
    unit <- sample(units, n, TRUE, shares)
    time <- unit * pmax(round(rexp(n, rate) / unit), 1)
    response <- Surv(pmin(time, end), time <= end)
    fit <- suppressWarnings(surv_smooth(response, resolution = units[1]))
    hazard <- predict(fit, end * seq(2, 15, 0.1) / 16, "hazard")$estimate
    all(abs(log(hazard / rate)) < log(2))
  })))
}
heap_sizes <- c(300, 1000, 5000, 1e5)
found <- in_parallel(heaps, function(pattern) {
  mapply(within_two, heap_sizes, c(200, 100, 100, 20), MoreArgs = pattern)
})
write_section(page, "heaped", by_design(found, heap_sizes))

# Simultaneous bands and the warning of a departure, on the six models.
band_sizes <- c(50, 500)
held <- in_parallel(six_models, function(truth) {
  sapply(band_sizes, function(n) {
    rowMeans(replicate(300, {
      data <- censored_sample(truth, n)
      events <- data$time[data$status]
      times <- quantile(events, seq(0, 1, 0.02), names = FALSE)
      warned <- FALSE
      fit <- withCallingHandlers(exact(data), warning = function(w) {
        warned <<- TRUE
        invokeRestart("muffleWarning")
      })
      holds <- function(fit, type) {
        band <- predict(fit, times, type, band = "simultaneous")
        all(inside(band, truth[[type]](times)))
      }
      steps <- surv_km(Surv(time, status) ~ 1, data)
      c(
        holds(fit, "survival"),
        holds(fit, "hazard"),
        holds(steps, "survival"),
        warned
      )
    }))
  })
})
held <- 100 * do.call(cbind, held)
write_section(page, "bands", markdown_table(data.frame(
  Outcome = c(
    "The smooth survival curve is within its band",
    "The smooth hazard is within its band",
    "Survival is within the Kaplan-Meier band",
    "Fitting warns, of a departure or of piles"
  ),
  Mean = round(rowMeans(held), 1),
  Least = round(apply(held, 1, min), 1),
  Most = round(apply(held, 1, max), 1)
)))
