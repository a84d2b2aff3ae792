#' Plot a fit
#'
#' Draws each group's curve with its confidence band and, if asked, a risk table
#' and a log-rank test. `plot()` and `lines()` use base graphics. `autoplot()`
#' takes the same options and gives a 'ggplot2' plot; attach 'ggplot2' to use
#' it.
#'
#' A smooth curve is drawn over the steps that it came from. Where it is
#' extrapolated, outside its group's follow-up, the line is dashed and the band
#' is paler, with dotted edges. The colours of up to eight groups are Okabe and
#' Ito's, which colour-blind readers can tell apart. The default height of a
#' hazard or density plot may cut off a narrow peak, or a band where it flares.
#'
#' @section The risk table:
#' The table has a column at each tick of the time axis. The number at risk at a
#' time includes those who fail or are censored at that time, and allows for
#' delayed entry. The cumulative counts include them too, and with `given` they
#' start after that time.
#'
#' Whole-number weights are frequencies, so by default the table adds them up.
#' Under fractional weights it counts by default the rows of the data that have
#' a positive weight. The heading says which it shows. Only Kaplan-Meier steps
#' keep unweighted counts; other fits, and those saved by version 0.1.0, show
#' weighted ones. The heading says "estimated" where the counts were not
#' observed: with interval censoring, and for a `survfit` object with delayed
#' entry, which does not keep the times of entry.
#'
#' The table takes at most about half of the figure's height, and its type
#' shrinks to fit. With more than eight groups it stands in for the legend.
#'
#' @section Competing risks:
#' A fit from [surv_incidence()], smooth or not, has a curve for each group and
#' cause. By default these are the cumulative incidences; `type = "survival"`
#' gives freedom from any event, and the hazards are cause-specific. With
#' several groups and several causes, the colour tells the group and the line
#' type the cause, and `col`, `lty` and `legend.labs` may be given in the same
#' way. In 'ggplot2', `facet_wrap(~ cause)` gives each cause a panel.
#'
#' `pval` shows Gray's test of each cause's incidence. On a plot of hazards or
#' of freedom from any event, it shows the log-rank test, which compares those.
#' The cumulative events of a risk table are those of the causes shown.
#'
#' `stacked = TRUE` piles the incidences up, in a panel for each group. With
#' every cause shown, the space above the pile is freedom from any event. A
#' stack has no confidence bands, and `col` and `legend.labs` go by cause.
#'
#' @section Changing the unit of time:
#' As in [survival::plot.survfit()], `xscale` changes what the axis reads, while
#' `xmax`, `xlim` and `guide.time` stay in the unit of the data. `breaks` and
#' `ylim` are numbers as they are read on the axes; but with `percent`, a `ylim`
#' that stays under 2 is taken as proportions. A hazard or density is shown
#' per unit of the rescaled axis. What you add to a base plot, with `lines()` or
#' [abline()], is in the unit of the data; what you add to a ggplot is in the
#' unit of the axis.
#'
#' @section With ggplot2:
#' The plot takes `+` and `ggsave()` as any other does, and can be combined with
#' others by 'patchwork' or 'cowplot'. Its data hold the grouping variables, so
#' `facet_wrap(~ sex)` gives each panel its own curves, risk table and log-rank
#' test. The table follows the scales and the theme that you add. Where time
#' does not run along the bottom, as under `coord_flip()`, its first row gives
#' the times.
#'
#' @param x,object A fit from any of the package's fitters.
#' @param type,given As in [predict()][predict.saddlesurv_fit].
#' @param ... For `plot()`, graphical parameters that style text and axes, such
#'   as `las` and `cex.axis`. Otherwise must be empty.
#' @param fun String, in place of `type`, as in [survival::plot.survfit()]:
#'   `"event"` for one minus survival, `"cumhaz"` for the cumulative hazard,
#'   `"pct"` for survival in percent, or `"cloglog"` for \eqn{\log(-\log S)} on
#'   a logarithmic time axis, where proportional hazards give parallel curves.
#' @param cause Vector: with competing risks, the causes to show, in the order
#'   wanted. The default is all.
#' @param stacked Logical: with competing risks, stack the incidences?
#' @param conf.int Logical: draw the confidence band?
#' @param band String: should the band hold at each time alone, or at all times
#'   at once? See [predict()][predict.saddlesurv_fit].
#' @param steps Logical: draw the step curve beneath a smooth one?
#' @param mark.time Logical: mark censorings on the steps? A curve with more
#'   than 1000 censoring times gets about 40 marks, spaced along the axis,
#'   unless this is `"all"`.
#' @param risk.table Logical: put the numbers at risk under the axis? Or
#'   character, to choose the table's blocks: any of `"n.risk"`, `"cum.event"`
#'   and `"cum.censor"`.
#' @param risk.weighted Logical: should the table of a weighted fit show sums of
#'   weights, and not numbers of rows? See below for the default.
#' @param pval Logical: show the p-value of the log-rank test, or of Gray's? If
#'   the fit allows no such test, a warning says why. Or a result of
#'   [surv_test()] or [surv_hr()], or a string, to show in its place.
#' @param guide.median Logical: join each curve's median to both axes?
#' @param guide.time Numeric or `difftime`: times at which to join each curve to
#'   both axes.
#' @param log String: which axes are logarithmic, `"x"`, `"y"` or `"xy"`. `TRUE`
#'   means `"y"`.
#' @param percent Logical: write probabilities as percentages?
#' @param xscale Number: what to divide times by on the axis. A name, as in
#'   `c(years = 365.25)`, goes into the axis' title.
#' @param xmax Number or `difftime`: the time at which the plot ends.
#' @param breaks Numeric: the ticks of the time axis. A single number is their
#'   spacing.
#' @param xlim,ylim Numeric: the axes' ranges. A smooth curve is extrapolated to
#'   fill `xlim` or to reach `xmax`.
#' @param legend A position for [legend()], such as `"bottomleft"`; or logical.
#'   `TRUE` finds a place if there are from 2 to 20 groups.
#' @param legend.labs Character: a label for each group, in the fit's order or
#'   named by group.
#' @param legend.title String: the legend's heading, or `""` for none.
#' @param col,lty,lwd Vectors: the groups' colours, line types and widths.
#' @param xlab,ylab,main Strings or expressions: the titles.
#' @return `plot()` and `lines()` return the fit, invisibly; `autoplot()`
#'   returns a ggplot.
#' @export
#' @examples
#' fit <- surv_smooth(Surv(time, status) ~ sex, data = survival::lung)
#' plot(
#'   fit,
#'   risk.table = c("n.risk", "cum.event"),
#'   pval = TRUE,
#'   guide.median = TRUE,
#'   percent = TRUE,
#'   xscale = c(months = 365.25 / 12),
#'   breaks = 6,
#'   legend.labs = c("Men", "Women")
#' )
#' plot(fit, type = "hazard", log = "y")
#' plot(fit, fun = "cloglog")
#'
#' waiting <- surv_incidence(Surv(futime, event) ~ sex, survival::transplant)
#' plot(waiting, cause = "ltx", pval = TRUE, risk.table = TRUE, xmax = 730)
#' plot(waiting, stacked = TRUE, xmax = 730)
#'
#' if (requireNamespace("ggplot2", quietly = TRUE)) {
#'   deaths <- subset(survival::colon, etype == 2)
#'   arms <- surv_km(Surv(time, status) ~ rx + sex, data = deaths)
#'   ggplot2::autoplot(arms, risk.table = TRUE, pval = TRUE) +
#'     ggplot2::facet_wrap(~sex)
#' }
plot.saddlesurv_fit <- function(
  x,
  type = NULL,
  ...,
  fun = NULL,
  cause = NULL,
  stacked = FALSE,
  conf.int = TRUE,
  band = c("pointwise", "simultaneous"),
  steps = TRUE,
  mark.time = TRUE,
  risk.table = FALSE,
  risk.weighted = NULL,
  pval = FALSE,
  guide.median = FALSE,
  guide.time = NULL,
  log = FALSE,
  percent = FALSE,
  xscale = 1,
  xmax = NULL,
  breaks = NULL,
  xlim = NULL,
  ylim = NULL,
  legend = TRUE,
  legend.labs = NULL,
  legend.title = NULL,
  col = NULL,
  lty = NULL,
  lwd = 2,
  xlab = NULL,
  ylab = NULL,
  main = NULL,
  given = NULL
) {
  fit <- check_fit(x, "x")
  settings <- check_graphical(...)
  options <- plot_options(environment(), fit$unit)
  if (options$stacked && has_causes(fit) && length(fit$strata) > 1L) {
    draw_stacks(fit, options, settings)
  } else {
    draw_scene(fit_scene(fit, options), settings)
  }
  invisible(x)
}

#' @rdname plot.saddlesurv_fit
#' @export
lines.saddlesurv_fit <- function(
  x,
  type = NULL,
  ...,
  fun = NULL,
  cause = NULL,
  conf.int = FALSE,
  band = c("pointwise", "simultaneous"),
  steps = FALSE,
  mark.time = FALSE,
  xmax = NULL,
  col = NULL,
  lty = NULL,
  lwd = 2,
  given = NULL
) {
  check_no_dots(...)
  fit <- check_fit(x, "x")
  options <- plot_options(environment(), fit$unit)
  add_scene(options, function(options) fit_scene(fit, options))
  invisible(x)
}

#' @rdname plot.saddlesurv_fit
#' @exportS3Method ggplot2::autoplot
# nolint start: object_name_linter.
autoplot.saddlesurv_fit <- function(
  object,
  type = NULL,
  ...,
  fun = NULL,
  cause = NULL,
  stacked = FALSE,
  conf.int = TRUE,
  band = c("pointwise", "simultaneous"),
  steps = TRUE,
  mark.time = TRUE,
  risk.table = FALSE,
  risk.weighted = NULL,
  pval = FALSE,
  guide.median = FALSE,
  guide.time = NULL,
  log = FALSE,
  percent = FALSE,
  xscale = 1,
  xmax = NULL,
  breaks = NULL,
  xlim = NULL,
  ylim = NULL,
  legend = TRUE,
  legend.labs = NULL,
  legend.title = NULL,
  col = NULL,
  lty = NULL,
  lwd = 2,
  xlab = NULL,
  ylab = NULL,
  main = NULL,
  given = NULL
) {
  # nolint end
  check_no_dots(...)
  fit <- check_fit(object, "object")
  scene_ggplot(fit_scene(fit, plot_options(environment(), fit$unit)))
}

#' @rdname slud_bounds
#' @param x,object The result of `slud_bounds()`.
#' @param legend,col,xlim,ylim,xlab,ylab,main As in [plot.saddlesurv_fit()].
#' @export
plot.saddlesurv_bounds <- function(
  x,
  ...,
  legend = TRUE,
  col = NULL,
  xlim = NULL,
  ylim = NULL,
  xlab = NULL,
  ylab = NULL,
  main = NULL
) {
  settings <- check_graphical(...)
  scene <- bounds_scene(x, plot_options(environment(), attr(x, "unit")))
  draw_scene(scene, settings)
  invisible(x)
}

#' @rdname slud_bounds
#' @exportS3Method ggplot2::autoplot
# nolint start: object_name_linter.
autoplot.saddlesurv_bounds <- function(
  object,
  ...,
  legend = TRUE,
  col = NULL,
  xlim = NULL,
  ylim = NULL,
  xlab = NULL,
  ylab = NULL,
  main = NULL
) {
  # nolint end
  check_no_dots(...)
  options <- plot_options(environment(), attr(object, "unit"))
  scene_ggplot(bounds_scene(object, options))
}
