# Contrasts of curves that share subjects or are adjusted, and the adjusted
# test. It rewrites the figures in docs/inference.md. Run it from the project's
# root: scripts/study shared

library(saddlesurv)
source("scripts/documents.R")
source("scripts/study-models.R")
page <- "docs/inference.md"
sizes <- c(60, 300, 1500)
runs <- c(steps = 4000, smooth = 1000)
horizon <- 0.8

# Each design gives n rows of covariates, an `arm`, a `unit` that is independent
# of the others, and each row's `risk`: its log hazard without treatment.
covariates <- function(n) {
  x <- data.frame(a = rnorm(n), b = rnorm(n), c = runif(n, -1.7, 1.7))
  x$d <- rbinom(n, 1, 0.5)
  cbind(x, risk = 0.85 * x$a + 0.6 * x$b + 0.5 * x$c + 0.85 * (x$d - 0.5))
}
randomised <- function(n) cbind(covariates(n), arm = rep_len(0:1, n))
confounded <- function(n) {
  x <- covariates(n)
  log_odds <- 0.5 * x$a + 0.3 * x$b + 0.4 * (x$d - 0.5)
  cbind(x, arm = rbinom(n, 1, plogis(log_odds)))
}
clustered <- function(n, units, spread) {
  unit <- rep_len(rep(seq_len(units), each = 2), n)
  data.frame(unit, arm = 0:1, risk = rnorm(units, 0, spread)[unit])
}
terms <- ~ a + b + c + d
designs <- list(
  Randomised = list(draw = randomised, adjust = terms),
  Confounded = list(draw = confounded, adjust = terms),
  Paired = list(draw = function(n) clustered(n, n / 2, 1.1)),
  `30 centres` = list(draw = function(n) clustered(n, 30, 0.6))
)

# Weibull times, whose hazard the treatment multiplies by `effect`. Those at
# high risk fail more often from the first of two causes.
shape <- 1.3
first_cause <- function(risk) plogis(0.5 + 0.5 * risk)
with_outcomes <- function(data, effect) {
  n <- nrow(data)
  event <- (rexp(n) / exp(data$risk) / effect^data$arm)^(1 / shape)
  end <- runif(n, 0.5, 4)
  cause <- 2 - rbinom(n, 1, first_cause(data$risk))
  cbind(data, time = pmin(event, end), cause = cause * (event <= end))
}

# The differences in the whole population.
true_differences <- function(design, effect) {
  risk <- unlist(lapply(1:2000, function(k) design$draw(300)$risk))
  times <- horizon * (1:50 - 0.5) / 50
  arm <- function(ratio) {
    alive <- function(t) exp(-ratio * exp(risk) * t^shape)
    c(
      mean(alive(horizon)),
      horizon * mean(vapply(times, function(t) mean(alive(t)), 0)),
      mean(first_cause(risk) * (1 - alive(horizon)))
    )
  }
  arm(effect) - arm(1)
}

# The three differences, from whatever `curves` makes of the steps.
differences <- function(data, adjust, curves) {
  unit <- data$unit
  fit <- function(fitter, formula) {
    curves(fitter(formula, data, cluster = unit, adjust = adjust))
  }
  any <- fit(surv_km, Surv(time, cause > 0) ~ arm)
  causes <- fit(surv_incidence, Surv(time, cause) ~ arm)
  rbind(
    tidy(surv_compare(any, horizon, extend = TRUE)),
    tidy(surv_compare(any, horizon, "rmst")),
    tidy(surv_compare(causes, horizon, extend = TRUE))[1, -2]
  )
}

# A sample in which the target cannot be reached gives nothing.
attempt <- function(code) {
  tryCatch(suppressWarnings(code), saddlesurv_error = function(error) {
    if (!grepl("No weights give", conditionMessage(error))) stop(error)
  })
}

# Each difference's mean figures, beside those that ignore the design.
judge <- function(design, n, truth, curves, runs) {
  found <- replicate(runs, simplify = FALSE, {
    data <- with_outcomes(design$draw(n), 0.7)
    ours <- attempt(differences(data, design$adjust, curves))
    if (!is.null(ours)) {
      plain <- attempt(differences(data[names(data) != "unit"], NULL, curves))
      sapply(list(ours, plain), simplify = "array", function(table) {
        cbind(
          covered = inside(table, truth) %in% TRUE,
          width = table$conf.high - table$conf.low,
          score = interval_score(table, truth)
        )
      })
    }
  })
  apply(simplify2array(Filter(length, found)), 1:3, mean, na.rm = TRUE)
}

run_cell <- function(cell) {
  design <- designs[[cell$design]]
  truth <- true_differences(design, 0.7)
  rejected <- unlist(replicate(runs[["steps"]], simplify = FALSE, {
    data <- with_outcomes(design$draw(cell$n), 1)
    unit <- data$unit
    test <- attempt(surv_test(
      Surv(time, cause > 0) ~ arm,
      data,
      cluster = unit,
      adjust = design$adjust
    ))
    test$p.value < 0.05
  }))
  list(
    steps = judge(design, cell$n, truth, identity, runs[["steps"]]),
    smooth = judge(design, cell$n, truth, surv_smooth, runs[["smooth"]]),
    size = mean(rejected)
  )
}

cells <- expand.grid(n = sizes, design = names(designs))
results <- in_parallel(split(cells, seq_len(nrow(cells))), run_cell)
percent <- function(x) toString(sprintf("%.1f", 100 * x))
by_cell <- function(names, columns) {
  table <- data.frame(cells$design, cells$n, t(sapply(results, columns)))
  markdown_table(setNames(table, c("Design", "n", names)))
}
write_section(
  page,
  "shared coverage",
  by_cell(
    c("Steps", "Smooth", "Smooth, design ignored", "Size of the test"),
    function(cell) {
      shares <- list(
        cell$steps[, "covered", 1],
        cell$smooth[, "covered", 1],
        cell$smooth[, "covered", 2],
        cell$size
      )
      vapply(shares, percent, "")
    }
  )
)
ratios <- function(cell, fit, measure, other = cell[[fit]][, measure, 2]) {
  toString(two(cell[[fit]][, measure, 1] / other))
}
write_section(
  page,
  "shared width",
  by_cell(
    c(
      "Width, steps",
      "Width, smooth",
      "Score, steps",
      "Score, smooth over steps"
    ),
    function(cell) {
      c(
        ratios(cell, "steps", "width"),
        ratios(cell, "smooth", "width"),
        ratios(cell, "steps", "score"),
        ratios(cell, "smooth", "score", cell$steps[, "score", 1])
      )
    }
  )
)
