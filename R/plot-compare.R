#' Plot a comparison of groups
#'
#' Draws each group's difference from the reference group, with a line at 0, or
#' its ratio, on a logarithmic axis with a line at 1. A comparison over time is
#' a curve with a band, which for a smooth fit `xmax` carries past the data. One
#' at up to 20 chosen times or probabilities has a point and a bar for each, set
#' slightly apart where several share a place; an open point is extrapolated.
#' Each group has the colour that it has in the plot of the fit.
#'
#' An estimate that is missing or infinite, or a ratio of 0 on
#' a logarithmic axis, is left out. In 'ggplot2', a comparison of competing
#' risks takes `facet_wrap(~ cause)`.
#'
#' @inheritParams plot.saddlesurv_fit
#' @param x,object The result of [surv_compare()], or some of its rows.
#' @param conf.int Logical: draw the confidence limits?
#' @param log String or logical, as in [plot.saddlesurv_fit()]. By default the
#'   vertical axis is logarithmic for a ratio.
#' @param xscale Number: what to divide times by. A name, as in
#'   `c(years = 365.25)`, goes into the axes' titles. A difference in time, or
#'   in a rate, is shown in the new unit too.
#' @param xlim,ylim Numeric: the axes' ranges.
#' @return `plot()` returns `x`, invisibly; `autoplot()` returns a ggplot.
#' @export
#' @examples
#' deaths <- subset(survival::colon, etype == 2)
#' fit <- surv_smooth(Surv(time, status) ~ rx, data = deaths)
#' plot(surv_compare(fit, type = "hazard", contrast = "ratio"))
#' plot(surv_compare(fit, times = 1:5 * 365.25), xscale = c(years = 365.25))
plot.saddlesurv_comparison <- function(
  x,
  ...,
  conf.int = TRUE,
  log = NULL,
  xscale = 1,
  xmax = NULL,
  breaks = NULL,
  xlim = NULL,
  ylim = NULL,
  legend = TRUE,
  legend.labs = NULL,
  legend.title = NULL,
  col = NULL,
  lty = NULL,
  lwd = 2,
  xlab = NULL,
  ylab = NULL,
  main = NULL
) {
  settings <- check_graphical(...)
  draw_scene(comparison_scene(x, environment()), settings)
  invisible(x)
}

#' @rdname plot.saddlesurv_comparison
#' @exportS3Method ggplot2::autoplot
# nolint start: object_name_linter, object_length_linter.
autoplot.saddlesurv_comparison <- function(
  object,
  ...,
  conf.int = TRUE,
  log = NULL,
  xscale = 1,
  xmax = NULL,
  breaks = NULL,
  xlim = NULL,
  ylim = NULL,
  legend = TRUE,
  legend.labs = NULL,
  legend.title = NULL,
  col = NULL,
  lty = NULL,
  lwd = 2,
  xlab = NULL,
  ylab = NULL,
  main = NULL
) {
  # nolint end
  check_no_dots(...)
  scene_ggplot(comparison_scene(object, environment()))
}

#' @param comparison Data frame, from `surv_compare()`.
#' @param frame Environment: the plot method's frame.
#' @noRd
comparison_scene <- function(comparison, frame) {
  check_comparison(comparison)
  is_ratio <- attr(comparison, "contrast") == "ratio"
  frame$log <- frame$log %||% is_ratio
  options <- plot_options(frame, attr(comparison, "unit"))
  if (options$log[["y"]] && !is_ratio) {
    abort("A difference can be negative, so has no log axis. Drop `log`.")
  }
  comparison <- extended(comparison, options$xlim[2L] %||% options$xmax)
  reference <- as.double(is_ratio)
  shown <- comparison_unit(comparison, options$xscale)
  key <- comparison_key(comparison)
  curve <- new_table(c(
    list(group = key$curve, time = comparison[["time"]] %||% comparison$prob),
    lapply(comparison[value_columns], `*`, shown$factor),
    comparison["extrapolated"]
  ))
  curve <- take(curve, order(curve$group, curve$time))
  curve <- take(curve, is.finite(curve$time))
  if (!any(is.finite(curve$estimate))) {
    abort("The comparison has no finite estimate at a finite time to plot.")
  }
  is_curve <- attr(comparison, "curve") ||
    length(unique(curve$time)) > most_bars
  x <- comparison_axis(comparison, curve$time, is_curve, options)
  if (!is_curve) {
    curve <- set_apart(curve, length(key$labels), x)
    options$ylim <- options$ylim %||% bar_range(curve, reference, options)
  } else if (attr(comparison, "stepped")) {
    starts <- curve$time[match(seq_along(key$labels), curve$group)]
    curve <- staircase(curve, starts, NA, x)
  }
  options <- comparison_style(comparison, key, is_curve, options)
  scene <- new_scene(
    curve,
    key[names(key) != "curve"],
    options,
    x,
    shown$title,
    "contrast",
    reference = reference,
    note = if (length(key$labels) == 1L && isTRUE(options$legend)) {
      function(curves) options$legend.labs %||% key$labels
    }
  )
  if (is_curve) scene else with_bars(scene)
}

# Bars at more times than this run together, so they are drawn as a curve.
most_bars <- 20L

#' A smooth fit's comparison over time, carried on to the end of the axis
#'
#' @param end Number or `NULL`.
#' @inheritParams comparison_scene
#' @noRd
extended <- function(comparison, end) {
  request <- attr(comparison, "request")
  last <- max(comparison[["time"]], -Inf)
  if (is.null(request) || !isTRUE(end > last)) {
    return(comparison)
  }
  # An area is the costliest, and the smoothest.
  points <- if (request$type == "rmst") 30L else 200L
  request$times <- seq(last, end, length.out = points)[-1L]
  later <- suppressWarnings(do.call(surv_compare, request))
  keys <- intersect(key_columns, names(comparison))
  curve <- function(table) do.call(paste, tidy(table)[keys])
  later <- tidy(later)[curve(later) %in% curve(comparison), ]
  comparison[nrow(comparison) + seq_len(nrow(later)), names(later)] <- later
  comparison
}

#' Options that give each group the colour that it has in its fit's plot
#'
#' Several causes are told apart by line type, or if that cannot be, by colour.
#'
#' @param key List, from `comparison_key()`.
#' @inheritParams comparison_axis
#' @noRd
comparison_style <- function(comparison, key, is_curve, options) {
  counts <- c(lengths(lapply(key$groups, unique)), 1L)
  # Rows that the user took out may leave some group without some cause.
  crossed <- all(is_curve, counts[1:2] > 1L, prod(counts) == length(key$labels))
  all <- attr(comparison, "groups")
  if (!is.null(all) && (crossed || counts[[2L]] == 1L)) {
    own <- match(sort(unique(comparison$strata)), all)
    options$col <- options$col %||% group_colours(length(all))[own]
  }
  if (crossed) crossed_style(options, counts[[1L]], counts[[2L]]) else options
}

#' @inheritParams comparison_scene
#' @noRd
check_comparison <- function(comparison) {
  needed <- c("strata", "reference", value_columns, "extrapolated")
  whole <- !is.null(attr(comparison, "type")) &&
    all(needed %in% names(comparison)) &&
    any(c("time", "prob") %in% names(comparison))
  if (!whole) {
    abort(
      "The comparison has lost columns or attributes that its plot needs. ",
      "Plot the result of `surv_compare()`, or pick rows with `x[rows, ]`."
    )
  }
}

#' The vertical axis' `title`, and the `factor` that takes values to its unit
#'
#' @param xscale Number, perhaps named.
#' @inheritParams comparison_scene
#' @noRd
comparison_unit <- function(comparison, xscale) {
  title <- paste0(
    comparison_title(comparison),
    if (!is.null(attr(comparison, "given"))) ", conditional"
  )
  unit <- scaled_unit(attr(comparison, "unit"), xscale)
  is_ratio <- attr(comparison, "contrast") == "ratio"
  power <- if (is_ratio) 0 else quantities[[attr(comparison, "type")]]$power
  if (power < 0) {
    title <- rate_title(title, unit)
  } else if (power > 0 && !is.null(unit)) {
    title <- paste0(title, " (", unit, ")")
  }
  list(title = title, factor = 1 / unname(xscale)^power)
}

#' A key like that of `group_labels()`, with the `curve` that each row is on
#'
#' @inheritParams comparison_scene
#' @noRd
comparison_key <- function(comparison) {
  by <- comparison[intersect(key_columns, names(comparison))]
  curve <- as.integer(interaction(by, drop = TRUE, lex.order = TRUE))
  first <- match(seq_len(max(curve, 0L)), curve)
  strata <- as.character(comparison$strata[first])
  pairs <- paste(strata, "vs", comparison$reference[first])
  groups <- list(comparison = factor(pairs, unique(pairs)))
  groups$cause <- comparison[["cause"]][first]
  labels <- do.call(paste, c(unname(groups), sep = ", "))
  list(
    curve = curve,
    labels = labels,
    strata = if (is.null(groups$cause)) strata else labels,
    groups = groups
  )
}

#' The axis of times or of probabilities
#'
#' @param places Double: the finite times or probabilities.
#' @param is_curve Logical: are they joined by a line?
#' @param options List, from `plot_options()`.
#' @inheritParams comparison_scene
#' @noRd
comparison_axis <- function(comparison, places, is_curve, options) {
  span <- range(places)
  if (!is_curve) {
    # Points need room on both sides.
    width <- if (diff(span) > 0) diff(span) else max(abs(span), 1e-8)
    before <- if (options$log[["x"]]) span[1L] / 5 else width / 10
    span <- span + c(-before, width / 10)
    options$xlim <- options$xlim %||% if (is.null(options$xmax)) span
  }
  if (is.null(comparison[["time"]])) {
    options$xscale <- 1
    options$xlab <- options$xlab %||% quantities$cdf$title
  }
  time_axis(span, places, attr(comparison, "unit"), options)
}

#' The points within an axis, with each group's moved a little to one side
#'
#' @param points A polyline.
#' @param count Integer: the number of groups.
#' @param x List: the axis.
#' @noRd
set_apart <- function(points, count, x) {
  points <- take(points, is_within(points$time, x$limits))
  if (count > 1L) {
    shift <- (points$group - (count + 1) / 2) * min(0.015, 0.1 / count)
    moved <- from_share(to_share(points$time, x) + shift, x)
    points$time <- pmin(pmax(moved, x$limits[1L]), x$limits[2L])
  }
  points
}

#' A range that holds every finite point and bar, or `NULL` if it has no width
#'
#' @param reference Number.
#' @inheritParams set_apart
#' @inheritParams comparison_axis
#' @noRd
bar_range <- function(points, reference, options) {
  columns <- if (options$conf.int) value_columns else "estimate"
  values <- c(unlist(points[columns]), reference)
  limits <- range(values[values > 0 | !options$log[["y"]]], finite = TRUE)
  if (diff(limits) > 0) limits
}
