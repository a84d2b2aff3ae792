# Takes a fitter's formula apart. The variables are then evaluated one by one,
# because `model.frame()` would copy every column and costs more than the fit.

#' Is this a call to one of these functions, with or without `package::`?
#'
#' @param expr Any object.
#' @param names Character: function names.
#' @noRd
is_call_to <- function(expr, names) {
  if (!is.call(expr)) {
    return(FALSE)
  }
  head <- expr[[1L]]
  if (is.call(head) && identical(head[[1L]], quote(`::`))) {
    head <- head[[3L]]
  }
  is.symbol(head) && any(as.character(head) == names)
}

#' The response, groups, clusters and environment of a fitter's first argument
#'
#' @param call The fitter's matched call.
#' @param frame Environment: the fitter's frame.
#' @param caller Environment: where the fitter was called.
#' @param data A data frame, list, environment or lazy table, or `NULL`.
#' @noRd
read_formula <- function(call, frame, caller, data) {
  written <- call[["formula"]]
  if (is.null(written)) {
    abort("`formula` is missing. Give one such as `Surv(time, status) ~ 1`.")
  }
  # Left unevaluated, so that its columns get the checks that a formula's do.
  if (is_call_to(written, "Surv")) {
    return(list(response = written, groups = list(), env = caller))
  }
  formula <- first_argument(frame)
  if (inherits(formula, "Surv")) {
    return(list(response = formula, groups = list(), env = caller))
  }
  if (!inherits(formula, "formula") || length(formula) != 3L) {
    reject(
      formula,
      "formula",
      "a `Surv` object or a formula such as `Surv(time, status) ~ group`"
    )
  }
  groups <- grouping_terms(formula, data)
  cluster <- NULL
  if (is.call(formula[[3L]])) {
    clustered <- vapply(groups, is_call_to, NA, "cluster")
    cluster <- if (any(clustered)) cluster_variable(groups[clustered], call)
    groups <- groups[!clustered]
  }
  list(
    response = formula[[2L]],
    groups = groups,
    cluster = cluster,
    # Where the call only names the formula, the fit keeps what it said.
    formula = if (!is_call_to(written, "~")) detached(formula),
    env = environment(formula) %||% caller
  )
}

#' The value of a fitter's `formula`
#'
#' @param frame Environment: the fitter's frame.
#' @param name String: the argument that holds it.
#' @noRd
first_argument <- function(frame, name = "formula") {
  withCallingHandlers(
    explaining(frame[[name]], "Could not evaluate `formula`"),
    warning = reclass_surv_warning
  )
}

#' Put piped data in its place
#'
#' `data |> surv_km(formula)` gives each of the two as the other. They are
#' exchanged, in the call and in the fitter's frame.
#'
#' @inheritParams read_formula
#' @return The call.
#' @noRd
unpiped <- function(call, frame) {
  first <- call[["formula"]]
  second <- call[["data"]]
  if (is.null(second) || is.null(first) || is_call_to(first, c("~", "Surv"))) {
    return(call)
  }
  data <- first_argument(frame)
  if (!inherits(data, c("data.frame", "tbl_lazy"))) {
    return(call)
  }
  # A call to Surv() is read from the call, and never evaluated whole.
  frame$formula <- if (!is_call_to(second, "Surv")) {
    first_argument(frame, "data")
  }
  frame$data <- data
  call[c("formula", "data")] <- list(second, first)
  call
}

#' The expressions on a formula's right side
#'
#' @param formula A two-sided formula.
#' @param data As in `read_formula()`; it gives `.` its meaning.
#' @noRd
grouping_terms <- function(formula, data) {
  right <- formula[[3L]]
  if (identical(right, 1)) {
    return(list())
  }
  if (is.symbol(right) && !identical(right, quote(.))) {
    return(list(right))
  }
  terms <- explaining(
    stats::terms(formula, data = if (is.data.frame(data)) data),
    "Could not read `formula`"
  )
  if (any(attr(terms, "order") > 1L) || !is.null(attr(terms, "offset"))) {
    abort(
      "`formula` has an interaction or an offset. Join grouping variables ",
      "with `+`, which gives a curve for each combination."
    )
  }
  factors <- attr(terms, "factors")
  used <- if (length(factors) > 0L) apply(factors != 0, 2L, which)
  as.list(attr(terms, "variables"))[-1L][used]
}

#' The variable in a formula's `cluster()` term
#'
#' @param terms List of calls to `cluster()`.
#' @inheritParams read_formula
#' @noRd
cluster_variable <- function(terms, call) {
  if (length(terms) > 1L || !is.null(call[["cluster"]])) {
    abort(
      "The clusters are given more than once. Keep one `cluster()` term in ",
      "`formula`, or the argument `cluster`."
    )
  }
  if (length(terms[[1L]]) != 2L) {
    abort("`", label_of(terms[[1L]]), "` must hold exactly one variable.")
  }
  terms[[1L]][[2L]]
}

#' Evaluate one variable of a formula
#'
#' @param expr A language object or constant.
#' @param data A data frame, list or environment, or `NULL`.
#' @param env Environment: where to look after `data`.
#' @noRd
evaluate <- function(expr, data, env) {
  if (is.symbol(expr) && is.list(data)) {
    column <- .subset2(data, as.character(expr))
    if (!is.null(column)) {
      return(column)
    }
    check_outside_data(as.character(expr), data, env)
  }
  explaining(
    value_of(expr, data, env),
    paste0("Could not find or evaluate `", label_of(expr), "`")
  )
}

#' The same, with R's own errors
#'
#' `survival::strata()` turns every row into text, so a single variable is given
#' to it as its distinct values alone.
#'
#' @inheritParams evaluate
#' @noRd
value_of <- function(expr, data, env) {
  if (!is_call_to(expr, "strata")) {
    return(eval(expr, data, env))
  }
  expr[[1L]] <- survival::strata
  name <- if (length(expr) == 2L && is.symbol(expr[[2L]])) expr[[2L]]
  x <- eval(name, data, env)
  if (!is.factor(x) && (is.list(x) || !is.vector(x))) {
    return(eval(expr, data, env))
  }
  values <- stats::setNames(list(unique(x)), as.character(name))
  eval(expr, values, env)[match(unclass(x), unclass(values[[1L]]))]
}

#' Refuse a name that is neither a column nor a variable. A function does not
#' count, because R has one called `time`.
#'
#' @param name String: a name that is not in `data`.
#' @inheritParams evaluate
#' @noRd
check_outside_data <- function(name, data, env) {
  value <- explaining(
    get0(name, env, ifnotfound = identity),
    paste0("Could not evaluate `", name, "`")
  )
  if (!is.function(value)) {
    return()
  }
  columns <- iconv(as.character(names(data)), "", "UTF-8", sub = "byte")
  alike <- columns[tolower(trimws(columns)) == tolower(name)]
  advice <- if (length(alike) > 0L) {
    paste0("Did you mean `", alike[1L], "`?")
  } else if (length(columns) == 1L) {
    paste0(
      "Its only column is ",
      listing(columns),
      ". If it came from a file, check the separator."
    )
  } else if (length(columns) > 1L) {
    paste0("Its columns are ", listing(columns, most = 12L), ".")
  } else {
    "It has no named columns."
  }
  abort("`data` has no column `", name, "`. ", advice)
}

#' The arguments that have a value for each row, and `subset`
#'
#' @param model List, from `read_formula()`.
#' @inheritParams read_formula
#' @return A named list with, for each that was given, `expr`, as it was
#'   written, and `value`, a function that evaluates it in the data.
#' @noRd
row_expressions <- function(call, frame, model) {
  arguments <- list()
  names <- c(row_arguments, "subset")
  for (name in names[names %in% names(call)]) {
    arguments[[name]] <- row_expression(name, frame, model$env)
  }
  if (!is.null(model$cluster)) {
    if (!exists("cluster", frame, inherits = FALSE)) {
      abort(
        "`formula` has a `cluster()` term, but `",
        label_of(call[[1L]]),
        "()` cannot allow for clusters. `surv_km()`, `surv_smooth()` and ",
        "`surv_incidence()` can."
      )
    }
    arguments$cluster <- data_term(model$cluster, model)
  }
  arguments
}

#' Such an argument, from an expression that is found as the formula's are
#'
#' @param expr A language object or constant.
#' @inheritParams row_expressions
#' @noRd
data_term <- function(expr, model) {
  force(expr)
  list(expr = expr, value = function(data) evaluate(expr, data, model$env))
}

#' @inheritParams evaluate_argument
#' @noRd
row_expression <- function(name, frame, env) {
  list(
    expr = written_argument(name, frame),
    value = function(data) evaluate_argument(name, frame, data, env)
  )
}

#' Evaluate an argument such as `weights`: in the data, then where the formula
#' was written, as `survfit()` does, and failing that where the call was made
#'
#' @param name String: the argument.
#' @param frame Environment: the fitter's frame.
#' @inheritParams evaluate
#' @noRd
evaluate_argument <- function(name, frame, data, env) {
  expr <- written_argument(name, frame)
  value <- tryCatch(value_of(expr, data, env), error = identity)
  if (inherits(value, "error") || is.function(value)) {
    # Outside the data, an error would blame a column that is there.
    blame_inside <- function(error) {
      uses_data <- any(all.vars(expr) %in% names(data))
      if (uses_data && inherits(value, "error")) evaluate(expr, data, env)
    }
    value <- explaining(
      withCallingHandlers(get(name, frame), error = blame_inside),
      paste0("Could not evaluate `", name, " = ", label_of(expr), "`")
    )
  }
  value
}

written_argument <- function(name, frame) {
  eval(call("substitute", as.name(name)), frame)
}
