#' Columns of the observations, as one list for each stratum
#'
#' Each list also gets `weight`, and `square`: the variance of that weight,
#' which is the weight itself for a frequency.
#'
#' @param obs List: observations.
#' @param columns Named list of double vectors, with a value for each row.
#' @noRd
stratum_parts <- function(obs, columns) {
  weight <- rep_len(obs$weights %||% 1, row_count(obs))
  columns$weight <- weight * (obs$copies %||% 1)
  columns$square <- columns$weight * if (isTRUE(obs$fractional)) weight else 1
  if (is.null(obs$stratum)) {
    return(list(columns))
  }
  rows <- split(seq_along(weight), obs$stratum)
  lapply(unname(rows), function(own) lapply(columns, `[`, own))
}

#' The same, with every observation as an interval (left, right]
#'
#' @inheritParams stratum_parts
#' @noRd
interval_parts <- function(obs) {
  ends <- response_columns(obs)
  if (obs$type == "right") {
    ends[[2L]] <- replace(ends[[1L]], !is_event(obs), Inf)
  }
  stratum_parts(obs, list(left = ends[[1L]], right = ends[[2L]]))
}
