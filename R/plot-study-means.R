# The mean estimate of a study, and its spread, against the truth.

#' The mean curves of the rows of a study, with the `panel` of each
#'
#' @inheritParams study_view
#' @noRd
study_curves <- function(study, type) {
  curves <- attr(study, "curves")
  row <- function(table) paste(table$model, table$n, table$estimator)
  if (nrow(study) == 0L || !all(row(study) %in% row(curves))) {
    abort(
      "The mean curves need rows from one run of `surv_study()`, in this ",
      "version. Pick them with `study[rows, ]`."
    )
  }
  kept <- paste0("mean.", curves$type) == type & row(curves) %in% row(study)
  curves <- curves[kept & is.finite(curves$mean), ]
  if (nrow(curves) == 0L) {
    abort("No estimator in the study has a density. Choose another `type`.")
  }
  titles <- paste0(curves$model, ", n = ", big(curves$n))
  curves$panel <- factor(titles, unique(titles))
  curves$estimator <- factor(curves$estimator, unique(curves$estimator))
  curves
}

#' @param curves Data frame, from `study_curves()`.
#' @param options List, from `plot_options()`.
#' @noRd
mean_scene <- function(curves, options) {
  estimators <- levels(curves$estimator)
  panels <- droplevels(curves$panel)
  count <- length(estimators)
  # The truth is one more curve in each panel, with no band.
  before <- (as.integer(panels) - 1L) * (count + 1L)
  once <- !duplicated(cbind(before, curves$time))
  mean <- c(curves$mean, curves$truth[once])
  spread <- c(curves$sd, rep(NA, sum(once)))
  curve <- list(
    group = c(before + as.integer(curves$estimator), before[once] + count + 1L),
    time = c(curves$time, curves$time[once]),
    estimate = mean,
    conf.low = pmax(mean - spread, 0),
    conf.high = mean + spread,
    extrapolated = logical(length(mean))
  )
  key <- list(
    labels = rep(c(estimators, "truth"), nlevels(panels)),
    groups = list(.panel = rep(unique(panels), each = count + 1L))
  )
  options$col <- c(group_colours(count), "black")
  options$lty <- c(rep("solid", count), "dotted")
  options[c("col", "lty", "lwd")] <- line_style(count + 1L, options)
  type <- curves$type[1L]
  new_scene(
    take(curve, order(curve$group, curve$time)),
    key,
    options,
    time_axis(range(0, curve$time), curve$time, NULL, options),
    quantities[[type]]$title,
    if (type == "survival") "probability" else "rate",
    opacity = 0.15
  )
}

#' @inheritParams study_view
#' @noRd
draw_mean_curves <- function(study, type) {
  curves <- study_curves(study, type)
  panels <- split(curves, curves$panel)
  make <- function(k, options) mean_scene(panels[[k]], options)
  draw_panels(names(panels), plot_options(emptyenv()), list(), make)
}
