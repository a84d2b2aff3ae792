# More panels than this are too small to read.
max_panels <- 12L

#' Draw several scenes side by side, in the user's own layout if there is one
#'
#' @param titles Character: a title for each panel.
#' @param options List, from `plot_options()`.
#' @param settings List of graphical parameters.
#' @param make Function: gives the scene of a panel's number and options.
#' @noRd
draw_panels <- function(titles, options, settings, make) {
  count <- length(titles)
  if (count > max_panels) {
    abort(
      "This plot has a panel for each group, up to ",
      max_panels,
      ", and there are ",
      big(count),
      ". Pick some with `fit[i]`, or some rows of a table."
    )
  }
  # A legend above one panel would make it shorter than the others.
  place <- if (isTRUE(options$legend)) options$corner else options$legend
  scenes <- lapply(seq_len(count), function(k) {
    options$legend <- if (k == 1L) place %||% "topright" else FALSE
    options$main <- if (is.language(options$main)) {
      bquote(.(as.expression(options$main)[[1L]]) * ":" ~ .(titles[k]))
    } else {
      paste(c(options$main, titles[k]), collapse = ": ")
    }
    make(k, options)
  })
  if (all(graphics::par("mfrow") == 1L)) {
    # Setting the layout resets the size of text, which is put back after it.
    before <- graphics::par("mfrow", "cex", "mex")
    on.exit(graphics::par(before))
    graphics::par(mfrow = rev(grDevices::n2mfrow(count)))
  }
  for (scene in scenes) {
    draw_scene(scene, settings)
  }
}

#' Add a scene's curves to the plot that is open
#'
#' @inheritParams draw_panels
#' @param make Function: gives the scene of the options.
#' @noRd
add_scene <- function(options, make) {
  if (grDevices::dev.cur() == 1L) {
    abort("There is no plot to add lines to. Call `plot()` first.")
  }
  options$log[] <- unlist(graphics::par("xlog", "ylog"))
  options$ylim <- sort(graphics::grconvertY(0:1, "npc"))
  scene <- make(options)
  explaining(draw_curves(scene), "Could not draw")
}
