#' Plot a forecast of events
#'
#' Draws the total of the events so far, and from the cut on their predicted
#' median, dashed, in a band of pointwise prediction limits. Each total in
#' `events` is joined to the time at which it is expected. If the forecast was
#' given no `entry`, the past is unknown and a point marks the total at the cut.
#'
#' @inheritParams plot.saddlesurv_fit
#' @param x,object The result of [surv_forecast()].
#' @param xmax Number or date: the end of the axis, as `times` would give it.
#' @param col,lwd The colour and width of the lines.
#' @param ylim Numeric: the range of the totals.
#' @return `plot()` returns `x`, invisibly; `autoplot()` returns a ggplot.
#' @export
#' @examples
#' forecast <- surv_forecast(Surv(time, status) ~ 1, survival::lung,
#'   ongoing = status == 1, events = 200
#' )
#' plot(forecast)
plot.saddlesurv_forecast <- function(
  x,
  ...,
  xmax = NULL,
  ylim = NULL,
  col = NULL,
  lwd = 2,
  xlab = NULL,
  ylab = NULL,
  main = NULL
) {
  settings <- check_graphical(...)
  draw_scene(forecast_scene(x, environment()), settings)
  invisible(x)
}

#' @rdname plot.saddlesurv_forecast
#' @exportS3Method ggplot2::autoplot
# nolint start: object_name_linter, object_length_linter.
autoplot.saddlesurv_forecast <- function(
  object,
  ...,
  xmax = NULL,
  ylim = NULL,
  col = NULL,
  lwd = 2,
  xlab = NULL,
  ylab = NULL,
  main = NULL
) {
  # nolint end
  check_no_dots(...)
  scene_ggplot(forecast_scene(object, environment()))
}

#' @param forecast Data frame, from `surv_forecast()`.
#' @param frame Environment: the plot method's frame.
#' @noRd
forecast_scene <- function(forecast, frame) {
  state <- attr(forecast, "state")
  if (is.null(state) || !all(value_columns %in% names(forecast))) {
    abort("The forecast has lost columns that its plot needs. Plot it whole.")
  }
  calendar <- state$calendar
  wait <- function(x) from_cut(x, "xmax", calendar)
  frame$xmax <- wait(frame$xmax)
  options <- plot_options(frame)
  is_wait <- !is.null(forecast[["events"]])
  asked <- lapply(forecast[if (is_wait) value_columns else "time"], wait)
  end <- options$xmax %||% forecast_end(asked, max(last_times(state$fit)))
  waits <- seq(0, check_positive(end, "xmax"), length.out = 41L)
  past <- state$history %||% list(time = 0, estimate = state$seen)
  steps <- rep(thin(seq_along(past$time), max_corners), each = 2L)
  past <- list(
    time = c(past$time[steps][-1L], 0),
    estimate = past$estimate[steps]
  )
  past$conf.low <- past$conf.high <- past$estimate
  future <- lapply(forecast_core(state, waits = waits[-1L]), `+`, state$seen)
  columns <- c("time", value_columns)
  curve <- new_table(stacked(list(
    past[columns],
    c(list(time = waits[-1L]), future)
  )))
  curve$group <- 1L
  curve$extrapolated <- curve$time > 0
  # With dates, the axis counts days as they do.
  place <- function(waits) as.double(calendar$cut %||% 0) + waits * scale
  scale <- if (is.null(calendar$cut)) 1 else calendar$days
  curve$time <- place(curve$time)
  options["xmax"] <- list(NULL)
  options$ylim <- options$ylim %||%
    c(0, max(curve$conf.high, forecast[["events"]]))
  guides <- if (is_wait) {
    guides <- list(time = place(asked$estimate), estimate = forecast$events)
    take(c(list(group = rep(1L, nrow(forecast))), guides), asked$estimate > 0)
  }
  scene <- new_scene(
    curve,
    list(labels = "Events"),
    options,
    forecast_axis(range(curve$time), calendar, options),
    "Total events",
    "cumulative",
    guides = guides,
    opacity = 0.4
  )
  scene$bars <- take(curve, length(steps))
  scene
}

#' An end of the axis that shows what was asked, without a long flat stretch
#'
#' @param asked List: some times from the cut, or waits and their limits.
#' @param followed Number: the longest follow-up so far.
#' @noRd
forecast_end <- function(asked, followed) {
  latest <- function(x) max(0, x[is.finite(x)])
  centre <- latest(asked[[1L]])
  if (centre == 0) {
    return(max(followed, 1.5 * latest(unlist(asked))))
  }
  upper <- max(asked[["conf.high"]], centre)
  min(upper, 2.5 * centre) * if (length(asked) > 1L) 1.1 else 1
}

#' @param span Double: the range of the axis.
#' @param calendar List, from `read_calendar()`.
#' @param options List, from `plot_options()`.
#' @noRd
forecast_axis <- function(span, calendar, options) {
  has_dates <- !is.null(calendar$cut)
  title <- sub("Time", "Time from the data cut", time_title(calendar$unit))
  options$xlab <- options$xlab %||% if (has_dates) "Date" else title
  x <- time_axis(span, span, NULL, options)
  if (has_dates) {
    ticks <- pretty(.Date(span))
    x$breaks <- as.double(ticks)[is_within(as.double(ticks), span)]
    days <- format(ticks, "%m%d")
    is_monthly <- all(endsWith(days, "01"))
    x$dates <- if (all(days == "0101")) {
      "%Y"
    } else if (is_monthly) {
      "%b %Y"
    } else {
      "%Y-%m-%d"
    }
  }
  x
}
