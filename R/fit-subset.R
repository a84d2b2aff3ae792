#' Pick groups from a fit, or fit it again with changes
#'
#' `fit[i]` keeps some of a fit's groups, without estimating anything again.
#' `update()` repeats the call that made the fit, with the changes that you
#' give. A fit does not store its data, so they must still be available where
#' `update()` is called. The new fit has all the groups of the original call,
#' even if some had been dropped with `[`.
#'
#' @param x,object A fit from any of the package's fitters.
#' @param i Numeric, logical or character: the positions or labels of the groups
#'   to keep, in the order wanted.
#' @param formula. A formula, in which `.` stands for what was there before.
#' @param ... For `update()`, arguments to change, add or (with `NULL`) remove.
#'   For `[`, it must be empty.
#' @param evaluate Logical: fit, or only return the new call?
#' @return A fit of the same kind.
#' @name fit-subset
#' @examples
#' lung <- survival::lung
#' fit <- surv_km(Surv(time, status) ~ sex, data = lung)
#' fit["sex=2"]
#' update(fit, . ~ . + ph.ecog, conf.type = "log-log")
NULL

#' @rdname fit-subset
#' @export
`[.saddlesurv_fit` <- function(x, i, ...) {
  check_no_dots(...)
  fit <- check_fit(x, "x")
  if (missing(i)) {
    return(fit)
  }
  kept <- chosen_strata(i, fit)
  rows <- rows_of_strata(fit, kept)
  fit$steps <- take_steps(fit$steps, rows, kept)
  by_stratum <- c(
    c("strata", "n", "n.id", "n.cluster", "balance", "parts"),
    estimator_of(fit)$by.stratum
  )
  for (name in intersect(by_stratum, names(Filter(length, unclass(fit))))) {
    x <- fit[[name]]
    fit[[name]] <- if (is.matrix(x)) x[kept, , drop = FALSE] else x[kept]
  }
  for (name in c("groups", "hazards")) {
    if (!is.null(fit[[name]])) fit[[name]] <- lapply(fit[[name]], `[`, kept)
  }
  if (has_causes(fit)) {
    fit$by.cause <- lapply(fit$by.cause, lapply, `[`, rows)
  }
  fit
}

#' @param i The user's index, of any type.
#' @param fit A fit.
#' @noRd
chosen_strata <- function(i, fit) {
  count <- length(fit$strata)
  kept <- if (is.character(i) || is.factor(i)) {
    match_strata(as.character(i), "i", fit)
  } else if (is.numeric(i) || is.logical(i)) {
    explaining(seq_len(count)[plain_numbers(i)], "Could not use `i`")
  }
  if (length(kept) == 0L || anyNA(kept) || anyDuplicated(kept) > 0L) {
    reject(i, "i", paste("one or more of the", count, "group(s), each once"))
  }
  kept
}

#' @rdname fit-subset
#' @export
# nolint start: object_name_linter.
update.saddlesurv_fit <- function(object, formula., ..., evaluate = TRUE) {
  # nolint end
  call <- check_fit(object, "object")$call
  caller <- parent.frame()
  if (!missing(formula.)) {
    if (isTRUE(object$refitted)) {
      abort("This fit was made from another. Change the formula of that one.")
    }
    old <- fit_formula(object)
    call$formula <- explaining(
      stats::update(stats::as.formula(old, caller), formula.),
      "Could not use `formula.`"
    )
  }
  changes <- match.call(expand.dots = FALSE)$...
  if (length(changes) > sum(nzchar(names(changes)))) {
    abort("Each change given to `update()` needs the name of its argument.")
  }
  call <- as.call(utils::modifyList(as.list(call), as.list(changes)))
  if (!check_flag(evaluate, "evaluate")) {
    return(call)
  }
  if (!exists(as.character(call[[1L]]), caller)) {
    call[[1L]] <- call("::", quote(saddlesurv), call[[1L]])
  }
  eval(call, caller)
}
