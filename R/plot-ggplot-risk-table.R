# Adds each panel's risk table to a plot that ggplot2 has laid out. patchwork
# and cowplot rely on the number of rows and columns in that layout, so the
# tables go into existing ones, which are only made larger.

#' @param layout A gtable: the plot.
#' @param built The built plot.
#' @param scene List.
#' @noRd
add_risk_tables <- function(layout, built, scene) {
  members <- Find(function(data) "member" %in% names(data), built$data)
  font <- theme_font("axis.text", whole_theme(built$plot))
  font$col <- theme_ink(whole_theme(built$plot))
  cells <- layout$layout[startsWith(layout$layout$name, "panel"), ]
  tops <- sort(unique(cells$t))
  lefts <- sort(unique(cells$l))
  panels <- built$layout$layout
  panels <- panels[panels$PANEL %in% members$PANEL, ]
  width <- risk_label_width(page_size()[1L] / length(lefts), font$fontsize)
  tables <- lapply(as.integer(panels$PANEL), function(panel) {
    own <- members[members$PANEL == panel, ]
    panel_risk_table(built, panel, own[!duplicated(own$member), ], scene, width)
  })
  for (column in unique(panels$COL)) {
    needed <- lapply(tables[panels$COL == column], risk_label_room, font)
    at <- if (column > 1L) {
      free_line(layout$layout$l, layout$layout$r, lefts[column - 1:0])
    } else if (length(tops) > 1L) {
      # The axis' title must stand clear of the tables between the panels.
      layout$layout$r[layout$layout$name == "ylab-l"] + 1L
    } else {
      1L
    }
    layout <- widen(layout, at, lefts[column], max(unlist(needed)))
  }
  for (row in unique(panels$ROW)) {
    own <- which(panels$ROW == row)
    lines <- max(vapply(tables[own], `[[`, 0, "lines"))
    at <- if (row < length(tops)) {
      free_line(layout$layout$t, layout$layout$b, tops[row + 0:1])
    } else {
      layout$layout$t[layout$layout$name == "caption"]
    }
    # Whatever the row held stays at its foot.
    foot <- layout$heights[at]
    for (k in which(layout$layout$t == at & layout$layout$b == at)) {
      place <- grid::viewport(y = 0, height = foot, just = "bottom")
      layout$grobs[[k]] <- grid::grobTree(layout$grobs[[k]], vp = place)
    }
    top <- axis_overhang(layout, tops[row], at)
    # The tables take less than half of the page.
    leading <- min(
      risk_leading[["roomy"]] * font$fontsize,
      0.45 * 72 * page_size()[2L] / length(tops) / lines
    )
    layout$heights[at] <- foot + grid::unit(top + leading * lines, "pt")
    for (k in own) {
      layout <- gtable::gtable_add_grob(
        layout,
        at_drawing(risk_table_grob, tables[[k]], top, leading, font),
        at,
        lefts[panels$COL[k]],
        clip = "off",
        name = paste0("risk-table-", k)
      )
    }
  }
  layout
}

#' The spacer between two panels: the first row, or column, with nothing of its
#' own in it
#'
#' @param starts,ends Integer: the extents of the layout's grobs.
#' @param panels Integer: the two panels' rows, or columns.
#' @noRd
free_line <- function(starts, ends, panels) {
  between <- seq.int(panels[1L] + 1L, panels[2L] - 1L)
  c(setdiff(between, starts[starts == ends]), between)[1L]
}

#' Widen a column, so that there is room for labels between it and a panel
#'
#' @param layout A gtable.
#' @param at,panel Integer: the column to widen, and the panel's.
#' @param needed Number: the room, in points.
#' @noRd
widen <- function(layout, at, panel, needed) {
  # patchwork may collect the axis and its title, and their room with them.
  last <- if (at == 1L && is_composed()) at else panel - 1L
  room <- sum(layout$widths[seq.int(at, last)])
  lacking <- max(needed - grid::convertWidth(room, "pt", TRUE), 0)
  layout$widths[at] <- layout$widths[at] + grid::unit(lacking, "pt")
  layout
}

#' The points by which an axis hangs into a row of the layout
#'
#' `facet_wrap()` gives no height to the axis of a panel with a gap below it.
#'
#' @param layout A gtable.
#' @param panel,row Integer: the panel's row, and a later one.
#' @noRd
axis_overhang <- function(layout, panel, row) {
  cells <- layout$layout
  below <- startsWith(cells$name, "axis-b") & cells$t > panel & cells$t < row
  points <- function(height) grid::convertHeight(height, "pt", TRUE)
  overhang <- function(k) {
    points(grid::grobHeight(layout$grobs[[k]])) -
      points(layout$heights[cells$t[k]])
  }
  max(vapply(which(below), overhang, 0), 0)
}

#' One panel's table
#'
#' @param built The built plot.
#' @param panel Integer: the panel's number.
#' @param members Data frame: the `member` and `colour` of each curve in it.
#' @param scene List.
#' @param width Number: the most characters in a line of a label.
#' @return The list of `risk_layout()`, with the columns' `places` across the
#'   panel and the `style` of each row's key.
#' @noRd
panel_risk_table <- function(built, panel, members, scene, width) {
  ticks <- time_ticks(built$layout, panel)
  header <- if (!ticks$aligned) {
    list(
      title = if (is.character(scene$x$title)) scene$x$title else "Time",
      text = tick_text(ticks$at, scene$x)
    )
  }
  curves <- sort(members$member)
  labels <- shown_labels(built$plot$scales$get_scales("colour"), scene$labels)
  if (identical(labels, scene$labels)) {
    labels <- facet_labels(scene, curves, names(built$layout$layout))
  }
  table <- risk_layout(
    scene$risk,
    curves,
    labels,
    ticks$at * scene$x$scale,
    width,
    header
  )
  curves <- table$rows$curve[!is.na(table$rows$curve)]
  table$style <- lapply(scene$style, `[`, curves)
  table$style$col <- members$colour[match(curves, members$member)]
  c(table, list(places = ticks$places))
}

#' The curves' labels, as the user's colour scale has changed them
#'
#' @param scale A trained ggplot2 scale, or `NULL`.
#' @param labels Character.
#' @noRd
shown_labels <- function(scale, labels) {
  if (is.null(scale)) {
    return(labels)
  }
  shown <- as.character(scale$get_labels())[match(labels, scale$get_breaks())]
  # The table breaks its lines afresh.
  same <- gsub("\\s", "", shown) == gsub("\\s", "", labels)
  ifelse(is.na(shown) | same, labels, shown)
}

#' The curves' labels, without the variables that a panel's strip gives
#'
#' @param scene List.
#' @param curves Integer: those in the panel.
#' @param facets Character: names that include those of the facets' variables.
#' @noRd
facet_labels <- function(scene, curves, facets) {
  groups <- scene$groups
  same <- vapply(groups, function(x) length(unique(x[curves])) == 1L, NA)
  kept <- !(same & names(groups) %in% facets)
  labels <- scene$labels
  # Labels that the user wrote are left as they are.
  if (any(kept) && identical(labels, group_labels(scene["groups"])$labels)) {
    groups <- lapply(groups[kept], `[`, curves)
    labels[curves] <- group_labels(list(groups = groups))$labels
  }
  labels
}

#' The ticks of a panel's time axis
#'
#' @param layout The built plot's layout.
#' @param panel Integer.
#' @return A list: the numbers `at` the ticks; their `places` across the panel;
#'   and whether those are `aligned` with the axis, or only evenly spaced.
#' @noRd
time_ticks <- function(layout, panel) {
  coord <- layout$coord
  params <- layout$panel_params[[panel]]
  scale <- layout$get_scales(panel)$x
  flipped <- inherits(coord, "CoordFlip")
  cartesian <- inherits(coord, "CoordCartesian")
  axis <- if (cartesian) params[[if (flipped) "y" else "x"]] else scale
  breaks <- sort(as.double(axis$get_breaks()))
  aligned <- cartesian && !flipped && length(breaks) > 0L
  if (length(breaks) == 0L) {
    breaks <- round_ticks(scale$get_limits(), FALSE)
  }
  places <- if (aligned) {
    coord$transform(data.frame(x = breaks, y = 0), params)$x
  } else {
    (seq_along(breaks) - 0.5) / length(breaks)
  }
  at <- as.double(scale_transformation(scale)$inverse(breaks))
  shown <- order(places)[is_within(sort(places), c(-1e-9, 1 + 1e-9))]
  list(at = at[shown], places = places[shown], aligned = aligned)
}

text_width <- function(text, font) {
  widths <- lapply(text, function(one) {
    width <- grid::grobWidth(grid::textGrob(one, gp = font))
    grid::convertWidth(width, "pt", TRUE)
  })
  max(unlist(widths), 0)
}

#' The points that a table's labels and keys need to the left of its panel
#'
#' @param table List, from `panel_risk_table()`.
#' @param font A `gpar`.
#' @noRd
risk_label_room <- function(table, font) {
  first <- table$cells$text[table$cells$column == 1L]
  # The first column overhangs the panel by what the axis' margin does not hold.
  overhang <- text_width(first, font) / 2 - 150 * table$places[1L]
  # cowplot measures text on one device and draws it on another.
  1.15 * text_width(table$rows$text, font) +
    sum(risk_key * c(1, 3)) * font$fontsize +
    max(overhang, 0, na.rm = TRUE)
}

#' @inheritParams risk_label_room
#' @param top,leading Numbers: the space above the table and the height of each
#'   line, in points.
#' @noRd
risk_table_grob <- function(table, top, leading, font) {
  room <- viewport_points()
  cells <- table$cells
  places <- table$places * room[1L]
  font$fontsize <- risk_font_size(font$fontsize, leading, places, cells)
  font$lineheight <- 0.95
  points <- function(x) grid::unit(x, "pt")
  down <- function(line) points(room[2L] - top - line * leading)
  write <- function(part, x, ...) {
    grid::textGrob(part$text, points(x), down(part$line), ...)
  }
  key <- risk_key * font$fontsize
  first <- text_width(cells$text[cells$column == 1L], font)
  end <- min(places[1L] - first / 2, 0) - key[["gap"]]
  keyed <- table$rows$line[!is.na(table$rows$curve)]
  grid::grobTree(
    write(table$headings, 0, hjust = 0, gp = grid::gpar(fontface = "bold")),
    write(cells, places[cells$column]),
    write(table$rows, end - sum(key), hjust = 1),
    if (length(keyed) > 0L) {
      grid::segmentsGrob(
        points(end - key[["length"]]),
        down(keyed),
        points(end),
        down(keyed),
        gp = do.call(grid::gpar, c(table$style, lineend = "butt"))
      )
    },
    gp = font
  )
}
