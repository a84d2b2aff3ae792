# Picks rows of the observations, `obs`: by `subset`, and by `na.action`.

# The elements that hold one value for each row, besides `response` and
# `groups`.
row_arguments <-
  c("weights", "id", "cluster", "followup", "informative", "ongoing", "entry")
row_elements <- c(row_arguments, "copies", "place")

row_count <- function(obs) {
  response <- obs$response
  if (is.list(response)) length(response[[1L]]) else attr(response, "dim")[1L]
}

#' The response as a list of columns
#' @noRd
response_columns <- function(obs) {
  response <- obs$response
  if (is.list(response)) {
    return(response)
  }
  response <- unclass(response)
  lapply(seq_len(ncol(response)), function(k) unname(response[, k]))
}

exit_times <- function(obs) {
  response_columns(obs)[[if (obs$type == "counting") 2L else 1L]]
}

is_event <- function(obs) {
  columns <- response_columns(obs)
  columns[[length(columns)]] == obs$event
}

#' @param rows Integer: the rows to keep. `NA` gives a row of missing values.
#' @noRd
take_rows <- function(obs, rows) {
  obs$response <- lapply(response_columns(obs), `[`, rows)
  obs$scan <- core("scan", x = obs$response)
  for (name in intersect(row_elements, names(obs))) {
    obs[[name]] <- obs[[name]][rows]
  }
  tables <- c("groups", "population", "covariates", "subgroups")
  for (name in intersect(tables, names(obs))) {
    obs[[name]] <- lapply(obs[[name]], rows_of, rows)
  }
  obs
}

#' @param subset The user's `subset`, of any type.
#' @param rows Integer: the number of observations.
#' @inheritParams read_variables
#' @noRd
subset_rows <- function(subset, rows, data) {
  if (is.character(subset) && is.data.frame(data)) {
    subset <- match(subset, row.names(data), nomatch = rows + 1L)
  }
  fits <- if (is.logical(subset)) {
    length(subset) == rows || length(subset) == 1L
  } else {
    is.numeric(subset) && all(abs(plain_numbers(subset)) <= rows, na.rm = TRUE)
  }
  if (!fits) {
    reject(
      subset,
      "subset",
      paste(
        "a condition on each of the",
        big(rows),
        "rows, or row numbers"
      )
    )
  }
  explaining(seq_len(rows)[plain_numbers(subset)], "Could not apply `subset`")
}

has_missing <- function(obs) {
  any(obs$scan$missing > 0) ||
    anyNA(c(obs$groups, obs$covariates), recursive = TRUE) ||
    anyNA(obs[row_arguments], recursive = TRUE)
}

#' @param action A function or its name, or `NULL` for the session's default.
#' @noRd
drop_missing <- function(obs, action) {
  columns <- c(
    stats::setNames(response_columns(obs), unlist(obs$names)),
    obs$groups,
    lapply(obs$covariates, function(x) if (is.matrix(x)) rowSums(x) else x),
    stats::setNames(obs[names(obs$labels)], obs$labels)
  )
  holes <- paste0("`", names(columns)[vapply(columns, anyNA, NA)], "`")
  context <- paste("There are missing values in", listing(holes, quote = FALSE))
  frame <- new_table(c(list(.row = seq_len(row_count(obs))), columns))
  kept <- explaining(
    match.fun(action %||% getOption("na.action", "na.omit"))(frame),
    paste0(context, ", and `na.action` failed")
  )
  if (!is.data.frame(kept) || is.null(kept$.row)) {
    abort("`na.action` must return the rows to keep, as `na.omit()` does.")
  }
  copies <- obs$copies
  obs <- take_rows(obs, kept$.row)
  if (has_missing(obs)) {
    abort(context, ", and `na.action` kept them. Use `na.action = na.omit`.")
  }
  obs$na.action <- if (is.null(copies)) {
    attr(kept, "na.action")
  } else {
    structure(integer(), count = sum(copies) - sum(obs$copies))
  }
  obs
}
