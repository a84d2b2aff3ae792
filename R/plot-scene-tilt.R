#' The scene of a tilt: three curves in a panel for each group
#'
#' @param input List, from `engine_input()`.
#' @param time Number.
#' @param kept Integer: the numbers of the strata to draw.
#' @param strata List, from `group_labels()`: their labels.
#' @param saddlepoints Double: their saddlepoints.
#' @param options List, from `plot_options()`.
#' @noRd
tilt_scene <- function(input, time, kept, strata, saddlepoints, options) {
  if (anyNA(saddlepoints)) {
    abort(
      "Group ",
      listing(input$strata[kept][is.na(saddlepoints)]),
      " has no saddlepoint at time ",
      format(time),
      ". Choose a time within the range of its events."
    )
  }
  pictures <- do.call(core, c("saddle_tilt", input, time = time))[kept]
  points <- do.call(rbind, Map(tilt_points, pictures, seq_along(kept)))
  has_masses <- is.null(input$dist)
  is_mass <- has_masses & points$group %% 3L != 0L
  peaks <- take(points, points$is_peak)
  near <- points$estimate > 0.01 * peaks$estimate[(points$group + 2L) %/% 3L]
  span <- range(points$time[!points$extrapolated & (is_mass | near)])
  if (has_masses) {
    span <- c(0, 1.04 * span[2L])
  }
  if (identical(input$scale, "log1p")) {
    options$xlab <- options$xlab %||% "log(1 + time)"
  }
  x <- time_axis(span, points$time, input$unit, options)
  masses <- take(points, is_mass & is_within(points$time, x$limits))
  masses[c("conf.low", "conf.high")] <- list(0 * masses$time, masses$estimate)
  tallest <- max(masses$estimate, peaks$estimate)
  if (has_masses) {
    least <- if (options$log[["y"]]) tallest / 1000 else 0
    options$ylim <- options$ylim %||% c(least, 1.1 * tallest)
  }

  what <- if (has_masses) "Masses" else "Density"
  labels <- c(what, paste("Tilted to", format(time)), "Normal curve")
  key <- list(labels = rep(labels, length(kept)))
  if (length(kept) > 1L) {
    titles <- strata$labels
    key$groups <- list(.panel = rep(factor(titles, titles), each = 3L))
  }
  options$col <- options$col %||% c("grey60", group_colours(2L)[2:1])
  options[c("col", "lty", "lwd")] <- line_style(3L, options)
  scene <- new_scene(
    take(points, !is_mass),
    key,
    options,
    x,
    if (has_masses) "Probability" else quantities$density$title,
    "rate",
    guides = peaks,
    note = function(groups) {
      s <- saddlepoints[unique((groups + 2L) %/% 3L)]
      paste("s =", format(s[1L], digits = 3))
    }
  )
  scene$bars <- if (has_masses) on_axis(masses, scene$y)
  scene
}

#' One group's picture as a polyline, in which the tail counts as extrapolated
#'
#' @param picture List of the coordinates `x` and `y` of five sets of points:
#'   the distribution, the tilted one, the normal curve, and the two tails.
#' @param panel Integer: the number of its panel.
#' @noRd
tilt_points <- function(picture, panel) {
  part <- rep(seq_along(picture), lengths(lapply(picture, `[[`, "x")))
  table <- new_table(list(
    group = 3L * (panel - 1L) + c(1:3, 1:2)[part],
    time = unlist(lapply(picture, `[[`, "x")),
    estimate = unlist(lapply(picture, `[[`, "y")),
    extrapolated = part > 3L,
    is_peak = seq_along(part) == stats::median(which(part == 3L))
  ))
  table[c("conf.low", "conf.high")] <- NA_real_
  table
}
