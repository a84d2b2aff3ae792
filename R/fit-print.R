#' @rdname summary.saddlesurv_fit
#' @export
print.saddlesurv_fit <- function(
  x,
  digits = 4,
  ...,
  rmean = NULL,
  print.rmean = FALSE,
  scale = 1
) {
  fit <- check_fit(x, "x")
  digits <- check_count(digits %||% 4, "digits", most = 22)
  # Printing a list hands the arguments of print.default() to its elements.
  unknown <- setdiff(...names(), c("", names(formals(print.default))))
  if (length(unknown) > 0L) {
    warn(
      "`print()` ignores `",
      unknown[1L],
      "`. Its arguments are digits, rmean, print.rmean and scale."
    )
  }
  common <- if (check_flag(print.rmean, "print.rmean")) "common"
  overview <- fit_overview(
    fit,
    means = asked_means(fit, rmean %||% common),
    scale = check_positive(scale, "scale")
  )
  writeLines(heading(fit))
  print_overview(overview, digits)
  invisible(x)
}

#' The lines above a printed fit
#'
#' @param fit A fit.
#' @noRd
heading <- function(fit) {
  estimator <- estimator_of(fit)
  c(
    estimator$title(fit),
    paste("Call:", paste(deparse(fit$call), collapse = "\n")),
    dropped_line(fit),
    adjustment_lines(fit),
    variance_line(fit),
    estimator$notes(fit),
    ""
  )
}

#' How the weights were read, and whether the standard errors are robust
#'
#' @param fit A fit.
#' @return A sentence, or `NULL` for an ordinary unweighted fit.
#' @noRd
variance_line <- function(fit) {
  if (identical(fit$weighting, "frequency")) {
    "Weights are read as frequencies."
  } else if (is.null(fit$weighting)) {
    if (isTRUE(fit$robust)) "Standard errors are robust."
  } else {
    allowance <- estimator_of(fit)$weighted
    paste0("Weights are read as sampling weights, with ", allowance, ".")
  }
}

#' @param x A fit or a test. For a lazy table, `na.action` holds only a count.
#' @return A sentence, or `NULL` if no row was dropped.
#' @noRd
dropped_line <- function(x) {
  count <- attr(x$na.action, "count") %||% length(x$na.action)
  if (count > 0) {
    noun <- if (count == 1) "observation" else "observations"
    paste(big(count), noun, "deleted due to missingness")
  }
}

#' `overview_table()`, with headings and notes for print
#'
#' @param fit A fit.
#' @param table Data frame: that table.
#' @param means Data frame, from `asked_means()`, or `NULL`.
#' @param scale Number: what to divide times by.
#' @noRd
fit_overview <- function(
  fit,
  table = overview_table(fit),
  means = NULL,
  scale = 1
) {
  note <- c(
    extrapolation_note(table, table[["median"]], "The median"),
    horizon_note(rescaled(means, scale, "rmst")),
    if (isTRUE(fit[["recurrent"]])) {
      paste(
        "Some subjects have repeated events, so this curve and its median are",
        "not those of survival. Its cumulative hazard is the mean number of",
        "events. For the time to a first event, drop the later rows."
      )
    }
  )
  table <- rescaled_overview(table, means, scale)
  limits <- match(c("conf.low", "conf.high"), names(table), nomatch = 0L)
  names(table)[limits] <- paste0(fit$conf.int, c("LCL", "UCL"))[limits > 0L]
  # As in survfit(), rows are `records` unless each is one subject.
  exits <- sum(fit$steps$n.event, fit$steps$n.censor)
  has_split <- sum(fit[["n.id"]] %||% fit$n) < sum(fit$n)
  if (has_split) {
    subjects <- list(subjects = fit$n.id[as.integer(table$strata)])
    table <- new_table(append(table, subjects, match("n", names(table))))
  }
  is_weighted <- abs(exits - sum(fit$n)) > 1e-6 * exits
  if (fit$type == "counting" || has_split || is_weighted) {
    names(table)[names(table) == "n"] <- "records"
  }
  table$extrapolated <- NULL
  if (!has_causes(fit)) {
    row.names(table) <- as.character(table$strata)
    table$strata <- NULL
  }
  list(table = table, note = note)
}

#' @param overview List, from `fit_overview()`.
#' @param digits Number.
#' @noRd
print_overview <- function(overview, digits) {
  table <- overview$table
  print(table, digits = digits, row.names = is.null(table[["strata"]]))
  print_note(overview$note)
}

#' @param note Character: sentences, or `NULL`.
#' @noRd
print_note <- function(note) {
  if (!is.null(note)) writeLines(c("", strwrap(note)))
}
