#' @param fit A fit.
#' @param type The user's `type`, of any type.
#' @param named Character: the names of the arguments in the call.
#' @param band String.
#' @noRd
check_compared_type <- function(fit, type, named, band) {
  if (!is.null(type)) {
    type <- check_choice(type, "type", names(quantities))
  }
  if (is.null(type) || type %in% all_types) {
    type <- check_type(fit, type)
  } else if (band != "pointwise") {
    abort(
      "A simultaneous band is for a curve over time, and not for `type = \"",
      type,
      "\"`. Drop `band`."
    )
  }
  own <- quantities[[type]]$arguments %||% c("times", "extend")
  stray <- c("times", "probs", "from", "discount", "extend")
  stray <- intersect(named, setdiff(stray, own))
  if (length(stray) > 0L) {
    abort(
      "`",
      stray[1L],
      "` does not apply to `type = \"",
      type,
      "\"`, which takes `",
      own[1L],
      "`. Drop it, or change `type`."
    )
  }
  type
}

#' Refuse a fit whose groups cannot be compared
#'
#' @param fit A fit.
#' @noRd
check_comparable <- function(fit) {
  if (length(fit$strata) < 2L) {
    abort(
      "The fit has one group, so there is nothing to compare. Put a grouping ",
      "variable in its formula, as in `Surv(time, status) ~ arm`."
    )
  }
  if (dependence_of(fit) == "unknown") {
    abort(unknown_dependence(fit))
  }
  steps <- fit$steps
  # Earlier events still inform a smooth curve.
  since <- if (!estimator_of(fit)$smooth) fit[["given"]]
  events <- steps$n.event * (steps$time > (since %||% -Inf))
  totals <- rowsum(cbind(events, steps$n.risk), step_strata(fit))
  if (any(totals[, 2L] == 0)) {
    abort(
      "Group ",
      listing(fit$strata[totals[, 2L] == 0]),
      " is empty: all of its weights are zero. Leave it out with `fit[i]`."
    )
  }
  if (all(totals[, 1L] == 0) && is.null(estimator_of(fit)$melded)) {
    abort("No group has any events, so there is nothing to compare.")
  }
  if (identical(fit[["boot"]], 0)) {
    abort("The fit has no standard errors. Fit it again with `boot` above 0.")
  }
}

#' Warn of contrasts in which a group counts as known without error
#'
#' @param fit A fit.
#' @param is_curve Logical. Every curve starts without variance, so there it
#'   matters only if it never has any, or if a point appears significant.
#' @inheritParams contrast_table
#' @noRd
warn_of_no_variance <- function(fit, estimates, effect, reference, is_curve) {
  time <- estimates[["time"]] %||% estimates[["tau"]]
  if (is.null(time)) {
    return(invisible())
  }
  # A curve that has reached zero may have no standard error at all.
  error <- estimates[["std.error"]]
  is_end <- estimates$estimate %in% c(0, 1, Inf)
  is_certain <- error %in% 0 | is.na(error) & is_end
  if (is_curve) {
    curve <- curve_numbers(estimates)
    claimed <- which(effect$p.value < 1 - fit$conf.int)
    claimed <- c(claimed, reference_rows(estimates, reference)[claimed])
    varies <- curve %in% curve[which(error > 0)]
    is_certain <- is_certain & (!varies | seq_along(curve) %in% claimed)
  }
  # Past the data, a smooth curve may be certain by the user's own assumption.
  is_assumed <- estimator_of(fit)$smooth & estimates$extrapolated
  rows <- which(is_certain & !is_assumed & time > time_origin(fit))
  if (length(rows) > 0L) {
    warn(
      "Group ",
      listing(unique(as.character(estimates$strata[rows]))),
      " has no events",
      if (has_causes(fit)) {
        paste(" of cause", listing(unique(as.character(estimates$cause[rows]))))
      },
      ", or no survivors, by time ",
      listing(unique(signif(time[rows], 4L)), most = 3L),
      if (isTRUE(fit[["robust"]])) ", or has too few subjects or clusters",
      ". It has no variance there, which makes the intervals too narrow and ",
      "the p-values too small. For one kind of event, compare survival with ",
      "a fit from `surv_km(conf.type = \"beta\")`."
    )
  }
}

#' Warn if a comparison sets one stratum against another
#'
#' @param fit A fit.
#' @noRd
warn_of_strata <- function(fit) {
  if (has_strata_term(fit)) {
    warn(
      "`strata()` in the formula gives each stratum its own curves, so this ",
      "sets one stratum against another. To compare the groups across the ",
      "strata, move that variable to `adjust`, as in ",
      "`adjust = ~ factor(centre)`."
    )
  }
}

#' @param fit A fit.
#' @noRd
has_strata_term <- function(fit) {
  any(grepl("(^|, )(survival::)?strata\\(", fit$strata))
}
