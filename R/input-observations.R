#' Read and check a fitter's data: the one door for every fitter
#'
#' @param call The fitter's matched call.
#' @param frame Environment: the fitter's frame.
#' @param caller Environment: where the fitter was called.
#' @param types Character: the kinds of censoring that the fitter takes, and
#'   `"causes"` if it takes competing risks.
#' @param like_survfit Logical: keep negative times and rows of zero weight?
#' @param from The user's `start.time`, or `NULL`: rows that end before it go.
#' @param negative Logical: keep negative times?
#' @param population Named list: the expressions of `population_terms()`, whose
#'   values are kept under the same name.
#' @return The list of `read_response()` with `copies` and those of
#'   `row_arguments` that were given; `labels`, the user's names for the latter;
#'   `fractional`, whether a weight is not whole; the list of `make_strata()`;
#'   `na.action`; and any `adjust`, from `read_adjust()`, with its `covariates`.
#' @noRd
read_observations <- function(
  call,
  frame,
  caller,
  types,
  like_survfit = FALSE,
  from = NULL,
  negative = like_survfit,
  population = NULL
) {
  if (length(call) == 2L && names(call)[2L] == "formula") {
    obs <- read_plain(call[[2L]], frame, caller)
    if (!is.null(obs)) {
      return(obs)
    }
  }
  given <- names(call)
  data <- if (any(given == "data")) check_data(frame)
  model <- read_formula(call, frame, caller, data)
  model$causes <- any(types == "causes")
  read <- if (inherits(data, "tbl_lazy")) {
    read_lazy_variables
  } else {
    read_variables
  }
  arguments <- row_expressions(call, frame, model)
  for (name in names(population)) {
    arguments[[paste0("rmap$", name)]] <- data_term(population[[name]], model)
  }
  adjust <- read_adjust(call, frame)
  arguments <- c(
    arguments,
    covariate_expressions(adjust, "adjust", model),
    covariate_expressions(read_subgroups(call, frame), "subgroups", model)
  )
  obs <- with_places(read(model, data, arguments), adjust)
  obs$formula <- model$formula
  if (!any(obs$type == types)) {
    refuse_censoring(obs$type, call)
  }
  if (has_missing(obs)) {
    obs <- drop_missing(obs, if (any(given == "na.action")) frame$na.action)
  }
  if (!is.null(obs$weights)) {
    obs <- check_weights(obs, keep_zero = like_survfit)
  }
  check_some_rows(obs)
  check_time_range(obs, allow_negative = negative)
  if (!is.null(from)) {
    obs$from <- check_times(
      from,
      "start.time",
      obs$unit,
      "a finite time",
      is.finite,
      size = 1L
    )
    obs <- take_rows(obs, which(exit_times(obs) >= obs$from))
    check_some_rows(obs, " at or after `start.time`")
  }
  obs <- add_strata(obs)
  warn_of_continuous_groups(obs$groups, frame[["trend"]])
  warn_of_split_subjects(obs)
  obs
}

#' The observations of a lone `Surv` object that needs no message, or else
#' `NULL`
#'
#' Simulations make this call many thousands of times, on samples so small that
#' the full checks would cost more than the fit.
#'
#' @param expr The call's only argument.
#' @inheritParams read_observations
#' @noRd
read_plain <- function(expr, frame, caller) {
  surv <- if (is.symbol(expr) && exists(as.character(expr), caller)) {
    frame$formula
  }
  facts <- attributes(surv)
  if (!is.double(surv) || !identical(facts[c("class", "type")], plain_surv)) {
    return(NULL)
  }
  if (core("is_plain", x = surv)) {
    list(
      response = surv,
      type = "right",
      event = 1,
      strata = "all",
      n = facts$dim[1L],
      unit = facts$inputAttributes$time$units
    )
  }
}

plain_surv <- list(class = "Surv", type = "right")

check_data <- function(frame) {
  data <- explaining(frame$data, "Could not evaluate `data`")
  if (!is.list(data) && !is.environment(data) && !is.null(data)) {
    reject(data, "data", "a data frame")
  }
  data
}

#' Evaluate every variable, and apply `subset`
#'
#' @param model List, from `read_formula()`, which also says whether the
#'   fitter takes `causes`.
#' @param data A data frame, list or environment, or `NULL`.
#' @param arguments List, from `row_expressions()`.
#' @param copies Double or `NULL`: how many rows each row stands for.
#' @noRd
read_variables <- function(model, data, arguments, copies = NULL) {
  counted <- !is.null(copies)
  obs <- read_response(model$response, data, model$env, model$causes, counted)
  if (!is.list(obs$names) && is.language(model$response)) {
    obs$names <- response_names(model$response, obs)
  }
  obs$copies <- copies
  rows <- row_count(obs)
  for (expr in model$groups) {
    name <- label_of(expr)
    obs$groups[name] <- list(as_group(
      evaluate(expr, data, model$env),
      name,
      rows
    ))
  }
  subset <- NULL
  for (name in names(arguments)) {
    value <- arguments[[name]]$value(data)
    if (name == "subset") {
      subset <- value
    } else if (!is.null(value)) {
      obs <- with_row_values(obs, name, arguments[[name]]$expr, value)
    }
  }
  if (is.null(subset)) {
    return(obs)
  }
  obs <- take_rows(obs, subset_rows(subset, rows, data))
  if (!is.null(copies)) {
    # A row that `subset` leaves undecided becomes missing, but keeps its count.
    obs$copies <- copies[subset | is.na(subset)]
  }
  obs
}

#' Observations with the checked values of an argument such as `weights`
#'
#' @param obs List: observations.
#' @param value Any object.
#' @inheritParams argument_label
#' @noRd
with_row_values <- function(obs, name, expr, value) {
  rows <- row_count(obs)
  if (startsWith(name, "rmap$")) {
    value <- if (length(value) == 1L) rep(value, rows) else value
    check_length(value, name, rows)
    obs$population[[substring(name, 6L)]] <- value
    return(obs)
  }
  if (startsWith(name, "adjust$")) {
    name <- label_of(expr)
    obs$covariates[name] <- list(as_covariate(value, name, rows))
    return(obs)
  }
  if (startsWith(name, "subgroups$")) {
    name <- label_of(expr)
    obs$subgroups[name] <- list(as_group(value, name, rows))
    return(obs)
  }
  label <- argument_label(name, expr)
  check_length(value, label, rows)
  obs$labels[name] <- label
  obs[[name]] <- switch(
    name,
    weights = as_weights(value, label),
    followup = as_time(value, label, obs$unit),
    id = ,
    cluster = as_group(value, label, rows),
    entry = value,
    ongoing = as_marks(value, label, "status == 0"),
    informative = as_marks(value, label, "reason == \"dropout\"")
  )
  obs
}

#' An argument as the user wrote it, such as `weights = w`, unless that is long
#'
#' @param name String: the argument.
#' @param expr A language object or constant.
#' @noRd
argument_label <- function(name, expr) {
  written <- if (is.language(expr)) label_of(expr) else name
  if (written == name || nchar(written, "bytes") > 40L) {
    return(name)
  }
  paste(name, "=", written)
}

#' The user's names for the columns of the response
#'
#' A `Surv` object calls them `time` and `status`, whatever they were.
#'
#' @param expr Language object: the formula's left side.
#' @param obs List, from `read_response()`.
#' @noRd
response_names <- function(expr, obs) {
  names <- obs$names
  if (!is_call_to(expr, "Surv")) {
    return(if (obs$type == "interval") {
      rep(label_of(expr), 2L)
    } else {
      paste0(label_of(expr), "[, \"", names, "\"]")
    })
  }
  given <- surv_arguments(expr)
  written <- vapply(given[!names(given) %in% c("type", "origin")], label_of, "")
  if (identical(given$type, "left")) {
    written <- written[c(1L, 1L)]
  }
  unname(c(written, "status")[seq_along(names)])
}

add_strata <- function(obs) {
  if (is.null(obs$groups)) {
    obs$strata <- "all"
    obs$n <- row_count(obs)
  } else {
    obs[c("stratum", "strata", "groups", "n")] <- make_strata(obs$groups)
  }
  if (!is.null(obs$copies)) {
    n <- c(rowsum(
      obs$copies,
      obs$stratum %||% integer(length(obs$copies))
    ))
    obs$n <- if (sum(n) <= .Machine$integer.max) as.integer(n) else n
  }
  obs
}
