# Stacked incidences. Each cause's area is the band of its curve.

stack_opacity <- 0.55

#' @inheritParams fit_lines
#' @noRd
stack_scene <- function(fit, causes, type, x, options) {
  check_stack_options(type, options)
  options[c("conf.int", "steps", "mark.time")] <- list(TRUE, FALSE, FALSE)
  curve <- fit_lines(fit, causes, type, x, options)$curve
  # The curves of one stratum have the same times.
  place <- (curve$group - 1L) %% length(causes) + 1L
  height <- 0
  for (k in seq_along(causes)) {
    curve$conf.low[place == k] <- height
    height <- height + curve$estimate[place == k]
    curve$estimate[place == k] <- curve$conf.high[place == k] <- height
  }
  # Every panel has the same key, which is that of the causes.
  panels <- length(fit$strata)
  key <- group_labels(list(strata = causes, groups = list(cause = causes)))
  key <- with_own_labels(key, options)
  key$labels <- rep(key$labels, panels)
  key$groups <- curve_key(fit, causes)$groups
  if (panels > 1L) {
    titles <- group_labels(fit)$labels
    key$groups$.panel <- rep(factor(titles, titles), each = length(causes))
  }
  options["legend.labs"] <- list(NULL)
  options[c("col", "lty", "lwd")] <- line_style(length(causes), options)
  risk <- risk_table(fit, options, causes)
  if (!is.null(risk)) {
    risk$keyed <- FALSE
  }
  new_scene(
    curve,
    key,
    options,
    x,
    axis_title(fit, type, causes),
    "probability",
    opacity = stack_opacity,
    risk = risk
  )
}

#' @inheritParams fit_lines
#' @noRd
check_stack_options <- function(type, options) {
  if (type != "cdf") {
    abort(
      "`stacked` needs a plot of the incidences, which add up, and not of ",
      "`type = \"",
      type,
      "\"`. Drop one of the two."
    )
  }
  asked <- c(
    pval = !isFALSE(options$pval),
    guide.median = options$guide.median,
    guide.time = length(options$guide.time) > 0L
  )
  if (any(asked)) {
    abort(
      "`",
      names(which(asked))[1L],
      "` does not go with `stacked = TRUE`. Drop one of the two."
    )
  }
}

# More panels than this are too small to read.
max_stacks <- 12L

#' Draw each group's stack in a panel of its own, in base graphics
#'
#' The panels fill the user's own layout, if there is one.
#'
#' @param settings List of graphical parameters.
#' @inheritParams fit_scene
#' @noRd
draw_stacks <- function(fit, options, settings) {
  count <- length(fit$strata)
  if (count > max_stacks) {
    abort(
      "`stacked` draws a panel for each group, up to ",
      max_stacks,
      ", and the fit has ",
      big(count),
      ". Pick some with `fit[i]`."
    )
  }
  span <- own_span(with_given(fit, options$given), "cdf")
  x <- time_axis(span, fit$steps$time, fit$unit, options)
  options[c("xlim", "xmax")] <- list(x$limits, NULL)
  titles <- group_labels(fit)$labels
  # A legend above one panel would make it shorter than the others.
  place <- if (isTRUE(options$legend)) "topleft" else options$legend
  scenes <- lapply(seq_len(count), function(k) {
    options$legend <- if (k == 1L) place else FALSE
    options$main <- if (is.language(options$main)) {
      bquote(.(as.expression(options$main)[[1L]]) * ":" ~ .(titles[k]))
    } else {
      paste(c(options$main, titles[k]), collapse = ": ")
    }
    fit_scene(fit[k], options)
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
