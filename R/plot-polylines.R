# Makes polylines (see plot-scene.R), and cuts them to what can be drawn.

# No device resolves more corners than this across one curve.
max_corners <- 1000L

# A curve with more censoring marks than `max_marks` keeps one in each of
# `mark_cells` equal stretches of the axis, which leaves gaps between them.
max_marks <- 1000L
mark_cells <- 40L

#' Evenly spaced `rows`, at most `most` of them, with the first and the last
#' @noRd
thin <- function(rows, most) {
  count <- min(most, length(rows))
  rows[unique(round(seq(1, length(rows), length.out = count)))]
}

is_within <- function(values, limits) {
  !is.na(values) & values >= limits[1L] & values <= limits[2L]
}

#' The rows of a step curve that make a difference to its picture
#'
#' @param rows Integer: one curve's rows.
#' @param time Double: the times of all rows.
#' @param x List: the time axis.
#' @noRd
visible_steps <- function(rows, time, x) {
  if (length(rows) <= 2L * max_corners) {
    return(rows)
  }
  place <- pmin(pmax(to_share(time[rows], x), -0.01), 1.01)
  # The last row in each cell of the axis gives the height at which the curve
  # leaves it, and the first gives the time at which it next moves.
  last <- which(diff(floor(place * max_corners)) > 0)
  rows[sort(unique(c(1L, last, last + 1L, length(rows))))]
}

#' The corners of step curves
#'
#' @param table A polyline with limits, which has a row for each step.
#' @param starts Double: where each curve begins.
#' @param level Number: its value there.
#' @param x List: the time axis.
#' @param opening List: any limits that differ from it there, for each curve.
#' @noRd
staircase <- function(table, starts, level, x, opening = NULL) {
  curves <- coded(table$group, as.character(seq_along(starts)))
  rows <- split(seq_along(table$time), curves)
  rows <- unname(lapply(rows, visible_steps, table$time, x))
  # Row NA stands for the start.
  at <- unlist(lapply(rows, function(own) c(NA, rep(own, each = 2L))))
  held <- unlist(lapply(rows, function(own) {
    utils::head(rep(c(NA, own), each = 2L), -1L)
  }))
  group <- rep(seq_along(rows), 2L * lengths(rows) + 1L)
  values <- lapply(table[value_columns], function(column) {
    replace(column[held], is.na(held), level)
  })
  for (name in names(opening)) {
    values[[name]][is.na(held)] <- opening[[name]][group[is.na(held)]]
  }
  time <- ifelse(is.na(at), starts[group], table$time[at])
  new_table(c(
    list(group = group, time = time),
    values,
    list(extrapolated = logical(length(group)))
  ))
}

value_columns <- c("estimate", "conf.low", "conf.high")

#' @param table A polyline with `n.censor`.
#' @param x List: the time axis.
#' @param wanted `TRUE`, `FALSE` or `"all"`.
#' @noRd
censor_marks <- function(table, x, wanted) {
  if (isFALSE(wanted)) {
    return(NULL)
  }
  rows <- which(table$n.censor > 0 & is_within(table$time, x$limits))
  spaced <- function(own) {
    if (length(own) <= max_marks || !isTRUE(wanted)) {
      return(own)
    }
    own[!duplicated(floor(to_share(table$time[own], x) * mark_cells))]
  }
  rows <- unlist(lapply(split(rows, table$group[rows]), spaced), FALSE, FALSE)
  take(table[c("group", "time", "estimate")], as.integer(rows))
}

#' The part of a polyline between two times
#'
#' @param line A polyline.
#' @param limits Double: the two times.
#' @noRd
cut_polyline <- function(line, limits) {
  for (edge in limits) {
    time <- line$time
    from <- which(
      diff(line$group) == 0 & utils::head(time, -1L) < edge & time[-1L] > edge
    )
    share <- (edge - time[from]) / (time[from + 1L] - time[from])
    rows <- sort(c(seq_along(time), from))
    added <- from + seq_along(from)
    line <- take(line, rows)
    line$time[added] <- edge
    for (name in intersect(value_columns, names(line))) {
      before <- line[[name]][added]
      after <- line[[name]][added + 1L]
      line[[name]][added] <- ifelse(
        before == after,
        before,
        before + share * (after - before)
      )
    }
  }
  take(line, is_within(line$time, limits))
}

#' A polyline whose values a vertical axis can take
#'
#' An estimate that has no place on the axis, such as zero on a logarithmic one,
#' is left out. Such a limit is put well outside the panel, so that the band
#' runs to the edge.
#'
#' @param line A polyline.
#' @param y List: the vertical axis.
#' @noRd
on_axis <- function(line, y) {
  line$estimate[!is.finite(to_share(line$estimate, y))] <- NA
  far <- from_share(c(-10, 10), y)
  for (name in intersect(value_columns[-1L], names(line))) {
    line[[name]] <- pmin(pmax(line[[name]], far[1L]), far[2L])
  }
  line
}

#' Some rows of a polyline, with a number in `piece` for each unbroken run
#'
#' @param line A polyline, or `NULL`.
#' @param keep Logical: the rows wanted. Those with no estimate are left out.
#' @noRd
pieces <- function(line, keep = TRUE) {
  if (is.null(line)) {
    return(NULL)
  }
  rows <- which(keep & !is.na(line$estimate))
  line <- take(line, rows)
  line$piece <- cumsum(diff(c(-1L, rows)) > 1L | diff(c(0L, line$group)) != 0L)
  # A lone point makes no line.
  take(line, tabulate(line$piece)[line$piece] > 1L)
}

#' A curve and its band, apart where they are observed and extrapolated
#'
#' @param curve A polyline with limits and `extrapolated`.
#' @return A list of the results of `pieces()`: `line`, `band`, `line_beyond`
#'   and `band_beyond`.
#' @noRd
curve_parts <- function(curve) {
  beyond <- curve$extrapolated
  same <- diff(curve$group) == 0
  # An extrapolated part is joined to the observed row on either side.
  joined <- beyond |
    c(beyond[-1L] & same, FALSE) |
    c(FALSE, utils::head(beyond, -1L) & same)
  joined <- joined[seq_along(beyond)]
  banded <- !is.na(curve$conf.low + curve$conf.high)
  list(
    line = pieces(curve, !beyond),
    band = pieces(curve, !beyond & banded),
    line_beyond = pieces(curve, joined),
    band_beyond = pieces(curve, joined & banded)
  )
}

#' The lower and the upper edge of a band, as two polylines
#'
#' @param band A polyline with limits.
#' @noRd
band_edges <- function(band) {
  lapply(value_columns[-1L], function(name) {
    band$estimate <- band[[name]]
    band
  })
}
