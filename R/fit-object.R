# The version of a fit's layout, which docs/architecture.md describes. A change
# that an older release could misread needs a higher number, and a migration in
# `check_fit()`.
fit_format <- 5L

# What a fit takes over from its observations, or from the fit that it smooths.
design_elements <-
  c(
    "n.id",
    "n.cluster",
    "overlap",
    "weighting",
    "adjustment",
    "balance",
    "recurrent"
  )

#' @param class Character: the fit's classes, most specific first.
#' @param call The fitter's matched call.
#' @param source List: observations, or a fit to take the groups from.
#' @param steps List: the step curves, from the core.
#' @param conf.int Number: the confidence level.
#' @param ... The estimator's own elements.
#' @noRd
new_fit <- function(class, call, source, steps, conf.int, ...) {
  fit <- list(
    format = fit_format,
    call = detached(call),
    formula = source[["formula"]],
    strata = source$strata,
    groups = source$groups,
    n = source$n,
    na.action = source$na.action,
    type = source$type,
    unit = source$unit,
    conf.int = conf.int,
    steps = steps,
    ...
  )
  for (name in design_elements[design_elements %in% names(source)]) {
    fit[[name]] <- .subset2(source, name)
  }
  if (is.null(fit[["weighting"]]) && "weights" %in% names(source[["labels"]])) {
    robust <- fit[["robust"]] %||% source$fractional
    fit$weighting <- if (robust) "sampling" else "frequency"
  }
  class(fit) <- c(class, "saddlesurv_fit")
  fit
}

#' A call that holds no data and no environment
#'
#' `do.call()` puts values in a call where expressions would be.
#'
#' @param expr Any part of a call.
#' @noRd
detached <- function(expr) {
  if (!is.call(expr)) {
    small <- is.atomic(expr) && length(expr) <= 20L && !is.object(expr)
    keep <- any(small, is.symbol(expr), is.pairlist(expr))
    return(if (keep) expr else as.name(label_of(expr)))
  }
  if (is.object(expr)) {
    attributes(expr) <- NULL
  }
  for (k in seq_along(expr)) {
    if (!is.symbol(expr[[k]])) {
      expr[k] <- list(detached(expr[[k]]))
    }
  }
  expr
}

#' A fitter's matched call, under its own name however it was reached, and
#' with piped data in its place
#'
#' @param call The result of `match.call()`.
#' @param name Symbol: the fitter.
#' @param frame Environment: the fitter's frame.
#' @noRd
own_call <- function(call, name, frame = parent.frame()) {
  call[[1L]] <- name
  first <- call[["formula"]]
  if (!is.call(first) || !identical(first[[1L]], quote(`~`))) {
    call <- unpiped(call, frame)
  }
  for (argument in c("formula", "data")) {
    if (identical(call[[argument]], quote(.))) {
      call[[argument]] <- piped_source(sys.call(sys.parent()))
    }
  }
  call
}

#' What magrittr's `.` stands for, so that `update()` can run a call again
#'
#' The pipe passes on nothing of its source, so the call stack is searched.
#'
#' @param stage The fitter's call, as it was run.
#' @return The part of the pipeline before that stage, or `.` if none is found.
#' @noRd
piped_source <- function(stage) {
  stage <- as.list(stage)
  before_stage <- function(pipe) {
    if (!is_call_to(pipe, "%>%")) {
      return(NULL)
    }
    written <- as.list(pipe[[3L]])
    # The pipe puts `.` first, unless it was written as an argument.
    is_stage <- identical(written, stage) || identical(written, stage[-2L])
    if (is_stage) pipe[[2L]] else before_stage(pipe[[2L]])
  }
  source <- Find(is.language, lapply(sys.calls(), before_stage), right = TRUE)
  # A fitter would read these calls, and not take their value.
  usable <- !is.null(source) && !is_call_to(source, c("~", "Surv"))
  if (usable) source else quote(.)
}

#' @param fit Any object.
#' @param name String: the argument that it came in.
#' @noRd
check_fit <- function(fit, name = "fit") {
  if (!inherits(fit, "saddlesurv_fit") || !is.list(fit)) {
    reject(fit, name, "a fit from `surv_smooth()`, `surv_km()` or their kin")
  }
  format <- .subset2(fit, "format")
  if (!is.numeric(format) || length(format) != 1L || is.na(format)) {
    raise_failure("malformed", "format")
  }
  if (format > fit_format) {
    abort(
      "This fit was saved by a newer saddlesurv, in format version ",
      format,
      "; this one reads up to version ",
      fit_format,
      ". Update the package."
    )
  }
  if (format == 1L) migrate_format_1(fit) else fit
}

#' Format 1 says only in its call whether it had weights, subjects or clusters
#'
#' @param fit A fit.
#' @noRd
migrate_format_1 <- function(fit) {
  has <- function(...) !all(vapply(as.list(fit$call)[c(...)], is.null, NA))
  if (has("id", "cluster")) {
    fit$overlap <- TRUE
  }
  if (has("weights") && isTRUE(fit$robust)) {
    fit$weighting <- "sampling"
  }
  fit
}

#' The formula that a fit's groups came from, as a call
#'
#' @param fit A fit.
#' @noRd
fit_formula <- function(fit) {
  written <- fit$formula %||% fit$call[["formula"]]
  if (is_call_to(written, "~")) written else call("~", written, 1)
}
