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

type_titles <- c(
  survival = "Survival probability",
  cdf = "Cumulative probability of the event",
  cumhaz = "Cumulative hazard",
  density = "Density",
  hazard = "Hazard"
)

#' The name of a fit's step curve
#'
#' @param fit A fit.
#' @noRd
steps_name <- function(fit) {
  fit$basis %||%
    switch(
      class(fit)[1L],
      saddlesurv_slud = "Slud-Rubinstein",
      saddlesurv_turnbull = "Turnbull",
      saddlesurv_presmooth = "Presmoothed",
      saddlesurv_ecdf = if (fit$reduced) "Reduced-sample" else "Empirical",
      if (identical(fit$stype, 2)) "Nelson-Aalen" else "Kaplan-Meier"
    )
}

#' The lines above a printed fit
#'
#' @param fit A fit.
#' @noRd
heading <- function(fit) {
  title <- switch(
    class(fit)[1L],
    saddlesurv_smooth = paste0(
      "Smooth survival curve (",
      smoother_name(fit),
      if (fit$scale == "log1p") ", log1p scale",
      ", from ",
      fit$basis,
      " steps)"
    ),
    saddlesurv_parametric = paste(family_names[[fit$dist]], "survival curve"),
    saddlesurv_hazard = paste0(
      "Kernel hazard (",
      fit$kernel,
      ", boundary correction: ",
      fit$boundary,
      ")"
    ),
    saddlesurv_slud = paste0(
      "Survival under dependent censoring (method \"",
      fit$method,
      "\"",
      if (anyNA(fit$rho)) "; rho NA is a function of time",
      ")"
    ),
    paste(steps_name(fit), "survival curve")
  )
  dropped <- dropped_rows(fit)
  c(
    title,
    paste("Call:", paste(deparse(fit$call), collapse = "\n")),
    if (dropped > 0) {
      paste(
        big(dropped),
        if (dropped == 1) "observation" else "observations",
        "deleted due to missingness"
      )
    },
    variance_line(fit),
    marks_line(fit),
    if (inherits(fit, "saddlesurv_smooth")) smoothing_lines(fit),
    ""
  )
}

#' @param fit A smooth fit.
#' @noRd
smoother_name <- function(fit) {
  if (fit$method == "adaptive") "penalised spline" else fit$method
}

#' Which censorings `rho` applies to, if they were marked
#'
#' @param fit A fit.
#' @noRd
marks_line <- function(fit) {
  marked <- fit$steps[["n.informative"]]
  if (!is.null(marked)) {
    count <- function(counts) big(round(sum(counts), 1L))
    paste(
      "Dropouts marked by `informative`:",
      count(marked),
      "of",
      count(fit$steps$n.censor),
      "censorings. The rest are independent."
    )
  }
}

#' What a smooth fit assumed of the recorded times, and of the time after them
#'
#' @param fit A smooth fit.
#' @return Character: a sentence for each assumption that is not the usual.
#' @noRd
smoothing_lines <- function(fit) {
  number <- function(x) listing(signif(x, 4L))
  unit <- fit[["rounded.by"]]
  heaping <- unlist(lapply(fit[["parts"]], `[[`, "heaping"))
  spacings <- sort(unique(heaping[heaping > 0]))
  tail <- fit[["tail"]] %||% "auto"
  c(
    if (!is.null(unit)) {
      paste0(
        "Times are read as rounded ",
        if (unit > 0) "down" else "up",
        " to a multiple of ",
        number(abs(unit)),
        "."
      )
    },
    if (length(spacings) > 0L) {
      paste0(
        "Events heap at favoured values about ",
        number(spacings),
        " apart; the excess is read as rounded."
      )
    },
    if (any(unlist(lapply(fit[["parts"]], `[[`, "late")))) {
      "Ties grow with the gaps before them, so events are placed in those gaps."
    },
    if (tail != "auto") {
      paste0("Past the data, the curve follows `tail = ", listing(tail), "`.")
    },
    if (!is.null(fit[["background"]])) {
      "Past the data, the curve allows for a background hazard."
    }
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
  } else if (inherits(fit, "saddlesurv_ecdf")) {
    "Weights are read as sampling weights, with Kish's effective sample size."
  } else {
    "Weights are read as sampling weights, with robust standard errors."
  }
}

#' @param fit A fit. For a lazy table, its `na.action` holds only a count.
#' @noRd
dropped_rows <- function(fit) {
  attr(fit$na.action, "count") %||% length(fit$na.action)
}

#' `glance()`, with headings and notes for print
#'
#' @param fit A fit.
#' @param table Data frame: its `glance()`.
#' @param means Data frame, from `asked_means()`, or `NULL`.
#' @param scale Number: what to divide times by.
#' @noRd
fit_overview <- function(fit, table = glance(fit), means = NULL, scale = 1) {
  note <- c(
    extrapolation_note(fit, table$median, "The median"),
    horizon_note(rescaled(means, scale, "tau"))
  )
  table <- rescaled(with_means(table, means), scale, duration_columns)
  limits <- match(c("conf.low", "conf.high"), names(table), nomatch = 0L)
  names(table)[limits] <- paste0(fit$conf.int, c("LCL", "UCL"))[limits > 0L]
  # As in survfit(), rows are `records` unless each is one subject.
  exits <- sum(fit$steps$n.event, fit$steps$n.censor)
  if (fit$type == "counting" || abs(exits - sum(fit$n)) > 1e-6 * exits) {
    names(table)[names(table) == "n"] <- "records"
  }
  row.names(table) <- as.character(table$strata)
  table$extrapolated <- NULL
  list(table = table[-1L], note = note)
}

#' @param overview List, from `fit_overview()`.
#' @param digits Number.
#' @noRd
print_overview <- function(overview, digits) {
  print(overview$table, digits = digits)
  print_note(overview$note)
}

#' @param note Character: sentences, or `NULL`.
#' @noRd
print_note <- function(note) {
  if (!is.null(note)) writeLines(c("", strwrap(note)))
}
