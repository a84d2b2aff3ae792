#' @export
print.saddlesurv_summary <- function(x, digits = 4, ...) {
  writeLines(x$heading)
  if (isTRUE(x$chosen)) {
    print_life_table(x, digits)
    cat("\n")
  }
  # With competing risks the overview is a bare table.
  is_bare <- is.data.frame(x$overview)
  print_overview(if (is_bare) list(table = x$overview) else x$overview, digits)
  if (!isTRUE(x$chosen)) {
    cat("\n")
    print_life_table(x, digits)
  }
  tables <- list(Quartiles = x$quantiles, "Restricted mean" = x$rmst)
  if (!is.null(x$event.free)) {
    tables <- list(
      "Freedom from any event" = x$event.free[-2L],
      "Mean time lost to each cause" = x$rmst
    )
  }
  tables[["Covariate means, before and after adjustment"]] <- x[["balance"]]
  for (title in names(Filter(NROW, tables))) {
    tables[[title]]$extrapolated <- NULL
    cat("\n", title, ":\n", sep = "")
    print(tables[[title]], digits = digits, row.names = FALSE)
  }
  print_note(x$note)
  if (!is.null(x$departure)) {
    writeLines(c("", strwrap(departure_lines(x), exdent = 2)))
  }
  invisible(x)
}

#' @param x A summary.
#' @param digits Number.
#' @noRd
print_life_table <- function(x, digits) {
  table <- x$shown %||% x$estimates[1:6]
  left_out <- nrow(table) < nrow(x$estimates)
  cat(x$title %||% quantities[[x$type]]$title, ":\n", sep = "")
  if (nrow(table) > 0L) {
    table[c("n.censor", "cumhaz", "std.chaz")] <- NULL
    limits <- names(table) %in% c("lower", "upper")
    names(table)[limits] <- paste0(x$conf.int, c("LCL", "UCL"))
    print(table, digits = digits, row.names = FALSE)
  }
  if (left_out) {
    print_note(paste(
      "Times past a group's last observation are left out. `extend = TRUE`",
      "carries its curve on."
    ))
  } else if (any(x$estimates$extrapolated)) {
    print_note("At some times nobody in a group was observed.")
  }
}

#' @param x A summary of a smooth or parametric fit.
#' @noRd
departure_lines <- function(x) {
  gaps <- x$departure
  number <- function(value) formatC(value, digits = 3, format = "f")
  lines <- paste0(
    if (nrow(gaps) > 1L) paste0(gaps$strata, ": "),
    "Largest distance from the ",
    x$basis,
    " curve: ",
    number(gaps$gap),
    ifelse(
      is.na(gaps$gap.time),
      "",
      paste(", at time", signif(gaps$gap.time, 4L))
    ),
    "."
  )
  advice <- switch(
    x$method,
    adaptive = "Compare the two curves with `plot()`.",
    saddlepoint = "Its intervals miss this bias: use `method = \"adaptive\"`.",
    parametric = "The family fits poorly: use `surv_smooth()`."
  )
  strays <- which(gaps$p.value < 0.05)
  lines[strays] <- paste0(
    lines[strays],
    " The curve departs from ",
    x$basis,
    " by more than chance (p = ",
    signif(gaps$p.value[strays], 2),
    "). ",
    advice
  )
  lines
}
