# An axis is a list with
#   limits   its range, in the fit's own units
#   log      is it logarithmic?
#   scale    what a value is divided by to give the number on the axis
#   title    a string or an expression
#   breaks   the numbers at its ticks, or NULL for round ones
#   percent  are they written as percentages?
#   dates    if they count days as dates do, the format in which to write them

#' @param span Double: the range of times to show by default.
#' @param times Double: the observed times, of which the first positive one
#'   starts a logarithmic axis.
#' @param unit String or `NULL`: their `difftime` unit.
#' @param options List, from `plot_options()`.
#' @return An axis, which also says whether its end was `chosen` by the user,
#'   and names the `unit` of its numbers if that is known.
#' @noRd
time_axis <- function(span, times, unit, options) {
  log <- options$log[["x"]]
  if (log && span[1L] <= 0 && is.null(options$xlim)) {
    if (span[2L] <= 0) {
      abort("A logarithmic time axis needs positive times, and there are none.")
    }
    first <- min(times[times > 0], span[2L])
    span[1L] <- if (first < span[2L]) first else first / 2
  }
  if (isTRUE(options$xmax <= span[1L])) {
    wanted <- paste("later than the start of the axis,", format(span[1L]))
    reject(options$xmax, "xmax", wanted)
  }
  unit <- scaled_unit(unit, options$xscale)
  axis <- list(
    limits = options$xlim %||% c(span[1L], options$xmax %||% span[2L]),
    log = log,
    scale = unname(options$xscale),
    title = options$xlab %||% time_title(unit),
    percent = FALSE,
    chosen = !is.null(options$xlim %||% options$xmax),
    unit = unit
  )
  check_log_limits(axis, "xlim")
  warn_of_scaled_end(axis, span[2L])
  axis$breaks <- time_breaks(options$breaks, axis)
  axis
}

#' Warn if the user seems to have given the axis' end in its rescaled unit
#'
#' @param axis List: the time axis.
#' @param last Number: the last observed time.
#' @noRd
warn_of_scaled_end <- function(axis, last) {
  share <- axis$limits[2L] / last
  if (isTRUE(share < 0.05 && is_within(share * axis$scale, c(0.1, 3)))) {
    warn(
      "The plot ends at time ",
      format(axis$limits[2L]),
      ", and the data at ",
      format(last),
      ". `xmax` and `xlim` are in the unit of the data, so multiply them by ",
      "`xscale` if you meant the unit of the axis."
    )
  }
}

time_title <- function(unit) {
  if (is.null(unit)) "Time" else paste0("Time (", unit, ")")
}

unit_days <- c(
  secs = 1 / 86400,
  mins = 1 / 1440,
  hours = 1 / 24,
  days = 1,
  weeks = 7,
  months = 365.25 / 12,
  years = 365.25
)

#' The name of `xscale` times a unit, or `NULL` if it is not known
#'
#' @param unit String or `NULL`.
#' @param xscale Number, perhaps named.
#' @noRd
scaled_unit <- function(unit, xscale) {
  if (isTRUE(nzchar(names(xscale)))) {
    return(names(xscale))
  }
  if (is.null(unit) || xscale == 1) {
    return(unit)
  }
  # Wide enough for months of 30 days and years of 365.
  near <- which(abs(unit_days[unit] * xscale / unit_days - 1) < 0.02)
  if (length(near) == 1L) {
    names(unit_days)[near]
  } else {
    paste(format(xscale), unit)
  }
}

check_log_limits <- function(axis, name) {
  if (axis$log && axis$limits[1L] <= 0) {
    reject(axis$limits, name, "positive on a logarithmic axis")
  }
}

max_breaks <- 100L

#' @param breaks Double or `NULL`: the user's ticks, or their spacing.
#' @param axis List: the time axis.
#' @noRd
time_breaks <- function(breaks, axis) {
  if (is.null(breaks)) {
    return(NULL)
  }
  ends <- padded(axis)$limits / axis$scale
  given <- breaks
  if (length(breaks) == 1L) {
    count <- min(diff(ends) / breaks + 1, 2 * max_breaks)
    first <- ceiling(ends[1L] / breaks)
    breaks <- breaks * (first + 0:count)
    # The margin before time zero gets no ticks.
    breaks <- breaks[breaks >= min(axis$limits[1L] / axis$scale, 0)]
  }
  breaks <- sort(unique(breaks[is_within(breaks, ends)]))
  if (!length(breaks) %in% seq_len(max_breaks)) {
    reject(given, "breaks", paste0(
      "such as to give from 1 to ",
      max_breaks,
      " ticks on an axis that reads from ",
      paste(signif(axis$limits / axis$scale, 3L), collapse = " to ")
    ))
  }
  breaks
}

#' The vertical axis
#'
#' @param curve A polyline with limits.
#' @param values String: `"probability"`; `"cumulative"`, which rises from zero;
#'   `"incidence"`, which is both; `"rate"`, which is per unit of time; or
#'   `"transformed"` or `"contrast"`, which may have either sign.
#' @param title String: the default title.
#' @param reference Numeric or `NULL`: values that the axis must reach.
#' @param x List: the time axis.
#' @param options List, from `plot_options()`.
#' @return An axis, which also has the `log_limits` that suit a logarithmic one,
#'   and the kind of its `values` unless the user chose its range.
#' @noRd
value_axis <- function(curve, values, title, reference, x, options) {
  log <- options$log[["y"]]
  if (options$percent && !values %in% c("probability", "incidence")) {
    abort("`percent` needs a plot of probabilities. Drop it.")
  }
  if (log && values == "transformed") {
    abort("This curve is already on a logarithmic scale. Drop `log`.")
  }
  # A rate is per unit of the time axis.
  scale <- if (values == "rate") 1 / x$scale else 1
  if (scale != 1) {
    title <- rate_title(title, x$unit)
  }
  curve$width <- pmax(diff(c(to_share(curve$time, x), -Inf)), 0)
  logged <- curve
  logged[value_columns] <- lapply(curve[value_columns], function(column) {
    log(pmax(column, 0))
  })
  positive <- as.double(reference[reference > 0])
  log_limits <- exp(free_range(logged, values, log(positive)))
  limits <- if (!is.null(options$ylim)) {
    options$ylim * scale
  } else if (log) {
    log_limits
  } else if (values == "probability") {
    c(0, 1)
  } else if (values == "incidence") {
    pmin(range_from_zero(curve, "cumulative"), 1)
  } else if (values %in% c("cumulative", "rate")) {
    range_from_zero(curve, values)
  } else {
    free_range(curve, values, reference)
  }
  axis <- list(
    limits = limits,
    log = log,
    scale = scale,
    title = options$ylab %||% title,
    percent = options$percent,
    log_limits = log_limits,
    values = if (is.null(options$ylim)) values
  )
  check_log_limits(axis, "ylim")
  axis
}

#' @param title String: the name of a rate.
#' @param unit String or `NULL`, from `scaled_unit()`.
#' @noRd
rate_title <- function(title, unit) {
  if (is.null(unit)) {
    return(title)
  }
  single <- if (grepl("^[0-9]", unit)) unit else sub("s$", "", unit)
  paste0(title, " (per ", single, ")")
}

#' The level that a column stays under for a share of the axis' length
#'
#' @param curve A polyline, with each segment's `width`.
#' @param name String: the column.
#' @param share Number.
#' @return A number, which is `NA` if the column is too often missing.
#' @noRd
usual_level <- function(curve, name, share) {
  order <- order(curve[[name]], na.last = NA)
  passed <- cumsum(curve$width[order])
  curve[[name]][order][passed >= share * sum(curve$width[order])][1L]
}

#' A range in which neither a narrow peak nor a band that flares at the end
#' flattens the rest
#'
#' @inheritParams value_axis
#' @noRd
range_from_zero <- function(curve, values) {
  curve <- take(curve, is.finite(curve$estimate))
  seen <- take(curve, !curve$extrapolated | all(curve$extrapolated))
  peak <- usual_level(seen, "estimate", 0.995)
  band <- min(1.1 * usual_level(seen, "conf.high", 0.7), 4 * peak)
  top <- min(
    max(curve$estimate, curve$conf.high, 0, na.rm = TRUE),
    max(1.75 * peak, band, 0, na.rm = TRUE)
  )
  if (values == "cumulative") {
    top <- max(top, curve$estimate)
  }
  c(0, if (top > 0) top else 1)
}

#' The same, for values that have no natural floor
#'
#' @inheritParams value_axis
#' @noRd
free_range <- function(curve, values, reference) {
  curve <- take(curve, is.finite(curve$estimate))
  if (nrow(curve) == 0L) {
    return(c(-1, 1))
  }
  level <- function(name, share) usual_level(curve, name, share)
  is_contrast <- values == "contrast"
  rising <- values %in% c("cumulative", "incidence")
  core <- range(
    level("estimate", if (is_contrast || rising) 0.01 else 0),
    if (is_contrast) level("estimate", 0.99) else max(curve$estimate),
    reference
  )
  typical <- c(level("conf.low", 0.5), level("conf.high", 0.5))
  band <- c(level("conf.low", 0.1), level("conf.high", 0.9))
  reach <- range(core + c(-0.5, 0.5) * diff(core), typical, finite = TRUE)
  if (is_contrast) {
    # Its band is what it is read by, so only an extreme flare is cropped.
    band <- range(core, curve$conf.low, curve$conf.high, finite = TRUE)
    reach <- reach + c(-1.5, 1.5) * diff(reach)
  }
  limits <- range(core, pmin(pmax(band, reach[1L]), reach[2L]), na.rm = TRUE)
  if (diff(limits) > 0) limits else limits + c(-0.5, 0.5)
}

#' Places along an axis, from 0 at its start to 1 at its end; and the reverse
#'
#' @param values,shares Double.
#' @param axis List.
#' @noRd
to_share <- function(values, axis) {
  ends <- straight_ends(axis)
  ((if (axis$log) log(pmax(values, 0)) else values) - ends[1L]) / diff(ends)
}

from_share <- function(shares, axis) {
  ends <- straight_ends(axis)
  values <- ends[1L] + shares * diff(ends)
  # Kept within the range of a double.
  if (axis$log) exp(pmin(pmax(values, -700), 700)) else values
}

straight_ends <- function(axis) {
  ends <- if (axis$log) log(axis$limits) else axis$limits
  if (diff(ends) > 0) ends else ends + 0:1
}

#' An axis with the margin that base graphics leave at each end
#' @noRd
padded <- function(axis) {
  axis$limits <- from_share(c(-0.04, 1.04), axis)
  axis
}

#' Round numbers within a range
#'
#' @param ends Double: the range.
#' @param log Logical: is the axis logarithmic?
#' @param count Number: about how many intervals there should be.
#' @noRd
round_ticks <- function(ends, log, count = 5L) {
  at <- grDevices::axisTicks(if (log) log10(ends) else ends, log, nint = count)
  if (sum(is_within(at, ends)) < min(count, 3L)) {
    at <- pretty(ends)
  }
  at[is_within(at, ends)]
}

#' @param at Double: the numbers at the ticks.
#' @param axis List.
#' @noRd
tick_text <- function(at, axis) {
  if (!is.null(axis$dates)) {
    return(format(.Date(at), axis$dates))
  }
  text <- format(
    if (axis$percent) 100 * at else at,
    trim = TRUE,
    scientific = 4L,
    drop0trailing = axis$log
  )
  paste0(text, if (axis$percent) "%", recycle0 = length(at) == 0L)
}
