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

#' Draw each group's stack in a panel of its own, in base graphics
#'
#' @param settings List of graphical parameters.
#' @inheritParams fit_scene
#' @noRd
draw_stacks <- function(fit, options, settings) {
  span <- own_span(with_given(fit, options$given), "cdf")
  x <- time_axis(span, fit$steps$time, fit$unit, options)
  options[c("xlim", "xmax", "corner")] <- list(x$limits, NULL, "topleft")
  draw_panels(group_labels(fit)$labels, options, settings, function(k, own) {
    fit_scene(fit[k], own)
  })
}
