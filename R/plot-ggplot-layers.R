# Layers that work whatever scales, coordinates and facets the user adds. Their
# classes are made when a plot is, because ggplot2 is only suggested.

custom_layer <- function(
  data,
  mapping = NULL,
  geom = "blank",
  stat = "identity",
  inherit = TRUE,
  style = NULL
) {
  ggplot2::layer(
    geom = geom,
    stat = stat,
    data = data,
    mapping = mapping,
    position = "identity",
    params = c(style, list(na.rm = TRUE)),
    inherit.aes = inherit,
    show.legend = FALSE
  )
}

#' Values on a scale's transformed axis, or `NA` where they have no place on it
#'
#' @param values Double.
#' @param scale A ggplot2 position scale.
#' @noRd
on_scale <- function(values, scale) {
  values <- suppressWarnings(scale_transformation(scale)$transform(values))
  replace(values, !is.finite(values), NA)
}

scale_transformation <- function(scale) {
  newer <- scale$get_transformation
  if (is.null(newer)) scale$trans else newer()
}

#' An invisible layer that stretches the axes to the scene's ranges
#'
#' @param scene List.
#' @noRd
frame_layer <- function(scene) {
  x <- scene$x$limits / scene$x$scale
  y <- scene$y$limits / scene$y$scale
  # Unless the user chose the end, a facet with a free scale may have its own.
  x[2L] <- if (scene$x$chosen || nrow(scene$curve) == 0L) x[2L] else x[1L]
  stat <- ggplot2::ggproto(
    "StatFrame",
    ggplot2::Stat,
    optional_aes = c("x", "y"),
    compute_panel = function(data, scales) {
      data <- data[c(1L, 1L), , drop = FALSE]
      data$x <- on_scale(x, scales$x)
      data$y <- on_scale(y, scales$y)
      data
    }
  )
  # No column may have the name of a grouping variable, or a facet would use it.
  custom_layer(
    data.frame(.time = scene$x$limits[2L] / scene$x$scale, .estimate = y[2L]),
    ggplot2::aes(.data$.time, .data$.estimate),
    stat = stat,
    inherit = FALSE
  )
}

#' Coordinates that hold the vertical axis to the scene's range
#'
#' They give way to limits that the user sets on the scale, and use the range
#' for a logarithmic axis if the user's scale has no place for zero.
#'
#' @param scene List.
#' @noRd
zoom_coord <- function(scene) {
  clip <- is.null(scene$side)
  ggplot2::ggproto(
    NULL,
    ggplot2::coord_cartesian(default = TRUE, clip = if (clip) "on" else "off"),
    setup_panel_params = function(scale_x, scale_y, params = list()) {
      y <- members_axis(scene, scale_y$members)
      limits <- y$limits / y$scale
      if (anyNA(on_scale(limits, scale_y))) {
        limits <- y$log_limits / y$scale
      }
      # A reversed scale needs them in its own order.
      limits <- limits[order(on_scale(limits, scale_y))]
      coord <- ggplot2::coord_cartesian(
        ylim = if (is.null(scale_y$limits)) limits
      )
      coord$setup_panel_params(scale_x, scale_y, params)
    }
  )
}

#' The vertical axis of a facet with a free scale, or else the scene's
#'
#' @param scene List.
#' @param members Numeric or `NULL`: the curves that are drawn on the scale.
#' @noRd
members_axis <- function(scene, members) {
  y <- scene$y
  curve <- take(scene$curve, scene$curve$group %in% members)
  if (is.null(y$values) || nrow(curve) %in% c(0L, nrow(scene$curve))) {
    return(y)
  }
  # A free axis of probabilities need not run from 0 to 1.
  values <- if (y$values == "probability" && !y$log) "contrast" else y$values
  options <- list(log = c(y = y$log), percent = FALSE)
  value_axis(curve, values, "", scene$reference, scene$x, options)
}

#' Lines from both axes to each point
#'
#' @param data Data frame, from `layer_table()`.
#' @param ... Ignored.
#' @noRd
guide_layer <- function(data, ...) {
  geom <- ggplot2::ggproto(
    "GeomGuide",
    ggplot2::GeomSegment,
    required_aes = c("x", "y"),
    # The scales have done their work, so -Inf is the edge on any of them.
    setup_data = function(data, params) {
      data[c("xend", "yend")] <- data[c("x", "y")]
      rbind(replace(data, "x", -Inf), replace(data, "y", -Inf))
    }
  )
  style <- list(colour = guide_colour, linetype = 2, linewidth = 0.35)
  custom_layer(data, geom = geom, style = style)
}

#' A layer that finds which curves are in each panel, and draws their note
#'
#' Its built data give the risk table each `member` of a panel, and its colour.
#' Each vertical scale is told its `members`.
#'
#' @param scene List.
#' @noRd
member_layer <- function(scene) {
  note <- scene$note
  # Every curve is a member of some panel, even if none of it is in view.
  table <- new_table(list(group = seq_along(scene$labels)))
  table[c("time", "estimate")] <- NA_real_
  if (!is.null(note)) {
    table <- rbind(table, occupied(scene)[names(table)])
  }
  geom <- ggplot2::ggproto(
    "GeomPanelNote",
    ggplot2::Geom,
    required_aes = c("x", "y", "member"),
    handle_na = function(data, params) data,
    draw_panel = function(data, panel_params, coord) {
      text <- note(sort(unique(data$member)))
      if (is.null(text)) {
        return(grid::nullGrob())
      }
      places <- coord$transform(data, panel_params)
      curve <- list(group = data$member, time = places$x, estimate = places$y)
      at_drawing(note_grob, text, curve)
    }
  )
  stat <- ggplot2::ggproto(
    "StatMember",
    ggplot2::StatIdentity,
    optional_aes = "member",
    compute_layer = function(data, params, layout) {
      for (own in split(data, data$PANEL, drop = TRUE)) {
        scale <- layout$get_scales(own$PANEL[1L])$y
        scale$members <- union(scale$members, own$member)
      }
      data
    }
  )
  mapping <- ggplot2::aes(member = .data$.group)
  # Converters such as plotly know that a blank layer draws nothing.
  geom <- if (is.null(note)) "blank" else geom
  custom_layer(layer_table(table, scene), mapping, geom, stat)
}

#' A grob that is made when it is drawn, and so knows how much room it has
#'
#' @param make Function that gives a grob.
#' @param ... Its arguments.
#' @noRd
at_drawing <- function(make, ...) {
  arguments <- list(...)
  grid::delayGrob(
    do.call(make, arguments),
    list(make = make, arguments = arguments)
  )
}

#' The width and height of the current viewport, in points
#' @noRd
viewport_points <- function() {
  whole <- grid::unit(1, "npc")
  c(
    grid::convertWidth(whole, "pt", TRUE),
    grid::convertHeight(whole, "pt", TRUE)
  )
}

#' @param text String.
#' @param curve A polyline, in shares of the panel.
#' @noRd
note_grob <- function(text, curve) {
  room <- viewport_points()
  margin <- 6
  extent <- c(character_width * label_width(text), 1.2 * label_lines(text))
  size <- min(9.5, max((room[1L] - 2 * margin) / extent[1L], least_font_size))
  box <- (extent * size + 2 * margin) / room
  anchor <- anchors[[freest_corner(curve, note_corners, box)]]
  place <- anchor + (1 - 2 * anchor) * margin / room
  grid::textGrob(
    text,
    place[1L],
    place[2L],
    hjust = anchor[1L],
    vjust = anchor[2L],
    gp = grid::gpar(fontsize = size, lineheight = 1.1)
  )
}
