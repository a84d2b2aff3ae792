#' Plot the saddlepoint formulas, or the tilt behind them
#'
#' For several times, the result of [saddle_approx()] is drawn as published:
#' Daniels' density, or the survival function of Lugannani and Rice over the
#' step curve. Nothing is repaired, and nothing is drawn where no saddlepoint
#' exists. The bands come from the standard errors, on the log scale for the
#' density and the log-log scale for survival, at the fit's confidence level.
#' They measure sampling variation, and not the error of the approximation.
#'
#' For a single time, the plot shows how the approximation is made there. It
#' draws the masses of the step curve, the same masses tilted until that time is
#' their mean, and the normal curve with the tilted mean and variance. Daniels'
#' formula takes the height of that curve at its peak, and undoes the tilt.
#'
#' More than 40 masses are pooled into 40 cells of equal width, and the normal
#' density is multiplied by that width. With fewer, it is scaled so that its
#' heights at the masses add up to theirs. The exponential tail is one hollow
#' point at its own mean, which may lie beyond the axis. A known distribution is
#' drawn by its normalised saddlepoint density, which is exact for the normal,
#' gamma and exponential distributions. Each group has a panel.
#'
#' @param x,object The result of [saddle_approx()].
#' @param type String: `"density"` or `"survival"`. A single time has one plot,
#'   whatever the type.
#' @param ... For `plot()`, graphical parameters. Otherwise it must be empty.
#' @param conf.int,steps,log,xlim,ylim,legend,col,lty,lwd,xlab,ylab,main As in
#'   [plot.saddlesurv_fit()].
#' @return `plot()` and `lines()` return `x` invisibly, and `autoplot()` returns
#'   a ggplot.
#' @family saddlepoint formulas
#' @export
#' @examples
#' maintained <- subset(survival::aml, x == "Maintained")
#' steps <- surv_km(Surv(time, status) ~ 1, maintained)
#' plot(saddle_approx(steps, 20))
#'
#' published <- saddle_approx(steps, 10:120, normalize = TRUE)
#' plot(published)
#' plot(published, "survival")
plot.saddlesurv_approx <- function(
  x,
  type = c("density", "survival"),
  ...,
  conf.int = TRUE,
  steps = TRUE,
  log = FALSE,
  xlim = NULL,
  ylim = NULL,
  legend = TRUE,
  col = NULL,
  lty = NULL,
  lwd = 2,
  xlab = NULL,
  ylab = NULL,
  main = NULL
) {
  settings <- check_graphical(...)
  options <- plot_options(environment(), attr(x, "input")$unit)
  strata <- unique(x$strata)
  scene <- approx_scene(x, options)
  if (length(unique(x$time)) > 1L || length(strata) == 1L) {
    draw_scene(scene, settings)
  } else {
    titles <- approx_key(x)$labels
    draw_panels(titles, options, settings, function(k, options) {
      approx_scene(x[x$strata == sort(strata)[k], ], options)
    })
  }
  invisible(x)
}

#' @rdname plot.saddlesurv_approx
#' @export
lines.saddlesurv_approx <- function(
  x,
  type = c("density", "survival"),
  ...,
  conf.int = FALSE,
  steps = FALSE,
  col = NULL,
  lty = NULL,
  lwd = 2
) {
  check_no_dots(...)
  options <- plot_options(environment(), attr(x, "input")$unit)
  if (identical(type, "survival") && length(unique(x$time)) == 1L) {
    abort("One time makes no survival curve. Give `saddle_approx()` several.")
  }
  add_scene(options, function(options) approx_scene(x, options))
  invisible(x)
}

#' @rdname plot.saddlesurv_approx
#' @exportS3Method ggplot2::autoplot
# nolint start: object_name_linter.
autoplot.saddlesurv_approx <- function(
  object,
  type = c("density", "survival"),
  ...,
  conf.int = TRUE,
  steps = TRUE,
  log = FALSE,
  xlim = NULL,
  ylim = NULL,
  legend = TRUE,
  col = NULL,
  lty = NULL,
  lwd = 2,
  xlab = NULL,
  ylab = NULL,
  main = NULL
) {
  # nolint end
  check_no_dots(...)
  options <- plot_options(environment(), attr(object, "input")$unit)
  scene_ggplot(approx_scene(object, options))
}

#' The labels of the groups that a result of `saddle_approx()` has rows for
#'
#' @param table Data frame: that result.
#' @noRd
approx_key <- function(table) {
  key_subset(attr(table, "input"), levels(droplevels(table$strata)))
}

#' @inheritParams approx_key
#' @param options List, from `plot_options()`.
#' @noRd
approx_scene <- function(table, options) {
  type <- check_choice(options$type, "type", c("density", "survival"))
  input <- attr(table, "input")
  table <- take(table, order(table$strata, table$time))
  times <- unique(table$time)
  group <- match(table$strata, input$strata)
  # The limits are worked out here, so that they need no `se = TRUE`.
  rows <- (group - 1L) * length(times) + match(table$time, times)
  found <- take(approx_columns(input, times, se = TRUE), rows)
  if (!isTRUE(all.equal(found[[type]], table[[type]], tolerance = 1e-6))) {
    abort(
      "The times or values in this table are not those that `saddle_approx()` ",
      "gave. Plot its columns instead, as in `plot(density ~ time, x)`."
    )
  }
  if (!any(is.finite(found[[type]]))) {
    abort("No saddlepoint exists at any of these times. Choose others.")
  }
  kept <- unique(group)
  key <- key_subset(input, input$strata[kept])
  if (length(times) == 1L) {
    return(tilt_scene(input, times, kept, key, found$saddlepoint, options))
  }
  curve <- list(group = match(group, kept), time = table$time)
  curve[value_columns] <- found[paste0(type, c("", ".low", ".high"))]
  curve$extrapolated <- logical(length(group))
  x <- time_axis(range(0, times, finite = TRUE), times, input$unit, options)
  has_steps <- type == "survival" && options$steps && !is.null(input$steps)
  new_scene(
    take(curve, is.finite(curve$estimate)),
    key,
    options,
    x,
    quantities[[type]]$title,
    if (type == "survival") "probability" else "rate",
    beneath = if (has_steps) approx_steps(input$steps, kept, x)
  )
}

#' @param steps List: the step curves.
#' @param kept Integer: the numbers of the strata to draw.
#' @param x List: the time axis.
#' @noRd
approx_steps <- function(steps, kept, x) {
  group <- match(rep(seq_along(steps$size), steps$size), kept)
  table <- list(group = group, time = steps$time)
  table[value_columns] <- list(steps$surv)
  staircase(take(table, !is.na(group)), numeric(length(kept)), 1, x)
}
