# Draws a scene with ggplot2. Its data are in the units that the axes read, so
# that a scale which the user adds cannot change their meaning.

# `.data` is the pronoun that ggplot2 supplies inside `aes()`.
utils::globalVariables(".data")

# The `linewidth` that looks like `lwd = 1`.
linewidth_per_lwd <- 0.4

is_ggplot2_since <- function(version) {
  package_version(getNamespaceVersion("ggplot2")) >= version
}

#' @param scene List, from `new_scene()`.
#' @noRd
scene_ggplot <- function(scene) {
  mapping <- ggplot2::aes(.data$time, .data$estimate, colour = .data$strata)
  plot <- ggplot2::ggplot(layer_table(scene$curve, scene), mapping)
  kept <- c("labels", "title", "groups", "style", "x", "risk", "side")
  attr(plot, "scene") <- scene[intersect(kept, names(scene))]
  class(plot) <- c("saddlesurv_plot", class(plot))
  plot +
    curve_layers(scene) +
    member_layer(scene) +
    frame_layer(scene) +
    curve_scales(scene) +
    axis_scale(scene$x, ggplot2::scale_x_continuous, ggplot2::scale_x_log10) +
    axis_scale(scene$y, ggplot2::scale_y_continuous, ggplot2::scale_y_log10) +
    zoom_coord(scene) +
    (if (!is.null(scene$groups$.panel)) ggplot2::facet_wrap(".panel")) +
    ggplot2::labs(x = scene$x$title, y = scene$y$title, title = scene$main) +
    plot_theme() +
    legend_theme(scene) +
    if (!is.null(scene$spans)) span_layers(scene)
}

#' A polyline as a layer's data: rescaled, with the variables for facets
#'
#' @param table A polyline.
#' @param scene List.
#' @noRd
layer_table <- function(table, scene) {
  values <- intersect(value_columns, names(table))
  table[values] <- lapply(table[values], `/`, scene$y$scale)
  table$time <- table$time / scene$x$scale
  table$strata <- factor(scene$labels[table$group], unique(scene$labels))
  # A grouping variable may have the name of one of the columns for bookkeeping.
  kept <- intersect(c("group", "piece"), names(table))
  table[paste0(".", kept)] <- table[kept]
  extra <- setdiff(names(scene$groups), c(setdiff(names(table), kept), "", NA))
  table[extra] <- lapply(scene$groups[extra], `[`, table$.group)
  table
}

curve_layers <- function(scene) {
  parts <- scene$parts
  layer <- function(geom, table, ..., legend = FALSE) {
    if (NROW(table) > 0L) {
      data <- layer_table(table, scene)
      geom(data = data, ..., na.rm = TRUE, show.legend = legend)
    }
  }
  path <- function(table, ...) {
    layer(ggplot2::geom_path, table, ggplot2::aes(group = .data$.piece), ...)
  }
  band <- function(table, alpha) {
    mapping <- ggplot2::aes(
      ymin = .data$conf.low,
      ymax = .data$conf.high,
      group = .data$.piece,
      # So that the bands follow any scale that the user gives the lines.
      fill = ggplot2::after_scale(.data$colour)
    )
    layer(ggplot2::geom_ribbon, table, mapping, linetype = 0, alpha = alpha)
  }
  # A line type or width is mapped only if the curves differ in it.
  style <- line_aesthetics(scene$style)
  varies <- lengths(lapply(style, unique)) > 1L
  mapping <- ggplot2::aes(
    group = .data$.piece,
    linetype = .data$strata,
    linewidth = .data$strata
  )
  main <- c(
    list(ggplot2::geom_path, parts$line, mapping[c(TRUE, varies)], legend = NA),
    lapply(style[!varies], `[`, 1L)
  )
  list(
    band(parts$band, scene$opacity),
    band(parts$band_beyond, scene$opacity * extrapolated_opacity),
    lapply(
      band_edges(parts$band_beyond),
      path,
      linetype = "dotted",
      linewidth = 0.35,
      alpha = 0.65
    ),
    lapply(scene$reference / scene$y$scale, function(level) {
      ggplot2::geom_hline(
        yintercept = level,
        colour = guide_colour,
        linewidth = 0.35
      )
    }),
    layer(guide_layer, scene$guides),
    path(pieces(scene$beneath), linewidth = 0.35, alpha = 0.65),
    lapply(lapply(scene$outline, pieces), path, linetype = "dotted"),
    layer(ggplot2::geom_point, scene$marks, shape = 3, size = 1.2),
    layer(
      ggplot2::geom_linerange,
      scene$bars,
      ggplot2::aes(ymin = .data$conf.low, ymax = .data$conf.high),
      linewidth = mean(style$linewidth)
    ),
    lapply(c(FALSE, TRUE), function(beyond) {
      layer(
        ggplot2::geom_point,
        scene$bars[scene$bars$extrapolated == beyond, ],
        shape = bar_symbols[beyond + 1L],
        size = 2.2,
        legend = if (beyond == all(scene$bars$extrapolated)) NA else FALSE
      )
    }),
    do.call(layer, main),
    path(
      parts$line_beyond,
      linewidth = mean(style$linewidth) * extrapolated_width,
      linetype = "dashed",
      legend = if (nrow(parts$line) > 0L) FALSE else NA
    )
  )
}

line_aesthetics <- function(style) {
  list(linetype = style$lty, linewidth = style$lwd * linewidth_per_lwd)
}

curve_scales <- function(scene) {
  values <- c(list(colour = scene$style$col), line_aesthetics(scene$style))
  values <- lapply(values, `[`, !duplicated(scene$labels))
  mapped <- names(values) == "colour" | lengths(lapply(values, unique)) > 1L
  values <- values[mapped]
  scale <- function(aesthetic) {
    ggplot2::scale_discrete_manual(
      aesthetic,
      values = values[[aesthetic]],
      labels = legend_wrapper(scene[c("title", "risk")], legend_place(scene)),
      drop = FALSE,
      guide = if (isFALSE(scene$legend)) "none" else "legend"
    )
  }
  titles <- lapply(values, function(value) scene$title)
  c(lapply(names(values), scale), list(do.call(ggplot2::labs, titles, TRUE)))
}

#' A scale for an axis, only if it needs one, so that the user's can be added
#'
#' @param axis List.
#' @param linear,logarithmic Functions: ggplot2's scales for it.
#' @noRd
axis_scale <- function(axis, linear, logarithmic) {
  if (axis$log) {
    logarithmic(
      breaks = axis$breaks %||% function(ends) round_ticks(ends, TRUE),
      labels = function(at) tick_text(at, axis)
    )
  } else if (axis$percent) {
    linear(labels = function(at) tick_text(at, axis))
  } else if (!is.null(axis$dates)) {
    linear(breaks = axis$breaks, labels = function(at) tick_text(at, axis))
  } else if (!is.null(axis$breaks)) {
    linear(breaks = axis$breaks)
  }
}

plot_theme <- function() {
  ggplot2::theme_bw() +
    ggplot2::theme(
      legend.position = "top",
      panel.grid.minor = ggplot2::element_blank()
    )
}

#' The legend's place: a name in `anchors`, of which a side is outside the panel
#'
#' @param scene List.
#' @noRd
legend_place <- function(scene) {
  if (is.character(scene$legend)) {
    scene$legend
  } else if (length(unique(scene$labels)) > max_distinct_colours) {
    "right"
  } else {
    "top"
  }
}

legend_theme <- function(scene) {
  legend <- legend_place(scene)
  gap <- if (length(unique(scene$labels)) > max_distinct_colours) 0.5 else 2
  margin <- ggplot2::margin(gap, 3, gap, 3)
  compact <- ggplot2::theme(
    legend.key.height = grid::unit(0.8, "lines"),
    legend.text = ggplot2::element_text(margin = margin),
    legend.margin = ggplot2::margin(2, 2, 2, 2)
  )
  if (legend %in% c("top", "bottom", "left", "right")) {
    return(compact + ggplot2::theme(legend.position = legend))
  }
  anchor <- anchors[[legend]]
  place <- 0.02 + 0.96 * anchor
  inside <- if (is_ggplot2_since("3.5.0")) {
    list(legend.position = "inside", legend.position.inside = place)
  } else {
    list(legend.position = place)
  }
  inside$legend.justification <- anchor
  compact + do.call(ggplot2::theme, inside)
}
