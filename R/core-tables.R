#' A data frame, without the checks that make `data.frame()` slow
#'
#' @param columns Named list of vectors of one length.
#' @noRd
new_table <- function(columns) {
  attributes(columns) <- list(
    names = names(columns),
    class = "data.frame",
    row.names = .set_row_names(length(columns[[1L]]))
  )
  columns
}

#' @param table A data frame.
#' @param rows Integer or logical: the rows to keep.
#' @noRd
take <- function(table, rows) new_table(lapply(table, `[`, rows))

#' Lists of the same columns, one under another
#'
#' @param tables List of named lists, or of data frames.
#' @noRd
stacked <- function(tables) do.call(Map, c(list(c), unname(tables)))

#' A factor, without the search that makes `factor()` slow
#'
#' @param codes Numeric: places among the `levels`.
#' @param levels Character.
#' @noRd
coded <- function(codes, levels) {
  codes <- as.integer(codes)
  attributes(codes) <- list(levels = levels, class = "factor")
  codes
}
