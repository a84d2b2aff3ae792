# Draws a scene in base graphics. User coordinates are in the fit's own units,
# whatever the axes read, so `lines()` and `abline()` add to any plot alike.

# Upright numbers and closer titles, unless the user has changed R's defaults.
house_style <- list(
  las = list(default = 0L, ours = 1L),
  mgp = list(default = c(3, 1, 0), ours = c(2.1, 0.7, 0)),
  tcl = list(default = -0.5, ours = -0.35)
)

#' @param scene List, from `new_scene()`.
#' @param settings List of graphical parameters.
#' @noRd
draw_scene <- function(scene, settings) {
  for (name in setdiff(names(house_style), names(settings))) {
    if (all(graphics::par(name) == house_style[[name]]$default)) {
      settings[[name]] <- house_style[[name]]$ours
    }
  }
  before <- explaining(graphics::par(settings), "Could not set the parameters")
  on.exit(graphics::par(before))
  explaining(
    {
      panel <- open_panel(scene)
      clip_to(panel)
      draw_curves(scene)
      if (!is.null(scene$spans)) {
        draw_spans(scene, panel)
      }
      draw_key(scene, panel)
      draw_axes(scene, panel)
      if (!is.null(panel$table)) {
        draw_risk_table(scene, panel)
      }
      # Drawing in the margins undoes the clipping, which the user's additions
      # need.
      clip_to(panel)
    },
    "Could not draw the plot"
  )
}

#' Start a plot, leaving room for a risk table and a legend
#'
#' The room is taken inside the plot region and not from the margins. So `par()`
#' is untouched, and later calls such as `lines()` land in the right place.
#'
#' @param scene List.
#' @return A list: the panel's axes `x` and `y`, with their `ticks`; its `size`,
#'   and the `inset` taken to its left and below, in inches; the margin lines of
#'   the axes' `titles`; and the plans of the `table`, the `side` table and the
#'   `legend`.
#' @noRd
open_panel <- function(scene) {
  graphics::plot.new()
  line <- margin_line()
  region <- graphics::par("pin")
  with_ticks <- function(axis, count) {
    axis <- padded(axis)
    ends <- axis$limits / axis$scale
    at <- axis$breaks %||% round_ticks(ends, axis$log, count)
    c(axis, list(ticks = at * axis$scale, text = tick_text(at, axis)))
  }
  # A narrow panel has room for fewer numbers.
  count <- min(max(region[1L] %/% (3.5 * line), 2), 5)
  panel <- list(x = with_ticks(scene$x, count), y = with_ticks(scene$y, 5))
  margins <- graphics::par("mai")
  mgp <- graphics::par("mgp")
  numbers <- if (graphics::par("las") %in% 1:2) {
    max(graphics::strwidth(panel$y$text, "in", graphics::par("cex.axis")), 0)
  }
  panel$titles <- c(mgp[1L], max(mgp[1L], mgp[2L] + numbers / line + 0.6))
  panel$table <- plan_risk_table(scene, panel$x$ticks)
  panel$side <- plan_side(scene)
  needed <- c(
    max(panel$table$width, panel$side$width, (panel$titles[2L] + 1.2) * line),
    max(panel$table$depth, 0)
  )
  panel$inset <- pmin(pmax(needed - margins[2:1], 0), 0.65 * region)
  panel$size <- region - panel$inset
  panel$legend <- plan_legend(scene, panel)
  above <- min(max(panel$legend$inset, 0), 0.4 * panel$size[2L])
  panel$size[2L] <- panel$size[2L] - above
  graphics::plot.window(
    from_share(c(-panel$inset[1L] / panel$size[1L], 1), panel$x),
    from_share(0:1 + c(-panel$inset[2L], above) / panel$size[2L], panel$y),
    log = paste(c("x", "y")[c(panel$x$log, panel$y$log)], collapse = ""),
    xaxs = "i",
    yaxs = "i"
  )
  panel
}

#' The height of a margin line in inches, and the size of text in points
#' @noRd
margin_line <- function() {
  graphics::par("cin")[2L] * graphics::par("cex") * graphics::par("mex")
}

font_size <- function() graphics::par("ps") * graphics::par("cex")

clip_to <- function(panel) {
  # R resets the clipping when it next draws with another `xpd`, so it draws
  # first.
  graphics::points(NA, NA)
  do.call(graphics::clip, as.list(c(panel$x$limits, panel$y$limits)))
}

draw_axes <- function(scene, panel) {
  x <- panel$x
  y <- panel$y
  graphics::axis(1L, x$ticks, x$text, pos = y$limits[1L])
  # An axis with no ticks is not drawn.
  corners <- if (length(y$ticks) > 0L) 1:3 else 2:3
  graphics::axis(2L, y$ticks, y$text, pos = x$limits[1L])
  if (graphics::par("bty") != "n") {
    across <- x$limits[c(1, 1, 2)[corners]]
    graphics::lines(across, y$limits[c(2, 1, 1)[corners]], xpd = NA)
  }
  for (side in 1:2) {
    graphics::mtext(
      panel[[side]]$title,
      side,
      line = panel$titles[side] - rev(panel$inset)[side] / margin_line(),
      at = from_share(0.5, panel[[side]]),
      las = 0,
      cex = graphics::par("cex") * graphics::par("cex.lab"),
      col = graphics::par("col.lab"),
      font = graphics::par("font.lab")
    )
  }
  graphics::title(main = scene$main)
}

draw_curves <- function(scene) {
  style <- scene$style
  parts <- scene$parts
  each_piece <- function(table, draw) {
    for (own in if (NROW(table) > 0L) split(table, table$piece)) {
      draw(own, own$group[1L])
    }
  }
  line <- function(table, lty = style$lty, lwd = style$lwd, alpha = 1) {
    each_piece(table, function(own, k) {
      graphics::lines(
        own$time,
        own$estimate,
        col = grDevices::adjustcolor(style$col[k], alpha),
        lty = rep_len(lty, k)[k],
        lwd = rep_len(lwd, k)[k]
      )
    })
  }
  band <- function(table, alpha) {
    each_piece(table, function(own, k) {
      graphics::polygon(
        c(own$time, rev(own$time)),
        c(own$conf.low, rev(own$conf.high)),
        col = grDevices::adjustcolor(style$col[k], alpha),
        border = NA
      )
    })
  }
  band(parts$band, scene$opacity)
  band(parts$band_beyond, scene$opacity * extrapolated_opacity)
  lapply(band_edges(parts$band_beyond), line, lty = 3, lwd = 1, alpha = 0.65)
  graphics::abline(h = scene$reference, col = guide_colour)
  draw_guides(scene$guides)
  line(pieces(scene$beneath), lty = 1, lwd = 1, alpha = 0.65)
  lapply(lapply(scene$outline, pieces), line, lty = 3, lwd = 1.5)
  graphics::points(
    scene$marks$time,
    scene$marks$estimate,
    pch = 3,
    cex = 0.6,
    col = style$col[scene$marks$group]
  )
  draw_bars(scene$bars, style)
  line(parts$line)
  line(parts$line_beyond, lty = 2, lwd = style$lwd * extrapolated_width)
}

#' @param bars A polyline with limits, or `NULL`.
#' @param style List, from `line_style()`.
#' @noRd
draw_bars <- function(bars, style) {
  if (NROW(bars) > 0L) {
    own <- lapply(style, `[`, bars$group)
    ends <- list(bars$time, bars$conf.low, bars$time, bars$conf.high)
    do.call(graphics::segments, c(ends, own))
    symbols <- bar_symbols[bars$extrapolated + 1L]
    graphics::points(bars$time, bars$estimate, pch = symbols, col = own$col)
  }
}

#' Join points to both axes
#'
#' The lines start at the axes, so that the dashes of those that overlap agree.
#'
#' @param points Data frame of `time` and `estimate`, or `NULL`.
#' @noRd
draw_guides <- function(points) {
  if (NROW(points) > 0L) {
    count <- nrow(points)
    graphics::segments(
      c(rep(graphics::grconvertX(0, "npc"), count), points$time),
      c(points$estimate, rep(graphics::grconvertY(0, "npc"), count)),
      points$time,
      points$estimate,
      col = guide_colour,
      lty = 2
    )
  }
}
