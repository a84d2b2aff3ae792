#' The times of a comparison that is to be plotted
#'
#' @param from Number: where a restricted mean starts.
#' @inheritParams is_stepped
#' @noRd
comparison_times <- function(fit, type, from) {
  span <- c(min(start_times(fit)), sort(last_times(fit), decreasing = TRUE)[2L])
  if (is_stepped(fit, type)) {
    # Melded limits move at censorings too.
    moves <- fit$steps$n.event > 0 | !is.null(estimator_of(fit)$melded)
    times <- c(span, fit$steps$time[moves], last_times(fit))
    return(sort(unique(times[is_within(times, span)])))
  }
  if (type == "rmst") {
    from <- check_horizon(fit, span[2L], from)$from
    return(seq(max(span[1L], from), span[2L], length.out = 101L)[-1L])
  }
  if (!is.null(fit[["reliable.to"]])) {
    span[2L] <- min(span[2L], fit$reliable.to)
  }
  # At the start of follow-up a ratio may be 0/0.
  seq(span[1L], span[2L], length.out = grid_points)[-1L]
}

#' For each row of `estimates`, the same row of the reference stratum
#'
#' @inheritParams contrast_table
#' @noRd
reference_rows <- function(estimates, reference) {
  rep_len(which(as.integer(estimates$strata) == reference), nrow(estimates))
}

#' For each row of `estimates`, is `flag` set there or in the reference stratum?
#'
#' @param flag Logical vector.
#' @inheritParams contrast_table
#' @noRd
in_either <- function(flag, estimates, reference) {
  flag | flag[reference_rows(estimates, reference)]
}

#' @inheritParams is_stepped
#' @noRd
is_melded <- function(fit, type) {
  type %in% step_types && !is.null(estimator_of(fit)$melded)
}

#' The columns `estimate` to `p.value`, from the groups' standard errors
#'
#' @param horizon List, from `check_horizon()`; or `NULL`.
#' @param contrast,band Strings.
#' @inheritParams is_stepped
#' @inheritParams contrast_table
#' @noRd
normal_effect <- function(
  fit,
  estimates,
  type,
  horizon,
  reference,
  contrast,
  band
) {
  errors <- if (dependence_of(fit) == "shared") {
    request <- list(
      type = type,
      points = estimates[["time"]] %||%
        estimates[["tau"]] %||%
        estimates$estimate,
      reference = reference,
      contrast = contrast
    )
    estimator_of(fit)$shared(fit, c(request, horizon), band)
  } else {
    list(critical = with_band(fit, type, band)[["critical"]])
  }
  # A quantile has no influences. It takes the correlation of its curves.
  known <- which(!is.na(estimates[["std.error"]]))
  if (length(known) > 0L && !is.null(errors$std.error)) {
    estimates$std.error[known] <- errors$std.error[known]
  }
  critical <- errors[["critical"]]
  core(
    "contrast",
    contrast = contrast,
    estimates = estimates,
    against = reference_rows(estimates, reference),
    correlation = errors[["correlation"]],
    conf.int = fit$conf.int,
    critical = rep(critical, each = nrow(estimates) / max(length(critical), 1L))
  )
}

#' The same columns, from the groups' posterior distributions
#'
#' @inheritParams normal_effect
#' @noRd
posterior_effect <- function(
  fit,
  estimates,
  type,
  horizon,
  reference,
  contrast,
  band
) {
  curves <- length(curves_of(fit, type)$stratum)
  points <- estimates[[intersect(c("time", "tau", "prob"), names(estimates))]]
  effect <- core_within(
    "smooth_contrast",
    horizon,
    fit = fit,
    type = type,
    points = points[seq_len(length(points) / curves)],
    reference = reference,
    contrast = contrast,
    simultaneous = band == "simultaneous"
  )
  # What is unknown of either group is unknown of the contrast.
  unknown <- is.na(estimates[["std.error"]] %||% estimates$conf.low)
  unknown <- in_either(unknown, estimates, reference)
  effect[-1L] <- lapply(effect[-1L], replace, unknown, NA_real_)
  if (type == "quantile") {
    # As in `quantile()`, a time that is never reached is missing.
    effect <- lapply(effect, function(x) replace(x, is.infinite(x), NA))
    never <- in_either(is.na(estimates$estimate), estimates, reference)
    effect$estimate[never] <- NA
  }
  effect
}

#' The same columns, with melded limits and p-values
#'
#' @param effect List, from `normal_effect()`.
#' @inheritParams normal_effect
#' @noRd
melded_effect <- function(fit, effect, estimates, type, reference, contrast) {
  unknown <- in_either(is.na(estimates$estimate), estimates, reference)
  limits <- estimator_of(fit)$melded(
    fit,
    times = estimates$time[as.integer(estimates$strata) == reference],
    type = type,
    reference = reference,
    contrast = contrast
  )
  # Late entries can leave so few at risk that a limit would pass the estimate.
  low <- which(effect$estimate < limits$conf.low)
  high <- which(effect$estimate > limits$conf.high)
  limits$conf.low[low] <- effect$estimate[low]
  limits$conf.high[high] <- effect$estimate[high]
  # Past the data there is no estimate, unless the curves were extended.
  replace(effect, names(limits), lapply(limits, replace, unknown, NA_real_))
}

#' Set every stratum's rows against those of the reference
#'
#' @param estimates Data frame: the same rows for each stratum in turn.
#' @param reference Number: the reference stratum.
#' @param effect List: the columns `estimate` to `p.value`.
#' @noRd
contrast_table <- function(estimates, reference, effect) {
  against <- reference_rows(estimates, reference)
  names(estimates)[names(estimates) == "tau"] <- "time"
  columns <- function(...) estimates[intersect(c(...), names(estimates))]
  beyond <- estimates$extrapolated
  new_table(c(
    columns("strata", "cause"),
    list(reference = droplevels(estimates$strata[against])),
    columns("time", "prob"),
    effect,
    list(extrapolated = beyond | beyond[against])
  ))
}

#' For each cause, or the one event, can the hazard ratio be fitted jointly?
#'
#' That takes the risk sets behind a spline.
#'
#' @param fit A fit.
#' @noRd
has_joint_ratio <- function(fit) {
  vapply(hazards_of(fit), FUN.VALUE = NA, function(own) {
    identical(own[["method"]], "adaptive") && kind_of(own)$joint.ratio
  })
}

#' Put the joint fit of the hazard ratio in the rows that it serves
#'
#' @param table Data frame, from `contrast_table()`.
#' @param fit A fit.
#' @param reference Number: the reference stratum.
#' @param band String.
#' @noRd
with_joint_ratio <- function(table, fit, reference, band) {
  for (k in which(has_joint_ratio(fit))) {
    rows <- which(as.integer(table[["cause"]] %||% rep(1L, nrow(table))) == k)
    joint <- core(
      "hazard_ratio",
      fit = hazards_of(fit)[[k]],
      reference = reference,
      times = table$time[rows[seq_len(length(rows) / length(fit$strata))]],
      simultaneous = band == "simultaneous"
    )
    served <- !is.na(joint$estimate)
    table[rows[served], names(joint)] <- lapply(joint, `[`, served)
  }
  table
}
