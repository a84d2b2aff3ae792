# Checks of plain arguments. Each takes the value `x`, of any type, and the
# string `name` that the user knows it by, and returns the value in the form
# that the core expects.

# The most rows in a result: at seven columns, about 2.5 GB.
max_result_rows <- 5e7

reject <- function(x, name, wanted) {
  abort("`", name, "` must be ", wanted, ", not ", describe(x), ".")
}

#' @param choices Character: the options. Given whole, they mean the first.
#' @noRd
check_choice <- function(x, name, choices) {
  if (identical(x, choices)) {
    return(choices[1L])
  }
  place <- if (is.character(x) && length(x) == 1L) pmatch(x, choices) else NA
  if (is.na(place)) {
    reject(x, name, paste("one of", listing(choices, most = 20L)))
  }
  choices[place]
}

check_flag <- function(x, name) {
  if (!is.logical(x) || length(x) != 1L || is.na(x)) {
    reject(x, name, "TRUE or FALSE")
  }
  x[[1L]]
}

#' @param wanted String: what the values must be.
#' @param valid Function of a double vector: which values are acceptable?
#' @param size Integer vector or `NULL`: the lengths allowed, if not any.
#' @noRd
check_numbers <- function(x, name, wanted, valid = is.finite, size = NULL) {
  values <- if (is.numeric(x)) plain_numbers(x)
  fits <- !is.null(values) && (is.null(size) || any(length(values) == size))
  if (!fits || anyNA(values) || !all(valid(values))) {
    reject(x, name, wanted)
  }
  as.double(values)
}

check_number <- function(
  x,
  name,
  wanted = "a finite number",
  valid = is.finite
) {
  check_numbers(x, name, wanted, valid, size = 1L)
}

is_positive <- function(x) is.finite(x) & x > 0

check_positive <- function(x, name) {
  check_number(x, name, "a positive number", is_positive)
}

#' @param least,most Numbers: the range allowed.
#' @noRd
check_count <- function(x, name, least = 1, most = .Machine$integer.max) {
  check_number(
    x,
    name,
    paste("a whole number from", big(least), "to", big(most)),
    function(x) x >= least && x <= most && x == trunc(x)
  )
}

check_level <- function(x, name = "conf.int") {
  if (identical(x, 0.95)) {
    return(x)
  }
  check_number(
    x,
    name,
    "a number between 0 and 1, such as 0.95",
    function(x) x > 0 && x < 1
  )
}

#' @param unit String or `NULL`: the `difftime` unit of the fit's times.
#' @param ... Passed to `check_numbers()`.
#' @noRd
check_times <- function(
  x,
  name,
  unit,
  wanted = "numbers with none missing",
  valid = function(x) TRUE,
  ...
) {
  if (inherits(x, "difftime")) {
    x <- as.double(x, units = unit %||% "auto")
  }
  check_numbers(x, name, wanted, valid, ...)
}

#' @param curves,points Numbers: how many curves, and how many rows for each.
#' @noRd
check_result_size <- function(curves, points, name) {
  if (as.double(curves) * points > max_result_rows) {
    abort(
      big(curves),
      " curve(s) by ",
      big(points),
      " `",
      name,
      "` is above the ",
      "limit of ",
      big(max_result_rows),
      " rows. Ask for fewer at a time."
    )
  }
}

#' Numbers without their class or labels
#'
#' @param x A numeric or logical vector, perhaps `haven`-labelled or
#'   `integer64`.
#' @noRd
plain_numbers <- function(x) {
  if (!is.object(x)) {
    x
  } else if (inherits(x, "integer64")) {
    as.double(with_bit64(x))
  } else {
    without_labels(x)
  }
}

#' @param x An `integer64` vector. One read from a file comes without its
#'   methods, and its bits would be taken for those of a double.
#' @noRd
with_bit64 <- function(x) {
  if (!requireNamespace("bit64", quietly = TRUE)) {
    abort("A variable has the class integer64. Install the package bit64.")
  }
  x
}

#' @param x A vector. Codes that SPSS declares missing become `NA`.
#' @noRd
without_labels <- function(x) {
  values <- as.vector(unclass(x))
  range <- attr(x, "na_range") %||% c(Inf, -Inf)
  if (inherits(x, "haven_labelled_spss")) {
    in_range <- is.numeric(values) & values >= range[1] & values <= range[2]
    values[values %in% attr(x, "na_values") | in_range] <- NA
  }
  values
}
