# What may be done with the groups of a fit. That depends on the step curve that
# it is, or was smoothed from, and on whether it knows its subjects. Whatever is
# not declared here is refused.

#' Declare what a kind of step curve allows
#'
#' @param independent Logical: are groups of different subjects independent?
#' @param joint.ratio Logical: are its risk sets those of a partial likelihood?
#' @param tested Logical: do its counts give the log-rank test?
#' @param ignored String or `NULL`: its argument of which that test is unaware.
#' @param untested Character: if they do not, the reason and the remedy.
#' @noRd
step_kind <- function(
  independent = FALSE,
  joint.ratio = FALSE,
  tested = FALSE,
  ignored = NULL,
  untested = c(
    "its curves are not those that its counts give",
    "Give `surv_test()` the formula and the data."
  )
) {
  mget(names(formals()))
}

#' The same for a curve that is estimated from one group's risk sets
#'
#' @inheritParams step_kind
#' @noRd
counted_kind <- function(ignored = NULL) step_kind(TRUE, TRUE, TRUE, ignored)

# By the names that `steps_name()` gives.
step_kinds <- list(
  `Kaplan-Meier` = counted_kind(),
  `Nelson-Aalen` = counted_kind(),
  `Aalen-Johansen` = counted_kind(),
  Presmoothed = counted_kind(),
  Empirical = counted_kind(),
  `Reduced-sample` = counted_kind(),
  `Slud-Rubinstein` = counted_kind(ignored = "rho"),
  `copula-graphic` = counted_kind(ignored = "kendall"),
  Turnbull = step_kind(independent = TRUE, tested = TRUE),
  survfit = step_kind(independent = TRUE),
  `Cox model` = step_kind(
    untested = c(
      "the curves are a model's predictions",
      "Use the model's own tests."
    )
  )
)

#' @param fit A fit.
#' @noRd
kind_of <- function(fit) step_kinds[[steps_name(fit)]] %||% step_kind()

#' Each stratum's record of its subjects, if the fit's covariance needs that
#'
#' @param fit A fit.
#' @noRd
known_subjects <- function(fit) {
  subjects <- estimator_of(fit)$subjects(fit)
  if (isTRUE(fit$robust) || length(subjects[[1L]][["shared"]]) > 0L) subjects
}

#' How the errors of a fit's groups are related
#'
#' @param fit A fit.
#' @return `"independent"`; `"shared"`, if it has their covariance; or else
#'   `"unknown"`.
#' @noRd
dependence_of <- function(fit) {
  if (length(known_subjects(fit)[[1L]][["shared"]]) > 0L) {
    "shared"
  } else if (kind_of(fit)$independent && !isTRUE(fit[["overlap"]])) {
    "independent"
  } else {
    "unknown"
  }
}

#' Why the dependence of a fit's groups is unknown, and what to do
#'
#' @param fit A fit.
#' @noRd
unknown_dependence <- function(fit) {
  if (!kind_of(fit)$independent) {
    return(paste(
      "The curves are predictions of one model, so they are not independent,",
      "and their covariance is not known. Use the model's own contrasts, or",
      "give `adjust` to `surv_km()` or `surv_smooth()`."
    ))
  }
  paste(
    "The groups may share subjects, through `id`, `cluster` or `adjust`, and",
    "this fit does not know how they vary together. Fit the rows with",
    "`surv_km()`, `surv_incidence()` or the default of `surv_smooth()`, with",
    "the usual limits and the robust variance."
  )
}

#' Warn if something takes as independent some groups that may not be
#'
#' @param fit A fit.
#' @param consequence String: a sentence on what is therefore wrong.
#' @noRd
warn_of_unknown_dependence <- function(fit, consequence) {
  if (length(fit$strata) > 1L && dependence_of(fit) == "unknown") {
    warn(consequence, " ", unknown_dependence(fit))
  }
}

#' A warning's text, if the log-rank test is unaware of what a fit assumed
#'
#' @param fit A fit.
#' @param what String: the test, or what else uses its counts.
#' @noRd
ignored_parameter <- function(fit, what = "the ordinary log-rank test") {
  ignored <- kind_of(fit)$ignored
  if (!is.null(ignored)) {
    paste0(
      sprintf("This is %s. It takes censoring as independent, ", what),
      sprintf("and so ignores the sensitivity parameter `%s`. ", ignored),
      "To compare the groups as they were fitted, use `surv_compare()`."
    )
  }
}

# With this many in each of two groups, a 95% interval covers about 93%.
few_clusters <- 15L

#' @param fit A fit.
#' @noRd
warn_of_few_clusters <- function(fit) {
  few <- fit[["n.cluster"]] < few_clusters
  if (any(few)) {
    warn(
      "Group ",
      listing(fit$strata[few]),
      " has only ",
      listing(unique(fit$n.cluster[few])),
      " cluster(s). With so few, the robust standard errors are too small, ",
      "and the limits too narrow. To allow for a few centres, put them in ",
      "`adjust` instead."
    )
  }
}
