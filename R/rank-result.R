# Makes an `htest` from any score of the groups and its covariance.

#' The test of all groups, and of each pair if that was asked for
#'
#' @param compare Function of two groups' numbers, or of `NULL` for all groups
#'   and any scores for a trend. It gives a list with `score`, `observed` and
#'   `expected`, each with an element for every one of those groups, and the
#'   score's `covariance`, which may be singular. A positive score means more
#'   events than expected. `tails` may hold the lower and upper p-values of the
#'   second group or the trend, with their `null` and `exact`. `least.expected`,
#'   if small, has `print()` suggest the saddlepoint.
#' @param layout List, from `test_layout()`.
#' @param settings List, from `test_settings()`.
#' @param title String: the test's name.
#' @noRd
test_result <- function(compare, layout, settings, title) {
  labels <- layout$labels
  scores <- trend_scores(settings$trend, layout$named)
  has_sign <- length(labels) == 2L || !is.null(scores)
  if (!has_sign) {
    check_two_groups(labels, settings)
  }
  sums <- compare(NULL, scores)
  alternative <- if (has_sign) settings$alternative else "two.sided"
  overall <- test_row(along_trend(sums, scores), alternative)
  if (overall$parameter == 0) {
    refuse_uninformative(sums, settings)
  }
  by_group <- function(x) stats::setNames(x, labels)
  test <- list(
    statistic = c(Chisq = overall$statistic),
    parameter = c(df = overall$parameter),
    p.value = overall$p.value,
    alternative = alternative,
    method = toString(c(
      paste0(title, if (!is.null(scores)) " for trend"),
      if (layout$strata > 1L) paste(big(layout$strata), "strata"),
      null_name(sums)
    )),
    data.name = layout$data.name,
    n = by_group(layout$n),
    observed = by_group(sums$observed),
    expected = by_group(sums$expected),
    score = by_group(sums$score),
    var = array(sums$covariance, rep(length(labels), 2L), list(labels, labels)),
    z = if (has_sign) overall$z,
    trend = if (!is.null(scores)) by_group(scores),
    null = sums$null,
    exact = sums$exact,
    least.expected = sums$least.expected,
    adjustment = layout$adjustment,
    na.action = layout$na.action
  )
  test <- Filter(Negate(is.null), test)
  if (settings$pairwise) {
    test$pairwise <- pairwise_tests(compare, layout$named, settings)
    test$of.pairs <-
      settings[c("method", "null", "alternative", "p.adjust.method")]
  }
  structure(test, class = c("saddlesurv_test", "htest"))
}

#' @inheritParams test_row
#' @noRd
null_name <- function(sums) {
  if (isTRUE(sums$exact)) {
    "exact permutation"
  } else if (!is.null(sums$null)) {
    paste(sub("risk-set", "risk sets", sums$null), "by saddlepoint")
  }
}

#' The sums of the groups as those of one trend, if they have `scores`
#'
#' @param scores Double, or `NULL`.
#' @inheritParams test_row
#' @noRd
along_trend <- function(sums, scores) {
  if (is.null(scores)) {
    return(sums)
  }
  trend <- core(
    "rank_trend",
    score = as.double(sums$score),
    covariance = as.double(sums$covariance),
    scores = scores
  )
  replace(sums, names(trend), trend)
}

#' @param labels Character: the groups.
#' @inheritParams test_result
#' @noRd
check_two_groups <- function(labels, settings) {
  asked <- c(
    if (settings$method != "normal") "method",
    if (settings$alternative != "two.sided") "alternative"
  )
  if (length(asked) > 0L && !settings$pairwise) {
    abort(
      "`",
      asked[1L],
      " = ",
      listing(settings[[asked[1L]]]),
      "` compares two groups, but there are ",
      big(length(labels)),
      ": ",
      listing(labels),
      ". Choose two with `subset`, or set `pairwise = TRUE` or `trend = TRUE`."
    )
  }
}

#' One test's numbers, which are `NA` if its score has no variance
#'
#' @param sums List, from `compare()`.
#' @param alternative String.
#' @noRd
test_row <- function(sums, alternative) {
  form <- core(
    "rank_chi_square",
    score = as.double(sums$score),
    covariance = as.double(sums$covariance)
  )
  if (form$df == 0) {
    form[c("statistic", "z", "p.value")] <- NA_real_
  } else if (alternative != "two.sided") {
    tails <- sums$tails %||% form$tails
    form$p.value <- tails[[match(alternative, c("less", "greater"))]]
  } else if (!is.null(sums$tails)) {
    form$p.value <- 2 * min(sums$tails)
  }
  list(
    statistic = form$statistic,
    parameter = form$df,
    z = form$z,
    p.value = min(form$p.value, 1)
  )
}

#' @inheritParams test_row
#' @inheritParams test_result
#' @noRd
refuse_uninformative <- function(sums, settings) {
  if (sum(sums$expected.events %||% sums$observed) == 0) {
    abort(
      "There are no events, so the groups cannot be compared. Check how the ",
      "status is coded."
    )
  }
  abort(
    "The groups cannot be compared, because the score has no variance: no ",
    "event has two groups at risk in one stratum and someone who outlives it",
    if (settings$gamma > 0) ", except the first, which `gamma` weights by zero",
    ". Check that follow-up overlaps, and that `strata()` or the clusters do ",
    "not repeat the groups."
  )
}

#' Each later group against each earlier one, or each against a control
#'
#' @param groups List: their labels, as `strata`, and their values.
#' @inheritParams test_result
#' @noRd
pairwise_tests <- function(compare, groups, settings) {
  labels <- groups$strata
  pairs <- if (is.null(settings$reference)) {
    utils::combn(length(labels), 2L)
  } else {
    control <- one_stratum(settings$reference, "reference", groups)
    unname(rbind(control, seq_along(labels)[-control]))
  }
  rows <- lapply(seq_len(ncol(pairs)), function(k) {
    test_row(compare(pairs[, k]), settings$alternative)
  })
  group <- function(codes) factor(labels[codes], labels)
  table <- new_table(c(
    list(strata = group(pairs[2L, ]), reference = group(pairs[1L, ])),
    stacked(rows)
  ))
  # `p.adjust()` does not count the missing values.
  table$adj.p.value <- stats::p.adjust(table$p.value, settings$p.adjust.method)
  untested <- is.na(table$p.value)
  if (any(untested)) {
    warn(
      "There is no p-value for ",
      listing(paste(table$strata, "against", table$reference)[untested]),
      ", where no event has both groups at risk. Merge small groups."
    )
  }
  table
}
