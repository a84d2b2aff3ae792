#' What a comparison shows, such as "Hazard ratio"
#'
#' @param x The result of `surv_compare()`.
#' @noRd
comparison_title <- function(x) {
  quantity <- type_noun(x, attr(x, "type"))
  if (attr(x, "contrast") == "difference") {
    return(paste("Difference in", quantity))
  }
  paste0(toupper(substr(quantity, 1L, 1L)), substring(quantity, 2L), " ratio")
}

#' Which hazard ratio a comparison shows, if it shows one
#'
#' @inheritParams comparison_title
#' @noRd
ratio_note <- function(x) {
  if (isTRUE(attr(x, "joint"))) {
    paste(
      "While both groups are followed, the ratio is fitted to them jointly.",
      "In small groups it can be far from the ratio of their two hazard",
      "curves, which is shown at other times and with `joint = FALSE`."
    )
  } else if (isFALSE(attr(x, "joint"))) {
    "This is the ratio of the two groups' own hazard curves."
  }
}

#' @rdname surv_compare
#' @param x The result of `surv_compare()`.
#' @param digits Number: significant digits to print.
#' @export
print.saddlesurv_comparison <- function(x, digits = 4, ...) {
  table <- tidy(x)
  needed <- c("strata", "reference", "extrapolated")
  if (is.null(attr(x, "type")) || !all(needed %in% names(x)) || !nrow(x)) {
    print(table, digits = digits)
    return(invisible(x))
  }
  writeLines(c(strwrap(paste0(
    comparison_title(x),
    if (!is.null(attr(x, "given"))) {
      paste(", given no event by time", format(attr(x, "given")))
    },
    ", against ",
    listing(unique(x$reference), quote = FALSE),
    ", with ",
    format(100 * attr(x, "conf.int")),
    "% ",
    attr(x, "band"),
    if (isTRUE(attr(x, "melded"))) " melded",
    " limits"
  )), ""))
  table$reference <- NULL
  if (!any(table$extrapolated)) {
    table$extrapolated <- NULL
  }
  is_cut <- isTRUE(attr(x, "curve")) && nrow(x) > 20L
  if (is_cut) {
    table <- take(table, round(seq(1, nrow(x), length.out = 12L)))
  }
  print(table, digits = digits, row.names = FALSE)
  print_note(ratio_note(x))
  print_note(if (is_cut) {
    paste("These are 12 of", big(nrow(x)), "rows. Use `plot()` or `tidy()`.")
  })
  invisible(x)
}

#' @rdname surv_compare
#' @export
tidy.saddlesurv_comparison <- function(x, ...) {
  check_no_dots(...)
  new_table(c(x))
}
