# Runs one cell of a study. A `cell` is a list: `model`, its `truth`, the size
# `n`, a `seed` and `conf.int`. A tally is a list of each run's `scores`, the
# summed errors of `survival` and `density`, and the `sums` and `squares` of the
# estimates of both.

#' The work in one run, in units of a subject
#' @param n Numeric: sample sizes.
#' @noRd
run_cost <- function(n) n + 1000

#' @param model String or list: one checked model.
#' @param name String: its label.
#' @param censoring Number: the share censored.
#' @noRd
model_truth <- function(model, name, censoring) {
  if (is.list(model)) {
    model <- lapply(model[c("survival", "density")], forgiving)
  }
  truth <- core("study_truth", model = model, censoring = censoring)
  if (
    !all(is.finite(unlist(truth))) ||
      !(truth$percentiles[1L] > 1e-300) ||
      truth$percentiles[2L] > 1e300
  ) {
    abort(
      "The `survival` and `density` of model ",
      listing(name),
      " must return finite values, and describe a distribution of positive ",
      "times whose survival falls to 0.05 or below."
    )
  }
  truth
}

#' @param estimators Named list of strings and functions.
#' @param runs Number.
#' @param advance Function: told of each amount of work done.
#' @return For each estimator, its tally over all runs.
#' @noRd
run_cell <- function(cell, estimators, runs, advance) {
  # About a second's work: enough to keep the threads busy between progress
  # steps.
  size <- max(16, 2e6 %/% run_cost(cell$n))
  tallies <- NULL
  for (first in seq(1, runs, by = size)) {
    batch <- run_batch(cell, estimators, first:min(first + size - 1, runs))
    tallies <- if (is.null(tallies)) batch else Map(add_tallies, tallies, batch)
    advance(min(size, runs - first + 1) * run_cost(cell$n))
  }
  for (name in names(tallies)[
    lengths(lapply(tallies, `[[`, "failures")) > 0L
  ]) {
    failures <- tallies[[name]]$failures
    warn(
      "Estimator ",
      listing(name),
      " failed in ",
      length(failures),
      " of ",
      runs,
      " runs at n = ",
      cell$n,
      ". Its results leave those runs out. The first error was: ",
      failures[1L]
    )
  }
  tallies
}

add_tallies <- function(a, b) {
  add <- function(x, y) {
    if (!length(x)) {
      y
    } else if (!length(y)) {
      x
    } else {
      x + y
    }
  }
  summed <- c("survival", "density", "sums", "squares")
  c(
    list(scores = Map(c, a$scores, b$scores)),
    list(failures = c(a$failures, b$failures)),
    Map(add, a[summed], b[summed])
  )
}

#' @param runs Integer: the numbers of the runs.
#' @inheritParams run_cell
#' @noRd
run_batch <- function(cell, estimators, runs) {
  ours <- !vapply(estimators, is.function, NA)
  in_core <- function(routine, ...) {
    do.call(core, c(routine, cell, list(runs = runs, ...)))
  }
  samples <- if (is.list(cell$model)) {
    lapply(runs, function(run) draw_sample(cell))
  } else if (!all(ours)) {
    in_core("study_samples")
  }
  tallies <- estimators
  tallies[ours] <- in_core(
    "study_run",
    samples = samples,
    estimators = as.character(estimators[ours])
  )
  # A stream of its own, so that an estimator which sets the seed does not
  # repeat the samples.
  seed <- (as.double(cell$seed) + runs[1L]) %% .Machine$integer.max
  tallies[!ours] <- lapply(estimators[!ours], function(estimator) {
    with_seed(seed, score_function(estimator, samples, cell$truth))
  })
  tallies
}

#' One sample from the user's model, with at least three events
#' @noRd
draw_sample <- function(cell) {
  draw <- function(name, valid) {
    times <- explaining(
      cell$model[[name]](cell$n),
      paste0("A model's `", name, "` failed")
    )
    check_numbers(
      times,
      paste0(name, "(n)"),
      "n times that are not negative",
      valid,
      cell$n
    )
  }
  for (attempt in 1:10000) {
    event <- draw("random", function(x) is.finite(x) & x >= 0)
    censoring <- if (is.null(cell$model$censor)) {
      stats::rexp(cell$n) / cell$truth$rate
    } else {
      draw("censor", function(x) x >= 0)
    }
    if (sum(event <= censoring) >= 3L) {
      return(list(
        time = pmin(event, censoring),
        status = as.double(event <= censoring)
      ))
    }
  }
  abort(
    "Samples from this model almost never have the three events that a run ",
    "needs. Censor fewer subjects, or raise `n`."
  )
}

#' @param estimator Function of `time` and `status`.
#' @param samples,truth Lists.
#' @return Its tally, with missing scores for the runs in which it failed.
#' @noRd
score_function <- function(estimator, samples, truth) {
  predictions <- lapply(samples, function(sample) {
    tryCatch(
      as_prediction(estimator(sample$time, sample$status), truth),
      error = conditionMessage
    )
  })
  failed <- vapply(predictions, is.character, NA)
  tally <- core(
    "study_score",
    truth = truth,
    predictions = predictions[!failed]
  )
  tally$scores <- lapply(
    tally$scores,
    `[`,
    replace(cumsum(!failed), failed, NA)
  )
  c(tally, list(failures = unlist(predictions[failed])))
}

#' What a user's estimate says at the times of the truth
#'
#' @param estimate A fit, a `survfit` object, a function or a list of functions.
#' @param truth List.
#' @noRd
as_prediction <- function(estimate, truth) {
  if (inherits(estimate, c("saddlesurv_fit", "survfit"))) {
    return(fit_prediction(as_step_source(estimate, "estimators"), truth))
  }
  if (is.function(estimate)) {
    estimate <- list(survival = estimate)
  }
  at <- function(name, times) {
    if (name == "density" && is.null(estimate[[name]])) {
      return(times * NA)
    }
    check_numbers(
      estimate[[name]](times),
      name,
      "a finite number for each time",
      size = length(times)
    )
  }
  grid <- truth$percentiles[1L] *
    2^seq(
      -10,
      log2(8 * truth$percentiles[2L] / truth$percentiles[1L]),
      length.out = 1000L
    )
  cdf <- 1 - at("survival", grid)
  crossing <- function(p) {
    past <- which(cdf >= p)[1L]
    ends <- c(max(past - 1L, 1L), past)
    if (is.na(past) || past == 1L) {
      grid[past]
    } else {
      stats::approx(cdf[ends], grid[ends], p)$y
    }
  }
  list(
    survival = at("survival", truth$survival.times),
    density = at("density", truth$density.times),
    percentiles = vapply(c(0.1, 0.95), crossing, 0),
    survival.limits = rep(NA_real_, 6L),
    hazard.limits = rep(NA_real_, 6L)
  )
}

fit_prediction <- function(fit, truth) {
  if (length(fit$strata) != 1L) {
    abort(
      "A function in `estimators` returned a fit with several groups. It must ",
      "return a single curve."
    )
  }
  at <- function(type, times, columns = "estimate") {
    if (!type %in% estimator_of(fit)$types) {
      return(rep(NA_real_, length(times) * length(columns)))
    }
    unlist(predict(fit, times, type, extend = TRUE)[columns], use.names = FALSE)
  }
  limits <- c("conf.low", "conf.high")
  list(
    survival = at("survival", truth$survival.times),
    density = at("density", truth$density.times),
    percentiles = quantile(fit, c(0.1, 0.95))$estimate,
    survival.limits = at("survival", truth$quartiles, limits),
    hazard.limits = at("hazard", truth$quartiles, limits)
  )
}
