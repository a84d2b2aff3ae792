#' @rdname surv_hr
#' @param x The result of `surv_hr()`.
#' @param digits Number: significant digits to print.
#' @export
print.saddlesurv_hr <- function(x, digits = 3, ...) {
  digits <- check_count(digits %||% 3, "digits", most = 22)
  table <- tidy(x)
  about <- attr(x, "about")
  if (!is_whole_ratio(x)) {
    print(table, digits = digits)
    return(invisible(x))
  }
  writeLines(strwrap(toString(c(
    paste(ratio_title(about), "against", x$reference[1L]),
    if (about$strata > 1L) paste("in", big(about$strata), "strata"),
    paste0(
      "with ",
      format(100 * about$conf.int),
      "% ",
      if (about$robust) "robust ",
      if (about$method == "saddlepoint") "near-exact ",
      "limits"
    )
  ))))
  writeLines(c(paste("Data:", about$data.name), dropped_line(about)))
  writeLines(c(adjustment_lines(about), ""))
  table$reference <- NULL
  if (!is.null(table[["level"]])) {
    first <- c("subgroup", "level", if (nlevels(x$strata) > 2L) "strata")
    table <- table[c(first, "n", "events", value_columns, "p.interaction")]
    table$level[is.na(table$level)] <- ""
    is_tested <- !duplicated(table$subgroup) & table$level != ""
    p <- vapply(table$p.interaction, format, "", digits = digits)
    table$p.interaction <- ifelse(is_tested, p, "")
  }
  print(table, digits = digits, row.names = FALSE)
  print_note(
    if (length(about$unknown) > 0L) {
      counts <- paste0(big(about$unknown), " for ", names(about$unknown))
      paste0("Rows left out for a missing subgroup: ", toString(counts), ".")
    }
  )
  invisible(x)
}

#' @rdname surv_hr
#' @export
tidy.saddlesurv_hr <- function(x, ...) {
  check_no_dots(...)
  new_table(c(x))
}

#' Has a result kept some rows, and the columns and attributes that describe it?
#'
#' @inheritParams print.saddlesurv_hr
#' @noRd
is_whole_ratio <- function(x) {
  needed <- c("strata", "reference", "n", "events", value_columns)
  all(needed %in% names(x)) &&
    nrow(x) > 0L &&
    all(ratio_identities(x) %in% attr(x, "about")$counts$key)
}

#' @inheritParams print.saddlesurv_hr
#' @noRd
check_whole_ratio <- function(x) {
  if (!is_whole_ratio(x)) {
    abort(
      "The hazard ratios have lost columns or attributes that a plot ",
      "needs, or come from several results. ",
      "Give one result of `surv_hr()`, or pick rows with `x[rows, ]`."
    )
  }
}

#' @param about List: the attribute of a result of `surv_hr()`.
#' @noRd
ratio_title <- function(about) {
  if (is.null(about$cause)) {
    return("Hazard ratio")
  }
  paste("Cause-specific hazard ratio for", listing(as.character(about$cause)))
}

#' Each ratio with its limits, such as "0.69 (0.54, 0.87)"
#'
#' @inheritParams print.saddlesurv_hr
#' @noRd
ratio_text <- function(x) {
  number <- function(value) {
    # Two decimals, unless they would show a positive value as 0.
    text <- ifelse(
      value < 0.005,
      sprintf("%.1g", value),
      sprintf("%.2f", value)
    )
    ifelse(value >= 1000, sprintf("%.3g", value), text)
  }
  limits <- paste0(" (", number(x$conf.low), ", ", number(x$conf.high), ")")
  ifelse(
    is.na(x$estimate),
    "Not estimable",
    paste0(
      number(x$estimate),
      ifelse(is.na(x$conf.low), " (no limits)", limits)
    )
  )
}

#' The overall ratios, as a plot's `pval` shows them
#'
#' @inheritParams print.saddlesurv_hr
#' @noRd
ratio_pval <- function(x) {
  check_whole_ratio(x)
  is_overall <- ratio_keys(x) == x$strata
  x <- x[is_overall | !any(is_overall), ]
  names <- if (nrow(x) > 1L || !any(is_overall)) paste0(ratio_keys(x), ": ")
  level <- attr(x, "about")$conf.int
  text <- ratio_text(x)
  if (level != 0.95) {
    text <- sub(
      "\\((?=[0-9])",
      paste0("(", 100 * level, "% CI "),
      text,
      perl = TRUE
    )
  }
  paste0(names, "HR ", text, collapse = "\n")
}
