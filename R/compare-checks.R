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
  if (isTRUE(fit[["overlap"]])) {
    abort(
      "Some values of `id` or `cluster` ",
      "appear in more than one group, or the fit does not say if they do. ",
      "The comparison needs independent groups. Fit the data with each ",
      "subject in one group, or use `surv_test()`, which allows for them."
    )
  }
  steps <- fit$steps
  events <- steps$n.event * (steps$time > (fit[["given"]] %||% -Inf))
  totals <- rowsum(cbind(events, steps$n.risk), step_strata(fit))
  if (any(totals[, 2L] == 0)) {
    abort(
      "Group ",
      listing(fit$strata[totals[, 2L] == 0]),
      " is empty: all of its weights are zero. Leave it out with `fit[i]`."
    )
  }
  if (all(totals[, 1L] == 0)) {
    abort("No group has any events, so there is nothing to compare.")
  }
  if (any(totals[, 1L] == 0)) {
    warn(
      "Group ",
      listing(fit$strata[totals[, 1L] == 0]),
      " has no events and so no standard error, which makes the intervals too ",
      "narrow. For a p-value, use `surv_test(method = \"saddlepoint\")`."
    )
  }
  if (identical(fit[["boot"]], 0)) {
    abort("The fit has no standard errors. Fit it again with `boot` above 0.")
  }
}

#' Does any subject or cluster appear in two groups?
#'
#' @param source List: observations, or a fit.
#' @return Logical, and `TRUE` if a fit does not say; or `NULL` if the rows have
#'   neither.
#' @noRd
groups_overlap <- function(source) {
  subject <- source[["cluster"]] %||% source[["id"]]
  if (is.null(subject)) {
    return(source[["overlap"]])
  }
  stratum <- source[["stratum"]]
  any(stratum != stratum[match(subject, subject)])
}
