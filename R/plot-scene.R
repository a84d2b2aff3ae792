# What a plot shows, apart from how it is drawn. `draw_scene()` draws a scene in
# base graphics, and `scene_ggplot()` in ggplot2.
#
# A polyline is a table of `group` (the number of a curve), `time` and
# `estimate`, in order of group and time. Its values are in the fit's own units.

#' Put curves on axes, as the user's options ask
#'
#' @param curve A polyline that also has `conf.low`, `conf.high` and
#'   `extrapolated`.
#' @param key List, from `group_labels()`: `labels`, one for each curve; the
#'   legend's `title`; and `groups`, each curve's grouping variables for facets.
#'   Curves may share a label only if `groups$.panel` puts them in separate
#'   panels, which ggplot2 alone can draw.
#' @param options List, from `plot_options()`.
#' @param x List, from `time_axis()`.
#' @param ylab String: the default title of the vertical axis.
#' @param values String: what kind of values the curves have. See
#'   `value_axis()`.
#' @param beneath A polyline or `NULL`: thin lines under the curves.
#' @param outline List of polylines: dotted lines.
#' @param marks,guides Tables like a polyline, or `NULL`: censoring marks, and
#'   points to join to both axes.
#' @param reference Numeric or `NULL`: the heights of horizontal lines.
#' @param opacity Number or `NULL`: that of the bands, if not the usual. Stacked
#'   areas are bands that are nearly opaque.
#' @param note Function or `NULL`: takes the numbers of the curves in a panel,
#'   and gives the text for its corner, or `NULL`.
#' @param risk List or `NULL`, from `risk_table()`.
#' @return A list of these, with the axes `x` and `y`, the curves' `style`, and
#'   `curve` in the `parts` that `curve_parts()` gives. A forest adds the parts
#'   that plot-spans.R describes.
#' @noRd
new_scene <- function(
  curve,
  key,
  options,
  x,
  ylab,
  values,
  beneath = NULL,
  outline = list(),
  marks = NULL,
  guides = NULL,
  reference = NULL,
  opacity = NULL,
  note = NULL,
  risk = NULL
) {
  if (!options$conf.int) {
    curve$conf.low[] <- curve$conf.high[] <- NA_real_
  }
  curve <- cut_polyline(curve, x$limits)
  y <- value_axis(curve, values, ylab, reference, x, options)
  line <- function(table) {
    if (!is.null(table)) on_axis(cut_polyline(table, x$limits), y)
  }
  points <- function(table) {
    if (!is.null(table)) {
      table <- on_axis(table, y)
      take(table, is_within(table$time, x$limits) & !is.na(table$estimate))
    }
  }
  curve <- on_axis(curve, y)
  key <- with_own_labels(key, options)
  count <- length(key$labels)
  # A risk table names every colour, so a long legend would only take room.
  most <- if (isTRUE(risk$keyed)) max_distinct_colours else max_legend_groups
  entries <- length(unique(key$labels))
  automatic <- entries > 1L && entries <= most
  c(key, list(
    curve = curve,
    parts = curve_parts(curve),
    beneath = line(beneath),
    outline = lapply(outline, line),
    marks = points(marks),
    guides = points(guides),
    reference = reference,
    # Many bands on top of each other must not hide the curves.
    opacity = opacity %||% min(0.15, 0.6 / count),
    note = note,
    risk = risk,
    x = x,
    y = y,
    main = options$main,
    legend = if (isTRUE(options$legend)) automatic else options$legend,
    style = line_style(count, options)
  ))
}

#' A scene whose curves are drawn as points, with bars for their limits
#'
#' @param scene List, from `new_scene()`.
#' @noRd
with_bars <- function(scene) {
  scene$bars <- scene$curve
  scene$parts <- curve_parts(take(scene$curve, 0L))
  scene
}

# The symbols of such a point, within the data and extrapolated.
bar_symbols <- c(19, 1)

# How a curve is marked where it is extrapolated: a dashed line that is this
# much thinner, in a band that is this much paler and has dotted edges.
extrapolated_width <- 0.7
extrapolated_opacity <- 0.4

guide_colour <- "grey35"
