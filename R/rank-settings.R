#' Check the options of `surv_test()`
#'
#' @param frame Environment: their values, which may be of any type.
#' @param named Character: those that the call names.
#' @noRd
test_settings <- function(frame, named) {
  choice <- function(name, choices = eval(formals(surv_test)[[name]])) {
    check_choice(frame[[name]], name, choices)
  }
  optional_flag <- function(name) {
    if (!is.null(frame[[name]])) check_flag(frame[[name]], name)
  }
  settings <- list(
    rho = check_number(frame$rho, "rho"),
    gamma = check_number(
      frame$gamma,
      "gamma",
      "a number that is not negative",
      function(x) is.finite(x) && x >= 0
    ),
    family = choice("family"),
    method = choice("method"),
    null = choice("null"),
    alternative = choice("alternative"),
    trend = if (!isFALSE(frame$trend)) frame$trend,
    pairwise = check_flag(frame$pairwise, "pairwise"),
    reference = frame$reference,
    p.adjust.method = choice("p.adjust.method", stats::p.adjust.methods),
    exact = optional_flag("exact"),
    robust = optional_flag("robust"),
    timefix = check_flag(frame$timefix, "timefix")
  )
  if (!is.null(settings$trend) && !"null" %in% named) {
    settings$null <- "risk-set"
  }
  if (!is.null(settings$reference) && !"pairwise" %in% named) {
    settings$pairwise <- TRUE
  }
  check_test_conflicts(settings, named)
  settings
}

#' Refuse options that do not go together
#'
#' @param settings List: the checked options.
#' @inheritParams test_settings
#' @noRd
check_test_conflicts <- function(settings, named) {
  refuse <- function(message, ...) if (all(...)) abort(message)
  is_normal <- settings$method == "normal"
  is_permuted <- !is_normal && settings$null == "permutation"
  refuse(
    "`null` needs `method = \"saddlepoint\"`. Add that, or drop `null`.",
    is_normal,
    "null" %in% named
  )
  refuse(
    paste(
      "`exact` applies only to the permutation test, which is",
      "`method = \"saddlepoint\"` with `null = \"permutation\"`. Drop `exact`."
    ),
    !is_permuted,
    !is.null(settings$exact)
  )
  refuse(
    "There is no permutation test for `trend`. Use `null = \"risk-set\"`.",
    is_permuted,
    !is.null(settings$trend)
  )
  refuse(
    "`rho` and `gamma` belong to the Fleming-Harrington `family`. Drop them.",
    settings$family != "fleming-harrington",
    settings$rho != 0 || settings$gamma != 0
  )
  refuse(
    "`reference` is the control of pairwise tests. Drop `pairwise = FALSE`.",
    !settings$pairwise,
    !is.null(settings$reference)
  )
}

#' Each group's score in a test for trend, or `NULL`
#'
#' @param trend The user's `trend`, of any type; or `NULL`.
#' @param groups List: the groups' labels, as `strata`, and their values.
#' @noRd
trend_scores <- function(trend, groups) {
  count <- length(groups$strata)
  if (isTRUE(trend)) {
    values <- if (is.null(groups$groups)) {
      utils::type.convert(stratum_values(groups), as.is = TRUE)
    } else if (length(groups$groups) == 1L) {
      groups$groups[[1L]]
    }
    trend <- if (is.numeric(values)) values else seq_len(count)
    warn_of_guessed_scores(trend, groups)
  }
  if (!is.null(trend)) {
    check_numbers(
      in_stratum_order(trend, "trend", groups),
      "trend",
      paste("TRUE, or", count, "finite scores that are not all equal"),
      function(x) is.finite(x) & min(x) < max(x),
      count
    )
  }
}

#' Warn if `trend = TRUE` scores groups that have no evident order or spacing
#'
#' @param scores Numeric: those that they got.
#' @inheritParams trend_scores
#' @noRd
warn_of_guessed_scores <- function(scores, groups) {
  variables <- groups$groups
  is_even <- isTRUE(all.equal(
    diff(scores),
    rep(diff(scores)[1L], length(scores) - 1L)
  ))
  reason <- if (is.null(variables)) {
    if (
      !is_even ||
        !is.numeric(utils::type.convert(stratum_values(groups), as.is = TRUE))
    ) {
      "a `survfit` object does not keep the type of its groups"
    }
  } else if (length(variables) > 1L) {
    "crossed variables have no one order"
  } else if (is.character(variables[[1L]])) {
    "text is put in alphabetical order"
  }
  if (!is.null(reason) && length(scores) > 2L) {
    warn(
      "`trend = TRUE` gives ",
      listing(groups$strata),
      " the scores ",
      listing(scores, quote = FALSE),
      sprintf(". That is a guess, because %s. ", reason),
      "Give `trend` a score for each group."
    )
  }
}
