#' @rdname surv_study
#' @param x,object The result of `surv_study()`.
#' @param type String: plot the `"survival"` ratio, the `"density"` error, or
#'   the `"coverage"` of survival at the median, against the sample size. Or
#'   plot the `"mean.survival"` or `"mean.density"` of each estimator, in a band
#'   of one standard deviation, against the dotted truth. Those have a panel for
#'   each model and sample size.
#' @export
plot.saddlesurv_study <- function(
  x,
  type = c("survival", "density", "coverage", "mean.survival", "mean.density"),
  ...
) {
  check_no_dots(...)
  type <- check_choice(type, "type", study_types())
  if (startsWith(type, "mean.")) {
    draw_mean_curves(x, type)
    return(invisible(x))
  }
  view <- study_view(x, type)
  models <- split(view$table, view$table$model, drop = TRUE)
  estimators <- levels(view$table$estimator)
  colours <- group_colours(length(estimators))
  before <- graphics::par(
    mfrow = rev(grDevices::n2mfrow(length(models))),
    mar = c(2.2, 3.4, 1.8, 1),
    oma = c(1.6, 1.4, 2, 0),
    las = 1,
    bty = "l",
    cex = 0.8
  )
  on.exit(graphics::par(before))
  for (name in names(models)) {
    own <- models[[name]]
    graphics::plot(
      range(own$n),
      range(own$value, view$reference),
      type = "n",
      log = if (view$log) "xy" else "x",
      xaxt = "n",
      xlab = "",
      ylab = "",
      main = name
    )
    graphics::axis(1L, unique(own$n), big(unique(own$n)))
    graphics::abline(h = view$reference, col = "grey60")
    for (line in split(own, own$estimator, drop = TRUE)) {
      k <- as.integer(line$estimator[1L])
      graphics::lines(
        line$n,
        line$value,
        type = "o",
        col = colours[k],
        pch = 14 + k,
        lwd = 2
      )
    }
  }
  graphics::mtext(
    c("Sample size", view$ylab),
    1:2,
    0.3,
    outer = TRUE,
    las = 0,
    cex = 0.9
  )
  graphics::legend(
    graphics::grconvertX(0.5, "ndc"),
    graphics::grconvertY(1, "ndc"),
    paste0(estimators, "  "),
    col = colours,
    pch = 14 + seq_along(estimators),
    lwd = 2,
    horiz = TRUE,
    bty = "n",
    xjust = 0.5,
    xpd = NA
  )
  invisible(x)
}

#' @rdname surv_study
#' @exportS3Method ggplot2::autoplot
# nolint start: object_name_linter.
autoplot.saddlesurv_study <- function(
  object,
  type = c("survival", "density", "coverage", "mean.survival", "mean.density"),
  ...
) {
  # nolint end
  check_no_dots(...)
  type <- check_choice(type, "type", study_types())
  if (startsWith(type, "mean.")) {
    scene <- mean_scene(study_curves(object, type), plot_options(emptyenv()))
    return(scene_ggplot(scene) + ggplot2::facet_wrap(".panel", scales = "free"))
  }
  view <- study_view(object, type)
  mapping <- ggplot2::aes(.data$n, .data$value, colour = .data$estimator)
  ggplot2::ggplot(view$table, mapping) +
    ggplot2::geom_hline(
      yintercept = as.double(view$reference),
      colour = "grey60"
    ) +
    ggplot2::geom_line(linewidth = 0.8) +
    ggplot2::geom_point() +
    ggplot2::facet_wrap("model", scales = "free_y") +
    ggplot2::scale_x_log10(breaks = unique(view$table$n), labels = big) +
    ggplot2::scale_colour_manual(
      values = group_colours(nlevels(view$table$estimator)),
      drop = FALSE
    ) +
    ggplot2::labs(x = "Sample size", y = view$ylab, colour = NULL) +
    plot_theme() +
    if (view$log) ggplot2::scale_y_log10()
}

study_types <- function() eval(formals(plot.saddlesurv_study)$type)

#' What both kinds of plot show of a study
#'
#' @param study Data frame, from `surv_study()`.
#' @param type String.
#' @noRd
study_view <- function(study, type) {
  view <- switch(
    type,
    survival = list(
      column = "survival.ratio",
      ylab = "Ratio of survival MISE",
      log = TRUE,
      reference = 1
    ),
    density = list(column = "density.mise", ylab = "Density MISE", log = TRUE),
    coverage = list(
      column = "cover50",
      ylab = "Coverage at the median",
      log = FALSE
    )
  )
  table <- c(
    unclass(study)[c("model", "n", "estimator")],
    list(value = study[[view$column]])
  )
  shown <- which(is.finite(table$value) & (table$value > 0 | !view$log))
  if (length(shown) == 0L) {
    abort(
      "No estimator in the study has a `",
      view$column,
      "`. Choose another `type`."
    )
  }
  view$table <- take(table, shown[order(table$n[shown])])
  view
}
