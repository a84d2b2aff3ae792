# The parts of a scene that a forest needs, in base graphics and in ggplot2.
#
#   spans    points with level bars: `group`, `time`, `estimate` (the height),
#            `from`, `to` and `size`
#   upright  the places of a solid vertical line, and of a dotted one
#   side     a table to the left of the panel: `text`, `column`, `estimate`,
#            `bold` and `indent`

#' Spans within an axis, with a flag at each end that was cut
#'
#' @param spans Data frame.
#' @param limits Double: the axis' range.
#' @noRd
cut_spans <- function(spans, limits) {
  spans$cut.from <- spans$from < limits[1L]
  spans$cut.to <- spans$to > limits[2L]
  for (end in c("from", "to")) {
    spans[[end]] <- pmin(pmax(spans[[end]], limits[1L]), limits[2L])
  }
  spans$time[!is_within(spans$time, limits)] <- NA
  spans
}

#' @inheritParams cut_spans
#' @noRd
uncut_spans <- function(spans) {
  take(spans, which(!spans$cut.from & !spans$cut.to))
}

#' The bars that need an arrow, each running towards it
#'
#' @inheritParams cut_spans
#' @noRd
span_arrows <- function(spans) {
  left <- take(spans, which(spans$cut.from))
  left[c("from", "to")] <- left[c("to", "from")]
  arrows <- rbind(left, take(spans, which(spans$cut.to)))
  take(arrows, arrows$from != arrows$to)
}

#' Where a side table's cells stand, in ems to the left of the panel
#'
#' The first column is set to the left, and the others are centred.
#'
#' @param side Data frame.
#' @return The same, with each cell's `offset` and `hjust`, and the whole
#'   `width` as an attribute.
#' @noRd
side_layout <- function(side) {
  ems <- character_width *
    vapply(side$text, label_width, 0) *
    (1 + 0.18 * side$bold)
  widths <- c(tapply(ems + side$indent, side$column, max)) + 1.3
  starts <- rev(cumsum(rev(widths)))
  side$hjust <- 0.5 * (side$column > 1L)
  side$offset <- (starts - widths / 2 * (seq_along(widths) > 1L))[side$column] -
    side$indent
  structure(side, width = sum(widths) + 1)
}

#' The size of its font in points
#'
#' @param side Data frame, from `side_layout()`.
#' @param room Double: the width of the page and the height of the panel, in
#'   inches.
#' @param most Number.
#' @noRd
side_font_size <- function(side, room, most) {
  fitting <- 72 *
    room *
    c(0.66, 0.8) /
    c(attr(side, "width"), 2 + diff(range(side$estimate)))
  max(min(most, fitting), least_font_size)
}

#' @param scene List.
#' @return `NULL`, or the list of its `cells`, `size` and `width` in inches.
#' @noRd
plan_side <- function(scene) {
  if (!is.null(scene$side)) {
    cells <- side_layout(scene$side)
    room <- c(graphics::par("fin")[1L], graphics::par("pin")[2L])
    size <- side_font_size(cells, room, 0.85 * font_size())
    list(cells = cells, size = size, width = attr(cells, "width") * size / 72)
  }
}

#' @param scene List.
#' @param panel List, from `open_panel()`.
#' @noRd
draw_spans <- function(scene, panel) {
  graphics::abline(v = scene$upright, col = guide_colour, lty = c(1, 3))
  bars <- function(draw, spans, ...) {
    style <- lapply(scene$style, `[`, spans$group)
    ends <- unname(spans[c("from", "estimate", "to", "estimate")])
    do.call(draw, c(ends, style, list(...)))
  }
  spans <- scene$spans
  bars(graphics::segments, uncut_spans(spans))
  bars(graphics::arrows, span_arrows(spans), length = 0.05)
  colours <- scene$style$col[spans$group]
  graphics::points(
    spans$time,
    spans$estimate,
    pch = 15,
    cex = spans$size,
    col = colours
  )
  side <- panel$side
  for (cells in split(side$cells, side$cells$hjust)) {
    graphics::text(
      from_share(-cells$offset * side$size / 72 / panel$size[1L], panel$x),
      cells$estimate,
      cells$text,
      adj = c(cells$hjust[1L], 0.5),
      font = 1L + cells$bold,
      cex = side$size / font_size(),
      xpd = NA
    )
  }
}

#' @param scene List.
#' @noRd
span_layers <- function(scene) {
  bars <- function(spans, ...) {
    mapping <- ggplot2::aes(.data$from, xend = .data$to, yend = .data$estimate)
    style <- line_aesthetics(scene$style)
    if (nrow(spans) > 0L) {
      ggplot2::geom_segment(
        mapping,
        layer_table(spans, scene),
        linewidth = mean(style$linewidth),
        na.rm = TRUE,
        ...
      )
    }
  }
  shown <- which(!is.na(scene$upright))
  list(
    lapply(shown, function(k) {
      ggplot2::geom_vline(
        xintercept = scene$upright[k],
        linetype = c("solid", "dotted")[k],
        colour = guide_colour,
        linewidth = 0.35
      )
    }),
    bars(uncut_spans(scene$spans)),
    bars(
      span_arrows(scene$spans),
      arrow = grid::arrow(length = grid::unit(4, "pt"))
    ),
    ggplot2::geom_point(
      ggplot2::aes(size = I(2 * .data$size)),
      layer_table(scene$spans, scene),
      shape = 15,
      na.rm = TRUE
    ),
    side_layer(scene)
  )
}

#' A layer that writes a side table in the plot's left margin
#'
#' @param scene List.
#' @noRd
side_layer <- function(scene) {
  cells <- side_layout(scene$side)
  geom <- ggplot2::ggproto(
    "GeomSideTable",
    ggplot2::Geom,
    required_aes = "y",
    draw_panel = function(data, panel_params, coord) {
      size <- page_font_size(cells)
      grid::textGrob(
        cells$text,
        grid::unit(-cells$offset * size, "pt"),
        coord$transform(data, panel_params)$y,
        hjust = cells$hjust,
        gp = grid::gpar(
          fontsize = size,
          fontface = 1L + cells$bold,
          lineheight = 0.95
        )
      )
    }
  )
  blank <- ggplot2::element_blank()
  list(
    custom_layer(
      cells["estimate"],
      ggplot2::aes(y = .data$estimate),
      geom,
      inherit = FALSE
    ),
    ggplot2::theme(
      plot.title.position = "plot",
      axis.line.x = ggplot2::element_line(),
      panel.border = blank,
      panel.grid.major = blank
    )
  )
}

#' @inheritParams side_font_size
#' @noRd
page_font_size <- function(side) {
  side_font_size(side, page_size() - 0:1, small_font_size)
}

#' The margin for a side table, which is set last so that no theme can undo it
#'
#' @param scene List.
#' @noRd
side_margin <- function(scene) {
  if (!is.null(scene$side)) {
    cells <- side_layout(scene$side)
    left <- attr(cells, "width") * page_font_size(cells)
    ggplot2::theme(
      plot.margin = ggplot2::margin(5.5, 10, 5.5, left),
      axis.title.y = ggplot2::element_blank()
    )
  }
}
