# Checks of single columns. Each takes the column `x`, of any type, and the
# string `name` that the user knows it by.

#' @param times List of time columns.
#' @noRd
time_unit <- function(times) {
  for (x in times) {
    if (inherits(x, "difftime")) {
      return(units(x))
    }
  }
  NULL
}

#' @param rows Integer: the number of observations.
#' @noRd
check_length <- function(x, name, rows) {
  if (
    !is.atomic(x) || length(x) != rows || length(dim(x)) > 2L || NCOL(x) != 1L
  ) {
    abort(
      "`",
      name,
      "` must be a vector with one value for each of the ",
      big(rows),
      " rows, not an object of class ",
      class(x)[1],
      " and length ",
      big(length(x)),
      "."
    )
  }
}

#' @param unit String or `NULL`: the unit to give a `difftime`.
#' @noRd
as_time <- function(x, name, unit) {
  if (is.double(x) && !is.object(x) && is.null(dim(x))) {
    return(x)
  }
  if (inherits(x, "difftime")) {
    return(as.double(x, units = unit %||% "auto"))
  }
  check_time_type(x, name)
  as.double(plain_numbers(x))
}

check_time_type <- function(x, name) {
  if (inherits(x, c("Date", "POSIXt"))) {
    abort(
      "The time `",
      name,
      "` holds dates, not durations. Subtract the date on ",
      "which follow-up began, as in `",
      name,
      " - start_date`."
    )
  }
  if (is.character(x) || is.factor(x)) {
    abort("The time `", name, "` holds text", text_time_advice(x))
  }
  # A blank column of a spreadsheet arrives as logical.
  blank <- is.logical(x) && all(is.na(x))
  if (!any(is.numeric(x), blank) || NCOL(x) != 1L) {
    reject(x, name, "a numeric vector of times")
  }
}

text_time_advice <- function(x) {
  text <- trimws(iconv(as.character(unique(x)), "", "UTF-8", sub = "byte"))
  text <- text[!is.na(text) & nzchar(text)]
  odd <- text[is.na(suppressWarnings(as.double(text)))]
  causes <- c(
    "^-?[0-9. ]*,[0-9]+$" = paste(
      "The comma looks like a decimal or thousands mark. For decimal commas,",
      "read the file with `read.csv2()` or `dec = \",\"`."
    ),
    "^>|[+*]$" = paste(
      "The sign looks like a censoring mark. Remove it, and record censoring",
      "in a status column."
    ),
    "^[0-9]+[-/.][0-9A-Za-z]+[-/.][0-9]+" = paste(
      "These look like dates. Convert them with `as.Date()`, and subtract the",
      "date on which follow-up began."
    ),
    "." = paste(
      "Correct those entries, or list them in `na.strings` when you read the",
      "file if they mean missing."
    )
  )
  for (pattern in names(causes)) {
    seen <- grep(pattern, odd, value = TRUE)
    if (length(seen) > 0L) {
      return(paste0(
        ", such as ",
        listing(seen, most = 3L),
        ". ",
        causes[[pattern]]
      ))
    }
  }
  ". Convert it with `as.numeric(as.character(.))`."
}

as_status <- function(x, name) {
  if (is.character(x) || is.factor(x)) {
    seen <- sort(unique(as.character(x)))
    abort(
      "The status `",
      name,
      "` holds text (",
      listing(seen),
      "), which ",
      "`Surv()` takes for competing risks. Say which value is the event, as ",
      "in `",
      name,
      " == ",
      listing(likely_event(seen)),
      "`."
    )
  }
  if (!(is.numeric(x) || is.logical(x))) {
    reject(x, name, "a status coded 0/1, 1/2 or FALSE/TRUE")
  }
  plain_numbers(x)
}

#' @param values Character: a status column's distinct values.
#' @noRd
likely_event <- function(values) {
  pattern <- "^\\s*(dead|death|died|deceased|event|fail|relaps|yes|true|1)"
  likely <- grep(pattern, values, ignore.case = TRUE, useBytes = TRUE)
  c(values[likely], rev(values[!is_like_censoring(values)]), "Dead")[1L]
}

#' The status that marks an event: 2 if the codes are 1/2, and otherwise 1
#'
#' @param scan List: the scan of the columns, of which the status is the last.
#' @noRd
event_code <- function(x, name, scan) {
  last <- length(scan$max)
  code <- if (scan$max[last] == 2) 2 else 1
  if (
    scan$fractional[last] > 0 ||
      scan$max[last] > code ||
      scan$min[last] < code - 1
  ) {
    check_cause_codes(x, name)
    abort(
      "The status `",
      name,
      "` has the codes ",
      listing(sort(unique(x))),
      ", but must be 0/1, 1/2 or FALSE/TRUE. Say which code is the event, as ",
      "in `",
      name,
      " == ",
      scan$max[last],
      "`."
    )
  }
  code
}

#' @return `x` as doubles, if it is numeric.
#' @noRd
as_weights <- function(x, name) {
  if (!is.numeric(x)) {
    reject(x, name, "numeric")
  }
  as.double(plain_numbers(x))
}

#' A column of marks, as a logical vector
#'
#' @param x Any object. Logical values, or 0 and 1, will do.
#' @param name String: the argument that it came in.
#' @param example String: an expression that would do.
#' @noRd
as_marks <- function(x, name, example) {
  values <- if (is.logical(x) || is.numeric(x)) plain_numbers(x)
  if (is.null(values) || !all(values %in% c(0, 1, NA))) {
    reject(x, name, sprintf("TRUE or FALSE for each row, as in `%s`", example))
  }
  as.logical(values)
}
