# The version of a fit's layout, which docs/architecture.md describes. A change
# that an older release could misread needs a higher number, and a migration in
# `check_fit()`.
fit_format <- 3L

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
  fit$n.id <- source[["n.id"]]
  fit$overlap <- groups_overlap(source)
  fit$weighting <- source[["weighting"]]
  if (any(names(source[["labels"]]) == "weights")) {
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
    found <- identical(written, stage) || identical(written, stage[-2L])
    if (found) pipe[[2L]] else before_stage(pipe[[2L]])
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
  fit
}

#' Each stratum's last row in the steps
#' @param fit A fit.
#' @noRd
last_rows <- function(fit) cumsum(fit$steps$size)

#' The end of each stratum's follow-up
#'
#' As in `survfit()`, an observation of weight zero has a row in the steps, but
#' nobody is followed to its time.
#' @noRd
last_times <- function(fit) {
  steps <- fit$steps
  last <- cumsum(steps$size)
  # One cause's steps count the events of the other causes apart.
  has_exits <- function(rows) {
    others <- steps[["n.competing"]][rows] %||% 0
    steps$n.event[rows] + steps$n.censor[rows] + others > 0
  }
  if (all(has_exits(last))) {
    return(steps$time[last])
  }
  exits <- which(has_exits(TRUE))
  replace(start_times(fit), step_strata(fit)[exits], steps$time[exits])
}

#' For each stratum and each of `times`, is the time outside the data?
#'
#' @param times Double.
#' @noRd
is_extrapolated <- function(fit, times) {
  last <- last_times(fit)
  times > rep(last + rounding_error * abs(last), each = length(times))
}

# A time that is off by this share of itself is the same time, as 3 * 0.1 is
# 0.3. The core's `step_rows` has the same value.
rounding_error <- 1e-12

#' When each stratum's curve begins
#' @noRd
start_times <- function(fit) {
  first <- fit$steps$time[last_rows(fit) - fit$steps$size + 1L]
  pmin(pmax(fit$steps$entry, fit$start.time %||% -Inf), first)
}

#' The time at which every curve is 1: `start.time`, zero, or a negative time
#' @noRd
time_origin <- function(fit) fit$start.time %||% min(0, start_times(fit))

#' The stratum of each row of the steps
#' @noRd
step_strata <- function(fit) rep.int(seq_along(fit$strata), fit$steps$size)

#' A data frame, without the checks that make `data.frame()` slow
#'
#' @param columns Named list of vectors of one length.
#' @noRd
new_table <- function(columns) {
  attributes(columns) <- list(
    names = names(columns),
    class = "data.frame",
    row.names = .set_row_names(length(columns[[1L]]))
  )
  columns
}

#' @param table A data frame.
#' @param rows Integer or logical: the rows to keep.
#' @noRd
take <- function(table, rows) new_table(lapply(table, `[`, rows))

#' A result table, with `strata` first
#'
#' @param strata Character: the labels.
#' @param each Integer: the rows of every stratum, or of each.
#' @param ... Named lists of columns.
#' @noRd
strata_table <- function(strata, each, ...) {
  codes <- rep.int(seq_along(strata), rep_len(each, length(strata)))
  attributes(codes) <- list(levels = strata, class = "factor")
  new_table(c(list(strata = codes), ...))
}

#' A result table with every stratum at every point
#'
#' @param strata Character: the labels.
#' @param name String: the column of the points.
#' @param points Numeric.
#' @param ... Named lists of columns.
#' @noRd
grid_table <- function(strata, name, points, ...) {
  column <- list(rep.int(points, length(strata)))
  names(column) <- name
  strata_table(strata, length(points), column, ...)
}

#' The formula that a fit's groups came from, as a call
#'
#' @param fit A fit.
#' @noRd
fit_formula <- function(fit) {
  written <- fit$formula %||% fit$call[["formula"]]
  if (is_call_to(written, "~")) written else call("~", written, 1)
}

#' Some rows of the steps, in some strata
#'
#' @param steps List: step curves.
#' @param rows,strata Integer or logical.
#' @noRd
take_steps <- function(steps, rows, strata) {
  by_stratum <- names(steps) %in% c("size", "entry", "entries")
  Map(`[`, steps, list(rows, strata)[by_stratum + 1L])
}
