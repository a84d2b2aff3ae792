# The log-rank family of tests, and the laws to which they are referred.

# Follow-up is called unequal at this level, over all pairs together.
follow_up_level <- 0.01

#' @param sample List, from `new_test_sample()`.
#' @param settings List, from `test_settings()`.
#' @noRd
log_rank_test <- function(sample, settings) {
  check_null(sample, settings)
  follow_up <- NULL
  compare <- function(pair, scores = NULL) {
    sums <- log_rank_sums(sample, pair, settings, scores)
    follow_up <<- c(follow_up, sums$follow.up)
    if (settings$method == "normal" && sample$variance == "hypergeometric") {
      sums$least.expected <- min(sums$expected.events)
    }
    sums
  }
  title <- log_rank_title(settings, sample$variance)
  if (!is.null(sample$layout$adjustment)) {
    title <- paste(
      "Adjusted",
      sub("^Log", "log", sub(" with robust.*", "", title))
    )
  }
  test <- test_result(compare, sample$layout, settings, title)
  if (any(follow_up < follow_up_level / length(follow_up))) {
    warn(
      "Follow-up differs between the groups by more than chance (p = ",
      format(signif(min(follow_up), 2L)),
      " for their censoring), and a permutation test can then reject far too ",
      "often. Add `null = \"risk-set\"`, which holds whatever the censoring."
    )
  }
  test[c("rho", "gamma", "family")] <- settings[c("rho", "gamma", "family")]
  test
}

#' Refuse rows for which the saddlepoint's null distribution does not hold
#'
#' @inheritParams log_rank_test
#' @noRd
check_null <- function(sample, settings) {
  if (settings$method == "normal") {
    return(invisible())
  }
  if (sample$variance != "hypergeometric") {
    abort(
      "`method = \"saddlepoint\"` counts independent subjects, so it cannot ",
      "allow for fractional weights, clusters or a robust variance, as ",
      "`adjust` has. Use `method = \"normal\"`."
    )
  }
  if (settings$null == "permutation" && length(sample$rows$response) == 3L) {
    abort(
      "A permutation test needs everyone to be followed from the start, so it ",
      "cannot allow for delayed entry, `Surv(start, stop, event)`. Add ",
      "`null = \"risk-set\"`."
    )
  }
}

#' The score of all groups, or of two, with its covariance and its tails
#'
#' @param pair Integer: two groups, or `NULL` for all.
#' @param scores Double or `NULL`: those of the groups, in a test for trend.
#' @inheritParams log_rank_test
#' @noRd
log_rank_sums <- function(sample, pair, settings, scores = NULL) {
  groups <- length(pair %||% sample$layout$labels)
  scores <- scores %||% if (groups == 2L) c(0, 1)
  null <- if (settings$method == "normal") "none" else settings$null
  routes <- c("saddlepoint", "exact", "automatic")
  sums <- core(
    "rank_sums",
    observations = if (is.null(pair)) sample$rows else pair_rows(sample, pair),
    groups = groups,
    family = settings$family,
    rho = settings$rho,
    gamma = settings$gamma,
    variance = sample$variance,
    timefix = sample$timefix,
    permutation = if (null == "permutation" && groups == 2L) {
      routes[(settings$exact %||% 2L) + 1L]
    },
    scores = if (null == "risk-set") scores
  )
  sums$null <- if (!is.null(sums$tails)) null
  sums
}

#' @param variance String: its kind.
#' @inheritParams log_rank_test
#' @noRd
log_rank_title <- function(settings, variance) {
  paste0(
    if (settings$family != "fleming-harrington") {
      if (settings$family == "gehan") "Gehan's test" else "Tarone-Ware test"
    } else if (settings$rho == 0 && settings$gamma == 0) {
      "Log-rank test"
    } else {
      sprintf(
        "Fleming-Harrington test (rho = %s, gamma = %s)",
        format(settings$rho),
        format(settings$gamma)
      )
    },
    if (variance == "robust") " with robust variance"
  )
}
