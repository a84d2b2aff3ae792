# Finds room in a panel for a legend or a note.

# Places that `legend()` knows, as shares of the panel's width and height.
anchors <- list(
  topright = c(1, 1),
  topleft = c(0, 1),
  bottomright = c(1, 0),
  bottomleft = c(0, 0),
  top = c(0.5, 1),
  bottom = c(0.5, 0),
  left = c(0, 0.5),
  right = c(1, 0.5),
  center = c(0.5, 0.5)
)

# The places that are tried, in order of preference.
legend_corners <- c("topright", "topleft", "bottomright", "bottomleft")
note_corners <- c("bottomleft", "bottomright", "topright", "topleft", "right")

#' The lines of a scene that text should not cover: its curves, bars and guides
#'
#' @param scene List.
#' @return A polyline with limits, in which rows of `NA` part the lines.
#' @noRd
occupied <- function(scene) {
  lines <- scene$curve[c("group", "time", value_columns)]
  bars <- scene$bars
  if (NROW(bars) > 0L) {
    upright <- take(bars[names(lines)], rep(seq_len(nrow(bars)), each = 3L))
    upright$estimate <- c(rbind(NA, bars$conf.low, bars$conf.high))
    upright$conf.low <- upright$conf.high <- NA
    lines <- rbind(lines, upright)
  }
  guides <- scene$guides
  if (NROW(guides) == 0L) {
    return(lines)
  }
  rbind(lines, data.frame(
    group = rep(guides$group, each = 4L),
    time = c(rbind(NA, scene$x$limits[1L], guides$time, guides$time)),
    estimate = c(
      rbind(NA, guides$estimate, guides$estimate, scene$y$limits[1L])
    ),
    conf.low = NA,
    conf.high = NA
  ))
}

#' How much of the curves a box would cover in each of some corners
#'
#' @param curve A polyline whose `time`, `estimate` and, if it has one,
#'   `conf.high` are shares of the panel's width and height.
#' @param corners Character: the candidates, by their names in `anchors`.
#' @param size Double: the box's width and height, as such shares.
#' @return Double, named by `corners`.
#' @noRd
corner_crossings <- function(curve, corners, size) {
  from <- which(diff(curve$group) == 0)
  # How far each segment runs in the box along one axis; negative if outside.
  reach <- function(values, anchor, size) {
    depth <- values - anchor * (1 - size)
    pmin(pmax(depth[from], depth[from + 1L]), size) -
      pmax(pmin(depth[from], depth[from + 1L]), 0)
  }
  crossing <- function(anchor) {
    across <- reach(curve$time, anchor[1L], size[1L])
    inside <- function(values) {
      up <- reach(values, anchor[2L], size[2L])
      sum((across + up)[which(across >= 0 & up >= 0)])
    }
    # Text over a band can still be read, so its edge counts for little.
    inside(curve$estimate) + 0.05 * inside(curve$conf.high)
  }
  vapply(anchors[corners], crossing, 0)
}

#' The corner that the curves cross least, and the first of any that tie
#'
#' @inheritParams corner_crossings
#' @noRd
freest_corner <- function(curve, corners, size) {
  names(which.min(corner_crossings(curve, corners, size)))
}
