#' Compare survival estimators by simulation
#'
#' Draws censored samples from known distributions, applies every estimator to
#' the same samples, and measures how far the estimates lie from the truth. The
#' result is reproducible with [set.seed()], whatever the number of threads.
#' `vignette("accuracy")` shows a study.
#'
#' @section What is measured:
#' For survival, the squared error is averaged over 200 equally spaced times up
#' to the true 90th percentile, and a step curve is taken as flat past its last
#' time. For the density, the squared error is integrated from the true 5th to
#' the 95th percentile. The mean of either over the samples is its mean
#' integrated squared error (MISE).
#'
#' A sample with fewer than three events is drawn again. The confidence
#' intervals of the built-in step estimators are formed on the log-log scale.
#'
#' @section Models:
#' Weibull distributions are written as Weibull(shape, scale). The first three
#' are those of Trindade and others (2017).
#'
#' | Name | Distribution of the event times | Hazard |
#' | --- | --- | --- |
#' | `"model1"` | Weibull(0.5, 10) | Falling |
#' | `"model2"` | Weibull(3, 10) | Rising ever faster |
#' | `"model3"` | Weibull(2, sqrt(2/3)) | Rising linearly |
#' | `"lognormal"` | Log-normal, meanlog 1 and sdlog 1 | Rising, then falling |
#' | `"two_modes"` | 40% Weibull(3, 2), 60% Weibull(6, 10) | Peak, then rise |
#' | `"bathtub"` | Minimum of Weibull(0.5, 40) and Weibull(5, 10) | U-shaped |
#'
#' To supply your own model, give a list of the functions `random(n)`, which
#' draws `n` event times, `survival(t)` and `density(t)`. The list may also have
#' `censor(n)`, which draws censoring times in place of the exponential ones.
#'
#' @section Estimators:
#' The built-in estimators are `"km"` for [surv_km()], `"adaptive"` and
#' `"saddlepoint"` for the two methods of [surv_smooth()], and `"presmooth"` for
#' [surv_presmooth()].
#'
#' The density of `"saddlepoint"` is minus the slope of its survival curve. For
#' the published method, ask for `"daniels"`. It has the same survival curve,
#' and the normalised density of [saddle_approx()], which is taken as zero where
#' no saddlepoint exists. That density has a pole at the first event, so in a
#' small sample a few runs dominate its MISE.
#'
#' To supply your own, give a `function(time, status)`. It may return one of
#' this package's fits, a `survfit` object, a vectorised survival function, or a
#' list of the functions `survival` and `density`. Samples on which it fails are
#' left out of its results, with a warning.
#'
#' @param models Character: the names of built-in models. Or a named list, in
#'   which each element is such a name or a model of your own.
#' @param n Numeric: the sample sizes, each at least 3.
#' @param runs Number: how many samples to draw for each model and sample size.
#' @param censoring Number: the expected proportion of subjects who are
#'   censored. Censoring times are exponential, at the rate that gives it.
#' @param estimators Character: the names of built-in estimators. Or a named
#'   list, in which each element is such a name or a function. The reference for
#'   ratios is `"km"` if it is present, and otherwise the first estimator.
#' @param ... Must be empty.
#' @param conf.int Number: the confidence level of the built-in estimators.
#' @param progress Logical: show a progress bar?
#' @return A data frame of class `saddlesurv_study`, with `print()`, `plot()`
#'   and `autoplot()` methods. It has a row for each `model`, `n` and
#'   `estimator`, and these further columns:
#'   * `runs`: the number of samples on which the estimator succeeded.
#'   * `survival.mise` and `survival.se`: the MISE of survival, and its Monte
#'     Carlo standard error. `survival.bias2` and `survival.variance` split the
#'     MISE into squared bias and variance. The four `density` columns give the
#'     same for the density.
#'   * `survival.ratio` and `survival.ratio.se`: the MISE of survival divided by
#'     that of the reference estimator, and its Monte Carlo standard error.
#'   * `p10.bias` and `p10.rmse`: the bias and the root mean squared error of
#'     the estimated 10th percentile, over the samples in which it exists.
#'     `p10.missing` is the proportion in which it does not. The `p95` columns
#'     give the same for the 95th percentile.
#'   * `cover25`, `cover50` and `cover75`: how often the confidence interval for
#'     survival covers the truth at each true quartile, among the samples that
#'     give an interval. The `width` columns give its mean width, and the
#'     `hazard` columns the coverage of the interval for the hazard.
#'
#'   Its attribute `curves` is a data frame with the `truth`, and the `mean` and
#'   `sd` of the estimates, for each row, `type` of curve and `time`.
#' @references Trindade, Jeganathan, Paige and Randrianampy (2017). An empirical
#'   saddlepoint approximation method for smoothing survival functions under
#'   right-censoring. Slides of a talk.
#' @order 1
#' @export
#' @examples
#' set.seed(1)
#' surv_study(c("model2", "two_modes"), n = c(20, 200), runs = 50)
#'
#' surv_study(
#'   models = list(gamma = list(
#'     random = function(n) rgamma(n, 2),
#'     survival = function(t) pgamma(t, 2, lower.tail = FALSE),
#'     density = function(t) dgamma(t, 2)
#'   )),
#'   n = 50, runs = 20,
#'   estimators = list("km", weibull = function(time, status) {
#'     surv_parametric(Surv(time, status))
#'   })
#' )
surv_study <- function(
  models = c(
    "model1",
    "model2",
    "model3",
    "lognormal",
    "two_modes",
    "bathtub"
  ),
  n = c(10, 50, 100, 1000, 5000),
  runs = 200,
  censoring = 0.3,
  estimators = c("km", "adaptive", "saddlepoint", "presmooth"),
  ...,
  conf.int = 0.95,
  progress = interactive()
) {
  check_no_dots(...)
  models <- read_entries(models, "models", check_model)
  estimators <- read_entries(estimators, "estimators", check_estimator)
  n <- check_numbers(
    n,
    "n",
    "whole numbers from 3 to 10,000,000",
    function(x) length(x) > 0L && all(x >= 3 & x <= 1e7 & x == trunc(x))
  )
  runs <- check_count(runs, "runs", least = 2, most = 1e6)
  censoring <- check_number(
    censoring,
    "censoring",
    "a proportion that is at least 0 and less than 1",
    function(x) x >= 0 && x < 1
  )
  conf.int <- check_level(conf.int)
  advance <- function(work) NULL
  if (check_flag(progress, "progress")) {
    total <- length(models) * runs * sum(run_cost(n))
    bar <- utils::txtProgressBar(0, total, style = 3, file = stderr())
    on.exit(close(bar))
    advance <- function(work) utils::setTxtProgressBar(bar, bar$getVal() + work)
  }
  rows <- curves <- list()
  for (name in names(models)) {
    truth <- model_truth(models[[name]], name, censoring)
    for (size in n) {
      cell <- list(
        model = models[[name]],
        truth = truth,
        n = size,
        seed = draw_seed(),
        conf.int = conf.int
      )
      tallies <- run_cell(cell, estimators, runs, advance)
      labelled <- function(table) list(cbind(model = name, n = size, table))
      rows <- c(rows, labelled(summarise_cell(tallies, estimators)))
      curves <- c(curves, labelled(mean_curves(tallies, truth)))
    }
  }
  study <- do.call(rbind, rows)
  study$model <- factor(study$model, names(models))
  study$estimator <- factor(study$estimator, names(estimators))
  attr(study, "curves") <- do.call(rbind, curves)
  structure(study, class = c("saddlesurv_study", "data.frame"))
}

#' Models or estimators, as a list with a name for each
#'
#' @param x Character, a list, a function or a single model.
#' @param name String: the argument.
#' @param check Function: checks one entry.
#' @noRd
read_entries <- function(x, name, check) {
  if (is.function(x) || is.list(x) && is.function(x[["random"]])) {
    x <- list(own = x)
  }
  if (!is.vector(x) || length(x) == 0L) {
    reject(x, name, "names, or a named list")
  }
  x <- lapply(as.list(x), check)
  labels <- names(x) %||% character(length(x))
  blank <- which(is.na(labels) | labels == "")
  labels[blank] <- vapply(
    blank,
    function(k) {
      if (is.character(x[[k]])) x[[k]] else paste0("own", k)
    },
    ""
  )
  stats::setNames(x, make.unique(labels))
}

check_model <- function(x) {
  if (!is.list(x)) {
    return(check_choice(x, "models", eval(formals(surv_study)$models)))
  }
  needed <- union(c("random", "survival", "density"), names(x))
  if (
    !all(vapply(x[needed], is.function, NA)) || !all(needed[-1:-3] == "censor")
  ) {
    abort(
      "A model in `models` has ",
      listing(names(x)),
      ". It needs the functions ",
      "`random`, `survival` and `density`, and may have `censor`."
    )
  }
  x
}

check_estimator <- function(x) {
  if (is.function(x)) {
    return(x)
  }
  usual <- eval(formals(surv_study)$estimators)
  check_choice(x, "estimators", c(usual, "daniels"))
}

#' @export
print.saddlesurv_study <- function(x, digits = 3, ...) {
  shown <- c(
    model = "model",
    n = "n",
    estimator = "estimator",
    `survival MISE` = "survival.mise",
    ratio = "survival.ratio",
    `(se)` = "survival.ratio.se",
    `density MISE` = "density.mise",
    coverage = "cover50"
  )
  if (!all(shown %in% names(x))) {
    return(NextMethod())
  }
  table <- stats::setNames(new_table(unclass(x)[shown]), names(shown))
  table[c(4L, 7L)] <- lapply(
    table[c(4L, 7L)],
    formatC,
    digits - 1L,
    format = "e"
  )
  table[c(5L, 6L, 8L)] <- lapply(table[c(5L, 6L, 8L)], round, digits - 1L)
  print(table, row.names = FALSE)
  ratios <- split(x$survival.ratio, x$estimator, drop = TRUE)
  cat("\nThe ratio, over all models and sample sizes:\n")
  print(round(
    rbind(
      `geometric mean` = vapply(ratios, function(r) exp(mean(log(r))), 0),
      worst = vapply(ratios, max, 0)
    ),
    digits - 1L
  ))
  writeLines(c(
    "",
    "MISE is the mean integrated squared error. The ratio divides the survival",
    "MISE by that of the reference estimator. Coverage is that of the interval",
    "for survival at the true median. `as.data.frame()` shows every column.",
    if (any(x$estimator == "saddlepoint")) {
      c(
        "The density of \"saddlepoint\" is the slope of its survival curve.",
        "The estimator \"daniels\" has the published density."
      )
    }
  ))
  invisible(x)
}
