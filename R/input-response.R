# Reads the left side of a formula into a list with:
#   response  the columns, as a `Surv` matrix or a list: (time, status),
#             (start, stop, status), or (left, right) for interval censoring
#   type      "right", "counting" or "interval"
#   event     the status that marks an event. A status of several causes is kept
#             as a factor, and only for `read_causes()`
#   unit      the `difftime` unit, if the times had one
#   names     what the user calls the columns
#   scan      the columns' ranges and counts of missing values

#' @param expr The left side: a language object or a `Surv` object.
#' @param is_counted Logical: are the rows counts from a lazy table, whose
#'   numbers mean nothing to the user?
#' @inheritParams evaluate
#' @inheritParams read_status
#' @noRd
read_response <- function(expr, data, env, causes, is_counted) {
  if (is_call_to(expr, "Surv")) {
    return(read_surv_call(expr, data, env, causes, is_counted))
  }
  surv <- if (is.language(expr)) {
    withCallingHandlers(
      evaluate(expr, data, env),
      warning = reclass_surv_warning
    )
  } else {
    expr
  }
  if (!inherits(surv, "Surv")) {
    abort(
      "The left side of `formula`, `",
      label_of(expr),
      "`, is not a `Surv` ",
      "object. Write it as `Surv(time, status)`."
    )
  }
  read_surv_object(surv, causes)
}

#' `Surv()` copies its columns, and recodes a status that it does not understand
#' with only a warning. So the usual forms are read here without calling it.
#'
#' @param expr A call to `Surv()`.
#' @inheritParams read_response
#' @noRd
read_surv_call <- function(expr, data, env, causes, is_counted) {
  given <- surv_arguments(expr)
  values <- lapply(given, evaluate, data, env)
  is_column <- !names(given) %in% c("type", "origin")
  count <- sum(is_column)
  usual <- if (count == 3L) "counting" else "right"
  is_mstate <- identical(values$type, "mstate")
  is_usual <- is_mstate || identical(values$type %||% usual, usual)
  if (!is.null(values$origin) || !is_usual) {
    return(read_surv_object(call_surv(values, given, causes), causes))
  }
  columns <- unname(values[is_column])
  names <- lapply(unname(given[is_column]), label_of)
  if (count == 1L) {
    columns[[2L]] <- rep.int(1L, length(columns[[1L]]))
    names[[2L]] <- "status"
  }
  last <- length(columns)
  unit <- time_unit(columns[-last])
  for (k in seq_len(last - 1L)) {
    columns[[k]] <- as_time(columns[[k]], names[[k]], unit)
  }
  status <- names[[last]]
  columns[[last]] <- read_status(columns[[last]], status, causes, is_mstate)
  for (k in 2:last) {
    check_length(columns[[k]], names[[k]], length(columns[[1L]]))
  }
  if (last == 3L) {
    columns[[1L]] <- without_backward_starts(columns, names, is_counted)
  }
  scan <- core("scan", x = columns)
  columns[[last]] <- with_causes(columns[[last]], status, causes, scan)
  list(
    response = columns,
    type = usual,
    unit = unit,
    names = names,
    scan = scan,
    event = if (!is.factor(columns[[last]])) {
      event_code(columns[[last]], status, scan)
    }
  )
}

#' @param expr A call to `Surv()`.
#' @return Its arguments, by name and in the order of its parameters.
#' @noRd
surv_arguments <- function(expr) {
  if (length(expr) == 3L && is.null(names(expr))) {
    return(list(time = expr[[2L]], event = expr[[3L]]))
  }
  matched <- explaining(match.call(Surv, expr), "Could not read `Surv()`")
  if (is.null(matched[["time"]])) {
    abort("`Surv()` has no time. Write it as `Surv(time, status)`.")
  }
  as.list(matched)[-1L]
}

#' @param values,given Named lists: the arguments' values and expressions.
#' @inheritParams read_status
#' @noRd
call_surv <- function(values, given, causes) {
  second_is_time <- !is.null(values$event) ||
    identical(values$type, "interval2")
  times <- intersect(c("time", if (second_is_time) "time2"), names(values))
  unit <- time_unit(values[times])
  for (name in times) {
    values[[name]] <- as_time(values[[name]], label_of(given[[name]]), unit)
  }
  for (name in setdiff(names(values), c(times, "type", "origin"))) {
    label <- label_of(given[[name]])
    status <- read_status(values[[name]], label, causes)
    if (!identical(values$type, "interval")) {
      scan <- core("scan", x = list(status))
      status <- with_causes(status, label, causes, scan)
      if (!is.factor(status)) event_code(status, label, scan)
    }
    values[[name]] <- status
  }
  surv <- withCallingHandlers(
    explaining(do.call(Surv, values), "`Surv()` refused its arguments"),
    warning = reclass_surv_warning
  )
  structure(surv, inputAttributes = list(time = list(units = unit)))
}

#' @param warning A condition. Only those that `Surv()` raises are handled.
#' @noRd
reclass_surv_warning <- function(warning) {
  text <- conditionMessage(warning)
  if (grepl("converted to NA", text, fixed = TRUE)) {
    abort(
      "`Surv()` found status codes that it does not know (\"",
      text,
      "\"). If they stand for competing risks, give `factor(status)` to ",
      "`Surv()` and use `surv_incidence()`. ",
      one_cause_advice("`Surv(time, status == 2)`")
    )
  }
  if (grepl("NA created", text, fixed = TRUE)) {
    warn("Rows that end before they start count as missing (\"", text, "\").")
    invokeRestart("muffleWarning")
  }
}

#' @param surv A `Surv` object.
#' @inheritParams read_status
#' @noRd
read_surv_object <- function(surv, causes) {
  type <- attr(surv, "type")
  if (!is.double(surv) || !is.matrix(surv) || length(type) != 1L) {
    abort("The `Surv` object is damaged. Make it again with `Surv()`.")
  }
  unit <- attr(surv, "inputAttributes")$time$units
  names <- attr(surv, "dimnames")[[2L]]
  if (type == "left" || type == "interval") {
    surv <- interval_bounds(unclass(surv), type)
    type <- "interval"
    names <- c("time", "time2")
  } else if (type == "mright" || type == "mcounting") {
    surv <- cause_columns(surv, causes)
    type <- substring(type, 2L)
  }
  list(
    response = surv,
    type = type,
    unit = unit,
    names = names,
    scan = core("scan", x = surv),
    event = 1
  )
}

#' The intervals (left, right] that hold the event times; equal ends are exact
#'
#' @param surv The matrix of a `Surv` object.
#' @param type String: `"left"` or `"interval"`.
#' @noRd
interval_bounds <- function(surv, type) {
  time <- surv[, 1L]
  code <- if (type == "left") 2 - surv[, 2L] else surv[, 3L]
  list(
    as.double(ifelse(code == 2, -Inf, time)),
    as.double(ifelse(code == 0, Inf, ifelse(code == 3, surv[, 2L], time)))
  )
}

#' @param columns,names Lists: start, stop and status, and their names.
#' @return The start times, missing where they are not before the stop.
#' @inheritParams read_response
#' @noRd
without_backward_starts <- function(columns, names, is_counted) {
  backward <- which(columns[[1L]] >= columns[[2L]])
  if (length(backward) == 0L) {
    return(columns[[1L]])
  }
  warn(
    "`",
    names[[2L]],
    "` is not after `",
    names[[1L]],
    "` in ",
    if (is_counted) "some rows" else paste("row(s)", listing(backward)),
    ", which count as missing. Correct or remove them."
  )
  replace(columns[[1L]], backward, NA)
}
