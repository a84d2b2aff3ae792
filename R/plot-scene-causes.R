# Scenes of competing risks. Their curves run by stratum, and then by cause.

#' @param fit A competing-risks fit.
#' @param shown List, from `plotted_quantity()`.
#' @param x List: the time axis.
#' @param options List, from `plot_options()`.
#' @noRd
causes_scene <- function(fit, shown, x, options) {
  type <- check_cause_type(fit, shown$type)
  fit <- with_band(fit, type, options$band)
  causes <- shown_causes(fit, type, options$cause)
  if (options$stacked) {
    return(stack_scene(fit, causes, type, x, options))
  }
  lines <- cause_lines(fit, causes, type, x, options)
  lines$guides <- cause_guides(fit, causes, type, options)
  transformed <- shown$values == "transformed"
  if (transformed) {
    lines <- lapply(lines, complementary_log_log)
  }
  key <- cause_key(fit, causes)
  risk <- cause_risk_table(fit, causes, type, options)
  if (length(causes) > 1L && length(fit$strata) > 1L) {
    if (length(options$legend.labs) == length(fit$strata)) {
      groups <- with_own_labels(group_labels(fit), options)$labels
      options$legend.labs <- paste0(
        rep(groups, each = length(causes)),
        ", ",
        cause_key(fit[1L], causes)$labels
      )
      if (!is.null(risk)) {
        risk$labels <- groups
      }
    }
    options <- crossed_style(options, length(fit$strata), length(causes))
  }
  new_scene(
    lines$curve,
    key,
    options,
    x,
    if (transformed) shown$title else cause_title(type, causes),
    if (type == "cdf") "incidence" else shown$values,
    beneath = lines$beneath,
    marks = lines$marks,
    guides = lines$guides,
    note = if (options$pval) cause_notes(fit, causes, type),
    risk = risk
  )
}

#' The labels of the causes to draw, which for survival is `"any"`
#'
#' @param type String.
#' @param cause The user's `cause`, of any type.
#' @inheritParams causes_scene
#' @noRd
shown_causes <- function(fit, type, cause) {
  if (is.null(cause)) {
    return(if (type == "survival") "any" else fit$causes)
  }
  if (type == "survival") {
    abort(
      "`cause` does not apply to survival, which is freedom from every cause. ",
      "Drop it, or plot the incidence with `type = \"cdf\"`."
    )
  }
  labels <- if (is.atomic(cause)) unique(as.character(cause))
  if (length(labels) == 0L || !all(labels %in% fit$causes)) {
    reject(cause, "cause", paste("among", listing(fit$causes, most = 12L)))
  }
  labels
}

#' @param type String.
#' @param causes Character: those shown.
#' @noRd
cause_title <- function(type, causes) {
  title <- switch(
    type,
    survival = "Probability of no event",
    cdf = "Cumulative incidence",
    cumhaz = "Cause-specific cumulative hazard",
    hazard = "Cause-specific hazard",
    density = "Slope of the cumulative incidence"
  )
  if (length(causes) > 1L || type == "survival") {
    return(title)
  }
  paste0(title, " of ", if (!grepl("[[:alpha:]]", causes)) "cause ", causes)
}

#' The rows of some causes, with `strata` now the curve that each is on
#'
#' @param table Data frame with `strata` and `cause` first.
#' @inheritParams cause_title
#' @noRd
curves_of_causes <- function(table, causes) {
  place <- match(levels(table$cause), causes)[table$cause]
  curve <- (as.integer(table$strata) - 1L) * length(causes) + place
  count <- nlevels(table$strata) * length(causes)
  table$strata <- cause_factor(curve, as.character(seq_len(count)))
  take(table[-2L], order(curve, na.last = NA, method = "radix"))
}

#' The polylines `curve`, `beneath` and `marks`
#'
#' @inheritParams causes_scene
#' @inheritParams cause_title
#' @noRd
cause_lines <- function(fit, causes, type, x, options) {
  smooth <- is_smooth_causes(fit)
  lines <- list()
  if (!smooth || type %in% all_types[1:3] && options$steps) {
    table <- curves_of_causes(cause_step_curves(fit, type), causes)
    starts <- rep(start_times(fit), each = length(causes))
    stairs <- staircase(table, starts, as.double(type == "survival"), x)
    lines[[if (smooth) "beneath" else "curve"]] <- stairs
    lines$marks <- censor_marks(table, x, options$mark.time)
  }
  if (smooth) {
    grid <- smooth_grid(fit, type, x, options)
    table <- cause_curves(fit, type, grid$span, grid$extra)
    lines$curve <- as_polyline(curves_of_causes(table, causes))
  }
  lines
}

#' `guide_points()` for competing risks
#'
#' @inheritParams cause_lines
#' @noRd
cause_guides <- function(fit, causes, type, options) {
  points <- function(table) as_polyline(curves_of_causes(table, causes))
  columns <- c("group", "time", "estimate")
  chosen <- if (length(options$guide.time) > 0L) {
    points(cause_predictions(fit, options$guide.time, type))[columns]
  }
  medians <- if (options$guide.median) {
    if (type != "cdf") {
      abort(
        "With competing risks, `guide.median` needs a plot of the incidence. ",
        "Give the times as `guide.time`."
      )
    }
    reached <- points(quantile(fit, 0.5))
    stats::setNames(reached[c("group", "estimate", "prob")], columns)
  }
  rbind(chosen, medians)
}

#' The key of a scene, whose labels name only what tells the curves apart
#'
#' @inheritParams cause_lines
#' @noRd
cause_key <- function(fit, causes) {
  stratum <- rep(seq_along(fit$strata), each = length(causes))
  cause <- list(cause = rep(factor(causes, causes), length(fit$strata)))
  groups <- lapply(fit$groups %||% list(group = fit$strata), `[`, stratum)
  # Facets by `cause` are by the cause, whatever the grouping variables are.
  names(groups) <- make.unique(c("cause", names(groups)))[-1L]
  key <- if (length(causes) == 1L) {
    group_labels(fit)
  } else if (length(fit$strata) == 1L) {
    group_labels(list(strata = causes, groups = cause))
  } else {
    strata <- paste0(fit$strata[stratum], ", cause=", causes)
    group_labels(list(strata = strata, groups = c(groups, cause)))
  }
  key$groups <- c(groups, cause)
  key
}

# Plain dashes come last, since they also mark extrapolation.
cause_line_types <- c("solid", "62", "12", "6212", "621212", "dashed")

#' Options that give each group a colour, and each cause a line type
#'
#' @param groups,causes Integers: how many there are of each.
#' @inheritParams causes_scene
#' @noRd
crossed_style <- function(options, groups, causes) {
  if (causes <= length(cause_line_types)) {
    options$col <- options$col %||% group_colours(groups)
    options$lty <- options$lty %||% cause_line_types[seq_len(causes)]
  }
  if (length(options$col) == groups) {
    options$col <- rep(options$col, each = causes)
  }
  options
}

#' A risk table whose events are those of the causes shown
#'
#' @inheritParams cause_lines
#' @noRd
cause_risk_table <- function(fit, causes, type, options) {
  strata <- rep(seq_along(fit$strata), each = length(causes))
  risk <- risk_table(fit, options, strata)
  shown <- type == "survival" | fit$causes %in% causes
  if ("cum.event" %in% names(risk$headings) && !all(shown)) {
    events <- Reduce(`+`, lapply(fit$by.cause[shown], `[[`, "n.event"))
    events <- split(events, step_strata(fit))
    for (k in seq_along(events)) {
      risk$counts[[k]]$event <- events[[k]]
    }
    heading <- risk$headings[["cum.event"]]
    risk$headings[["cum.event"]] <- paste0(heading, ": ", toString(causes))
  }
  risk
}
