# Cochran's rule for chi-squared tests: each cell should expect this many.
few_expected_events <- 5

#' @rdname surv_test
#' @param x A result of `surv_test()`.
#' @param digits Number: the significant digits to print.
#' @export
print.saddlesurv_test <- function(x, digits = 4, ...) {
  digits <- check_count(digits %||% 4, "digits", most = 22)
  writeLines(c(x$method, paste("Data:", x$data.name), dropped_line(x)))
  writeLines(c(adjustment_lines(x), ""))
  groups <- data.frame(x[c("n", "observed", "expected")])
  if (any(c(x$rho, x$gamma) != 0, x$family != "fleming-harrington")) {
    names(groups)[-1L] <- paste("weighted", names(groups)[-1L])
  }
  groups$score <- x[["trend"]]
  print(groups, digits = digits)
  writeLines(c("", test_line(x, digits)))
  if (x$alternative != "two.sided") {
    sides <- c("groups of high score", "those of low")
    sides <- if (is.null(x[["trend"]])) rev(names(x[["n"]])) else sides
    writeLines(alternative_line(x$alternative, sides, x$cause))
  }
  if (!is.null(x$pairwise)) {
    print_pairs(x$pairwise, x$of.pairs, x$cause, digits)
  }
  print_note(saddlepoint_advice(x))
  invisible(x)
}

#' @inheritParams print.saddlesurv_test
#' @noRd
test_line <- function(x, digits) {
  number <- function(value) format(unname(value), digits = digits)
  p <- format.pval(x$p.value, digits, eps = .Machine$double.xmin)
  is_mid <- is_mid_p(x)
  paste0(
    if (is_mid || x$alternative != "two.sided") {
      paste("Z =", number(x$z))
    } else {
      paste0("Chisq = ", number(x$statistic), ", df = ", x$parameter)
    },
    if (is_mid) ", mid-p-value " else ", p-value ",
    if (!startsWith(p, "<")) "= ",
    p
  )
}

#' @inheritParams print.saddlesurv_test
#' @noRd
is_mid_p <- function(x) !is.null(c(x[["null"]], x[["exact"]]))

#' @param alternative String: `"greater"` or `"less"`.
#' @param labels Character: the second group, and then the first.
#' @param cause String: the cause in Gray's test. Otherwise `NULL`.
#' @noRd
alternative_line <- function(alternative, labels, cause) {
  paste0(
    "Alternative: the ",
    if (is.null(cause)) "hazard" else "cumulative incidence",
    " is ",
    if (alternative == "greater") "higher" else "lower",
    " in ",
    labels[1L],
    " than in ",
    labels[2L],
    "."
  )
}

#' @param pairs Data frame: the pairwise tests.
#' @param settings List: how they were made.
#' @inheritParams print.saddlesurv_test
#' @inheritParams alternative_line
#' @noRd
print_pairs <- function(pairs, settings, cause, digits) {
  writeLines(c(
    "",
    paste0(
      "Pairwise ",
      if (settings$method != "normal") {
        paste(settings$null %||% "permutation", "mid-")
      },
      "p-values (adjustment: ",
      settings$p.adjust.method,
      ")"
    ),
    if (settings$alternative != "two.sided") {
      columns <- c("`strata`", "`reference`")
      alternative_line(settings$alternative, columns, cause)
    }
  ))
  shown <- c("strata", "reference", "z", "p.value", "adj.p.value")
  print(pairs[shown], digits = digits, row.names = FALSE)
}

#' @inheritParams print.saddlesurv_test
#' @noRd
saddlepoint_advice <- function(x) {
  if (isTRUE(x$least.expected < few_expected_events)) {
    paste0(
      "A group expects fewer than ",
      few_expected_events,
      " events, so the normal approximation may be poor. For a near-exact ",
      "test, use `method = \"saddlepoint\", null = \"risk-set\"`",
      if (is.null(x[["z"]])) " with `pairwise = TRUE`",
      "."
    )
  }
}

#' @rdname surv_test
#' @export
tidy.saddlesurv_test <- function(x, ...) {
  check_no_dots(...)
  columns <- c("statistic", "parameter", "p.value", "method", "alternative")
  signed <- if (x$alternative != "two.sided") "z"
  x$pairwise %||% new_table(lapply(x[c(columns, signed)], unname))
}
