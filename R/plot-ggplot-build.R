# The legend is fitted to the page, and the risk table is added, when ggplot2
# lays the plot out, which every route to a device passes through. So both
# follow whatever was added by `+`.

#' @exportS3Method ggplot2::ggplot_build
# nolint start: object_name_linter, object_length_linter.
ggplot_build.saddlesurv_plot <- function(plot, ...) {
  # nolint end
  scene <- attr(plot, "scene")
  class(plot) <- setdiff(class(plot), "saddlesurv_plot")
  # `+` would make this copy the `last_plot()`, which `ggsave()` saves.
  plot <- ggplot2::ggplot_add(legend_guides(plot, scene), plot, "guides")
  plot <- ggplot2::ggplot_add(side_margin(scene), plot, "margin")
  built <- ggplot2::ggplot_build(plot, ...)
  if (!is.null(scene$risk)) {
    attr(built, "scene") <- scene
    class(built) <- c("saddlesurv_built", class(built))
  }
  built
}

#' @exportS3Method ggplot2::ggplot_gtable
# nolint start: object_name_linter, object_length_linter.
ggplot_gtable.saddlesurv_built <- function(data) {
  # nolint end
  add_risk_tables(NextMethod(), data, attr(data, "scene"))
}

#' The page's width and height in inches, without opening a device to find them
#' @noRd
page_size <- function() {
  if (grDevices::dev.cur() == 1L) c(7, 7) else grDevices::dev.size()
}

#' Is the plot being laid out by a package that sets plots side by side?
#'
#' They build a plot as any device does, so only the call stack shows it.
#' @noRd
is_composed <- function() {
  homes <- lapply(sys.frames(), function(frame) environmentName(topenv(frame)))
  any(homes %in% c("patchwork", "cowplot", "gridExtra", "ggpubr"))
}

#' The colour of a theme's text, or failing that of its axes' text
#'
#' @param theme A complete theme.
#' @noRd
theme_ink <- function(theme) {
  elements <- c("text", "axis.title", "axis.text")
  colours <- unlist(lapply(elements, function(name) {
    text <- theme[[name]]
    if (!any(endsWith(class(text), "element_blank"))) text$colour
  }))
  # Whichever of them a dark theme changed is the lightest.
  light <- colMeans(grDevices::col2rgb(colours)) > 127
  c(colours[light], colours, "black")[1L]
}

#' A plot's theme, with the session's for whatever it leaves out
#' @noRd
whole_theme <- function(plot) ggplot2::theme_get() + plot$theme

# The size of small text in ggplot2's own themes, in points.
small_font_size <- 8.8

#' The font of a theme's element, as a `gpar`
#'
#' @param name String: the element, which may be blank.
#' @param theme A complete theme.
#' @noRd
theme_font <- function(name, theme) {
  text <- ggplot2::calc_element(name, theme)
  text <- if (!any(endsWith(class(text), "element_blank"))) text
  size <- text$size %||% small_font_size
  grid::gpar(fontsize = size, fontfamily = text$family)
}

#' The layout of a legend that is centred over the panel
#'
#' @param scene List.
#' @param labels Character: the legend's labels.
#' @param size Number: their size in points.
#' @return The list of `legend_layout()`, and whether the title goes `above`.
#' @noRd
legend_plan <- function(scene, labels, size = small_font_size) {
  labels <- as.character(labels)
  inches <- function(characters) characters * character_width * size / 72
  # A plot is not told how much of the page is its own.
  page <- page_size()[1L] / if (is_composed()) 2 else 1
  left <- if (!is.null(scene$risk)) {
    inches(min(label_width(labels), risk_label_width(page, size)) + 6)
  }
  room <- page - max(left, 0.6) - 0.1
  title <- inches(1.25 * label_width(as.character(scene$title)) + 2)
  above <- title > room / 5
  c(legend_layout(labels, room - title * !above, size), above = above)
}

#' A function that breaks a legend's labels to suit the page that they are on
#'
#' @param scene List.
#' @param place String, from `legend_place()`.
#' @noRd
legend_wrapper <- function(scene, place) {
  across <- place %in% c("top", "bottom")
  force(scene)
  function(labels) {
    wrap_labels(
      labels,
      if (across) {
        legend_plan(scene, labels)$wrap
      } else {
        risk_label_width(page_size()[1L], small_font_size)
      }
    )
  }
}

#' Guides that keep a horizontal legend on the page, unless the user set them
#'
#' @param plot A ggplot.
#' @param scene List.
#' @noRd
legend_guides <- function(plot, scene) {
  theme <- whole_theme(plot)
  across <- isTRUE(theme$legend.position %in% c("top", "bottom")) &&
    !identical(theme$legend.direction, "vertical")
  # ggplot2 keeps the user's guides in a list, which later versions wrap.
  own <- if (is.environment(plot$guides)) plot$guides$guides else plot$guides
  aesthetics <- Filter(
    function(name) identical(plot$scales$get_scales(name)$guide, "legend"),
    c("colour", "linetype", "linewidth")
  )
  if (!across || length(aesthetics) == 0L || any(aesthetics %in% names(own))) {
    return(NULL)
  }
  size <- theme_font("legend.text", theme)$fontsize
  plan <- legend_plan(scene, unique(scene$labels), size)
  title <- if (plan$above && is_ggplot2_since("3.5.0")) {
    list(theme = ggplot2::theme(legend.title.position = "top"))
  } else if (plan$above) {
    list(title.position = "top")
  }
  guide <- do.call(ggplot2::guide_legend, c(list(ncol = plan$columns), title))
  guides <- stats::setNames(rep(list(guide), length(aesthetics)), aesthetics)
  do.call(ggplot2::guides, guides)
}
