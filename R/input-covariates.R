# Reads `adjust` into a model matrix. Its variables are evaluated, subsetted and
# checked for missing values with all the others.

# The work for each subject grows as the square of this.
max_covariates <- 200L

#' The terms of a fitter's `adjust`, with its `target`; or `NULL`
#'
#' @inheritParams read_observations
#' @noRd
read_adjust <- function(call, frame) {
  if (!any(c("adjust", "target") %in% names(call))) {
    return(NULL)
  }
  adjust <- explaining(
    frame$adjust,
    "`adjust` must be a formula such as `~ age + sex`"
  )
  target <- explaining(frame$target, "Could not evaluate `target`")
  if (is.null(adjust)) {
    if (!is.null(target)) {
      abort("`target` needs `adjust`, which names the covariates to balance.")
    }
    return(NULL)
  }
  if (!inherits(adjust, "formula") || length(adjust) != 2L) {
    reject(adjust, "adjust", "a one-sided formula such as `~ age + sex`")
  }
  if ("." %in% all.vars(adjust)) {
    abort("`adjust` takes no `.`. Name each covariate, as in `~ age + sex`.")
  }
  terms <- explaining(stats::terms(adjust), "Could not read `adjust`")
  if (length(labels(terms)) == 0L || !is.null(attr(terms, "offset"))) {
    abort("`adjust` must name covariates, and no offset, as in `~ age + sex`.")
  }
  is_random <- grepl(
    "^(survival::)?(cluster|frailty[.a-z]*)\\(|^[01] \\|",
    labels(terms)
  )
  if (any(is_random)) {
    abort(
      sprintf(
        "`%s` in `adjust` is no covariate. ",
        labels(terms)[is_random][1L]
      ),
      "Give that variable to the argument `cluster`."
    )
  }
  list(terms = terms, target = target)
}

#' Its variables, as arguments that have a value for each row
#'
#' @param adjust List, from `read_adjust()` or `read_subgroups()`; or `NULL`.
#' @param name String: its argument.
#' @param model List, from `read_formula()`.
#' @noRd
covariate_expressions <- function(adjust, name, model) {
  if (is.null(adjust)) {
    return(NULL)
  }
  variables <- as.list(attr(adjust$terms, "variables"))[-1L]
  names(variables) <- sprintf("%s$%s", name, vapply(variables, label_of, ""))
  model$env <- environment(adjust$terms) %||% model$env
  lapply(variables, data_term, model)
}

#' Observations with any `adjust`, and then each row's `place` for `weights()`
#'
#' @param obs List: observations, before any are dropped.
#' @inheritParams covariate_expressions
#' @noRd
with_places <- function(obs, adjust) {
  if (!is.null(adjust)) {
    obs$adjust <- c(adjust, rows = row_count(obs))
    obs$place <- seq_len(row_count(obs))
  }
  obs
}

#' @param x One of those variables, of any type.
#' @param name String: its name.
#' @param rows Integer: the number of observations.
#' @noRd
as_covariate <- function(x, name, rows) {
  if (is.matrix(x) && is.numeric(x) && nrow(x) == rows) {
    return(matrix(x, rows, dimnames = list(NULL, colnames(x))))
  }
  as_group(x, name, rows)
}

#' @param x A vector or a matrix.
#' @param rows Integer.
#' @noRd
rows_of <- function(x, rows) {
  if (is.matrix(x)) x[rows, , drop = FALSE] else x[rows]
}

#' The model matrix of some covariates, with its intercept
#'
#' Every factor has treatment contrasts, so that a column's mean is a share.
#'
#' @param terms A `terms` object.
#' @param covariates Named list: its variables, with none missing.
#' @return A list: the `matrix`, and the places of its `columns` by name. The
#'   core reads those in place, since a copy of a large matrix is slow.
#' @noRd
covariate_matrix <- function(terms, covariates) {
  covariates <- Map(as_model_variable, covariates, names(covariates))
  sizes <- vapply(covariates, function(x) max(nlevels(x) - 1L, NCOL(x)), 0L)
  check_covariate_count(sum(sizes), names(which.max(sizes)))
  contrasts <- lapply(Filter(is.factor, covariates), function(x) {
    "contr.treatment"
  })
  build <- function(variables) {
    frame <- structure(
      variables,
      class = "data.frame",
      row.names = .set_row_names(NROW(variables[[1L]])),
      terms = terms
    )
    explaining(
      stats::model.matrix(terms, frame, if (length(contrasts) > 0L) contrasts),
      "Could not read `adjust`"
    )
  }
  # One row shows how many columns the interactions make.
  check_covariate_count(ncol(build(lapply(covariates, rows_of, 1L))) - 1L)
  x <- build(covariates)
  names <- gsub("`", "", colnames(x), fixed = TRUE)
  list(matrix = x, columns = stats::setNames(seq_along(names), names))
}

#' @inheritParams as_covariate
#' @noRd
as_model_variable <- function(x, name) {
  if (is.logical(x)) {
    return(coded(x + 1L, c("FALSE", "TRUE")))
  }
  if (is.character(x) || is.factor(x)) {
    parsed <- as_levels(x, name)
    is_constant <- length(parsed$levels) == 1L
    return(
      if (is_constant) parsed$codes else coded(parsed$codes, parsed$levels)
    )
  }
  x <- unclass(x)
  largest <- if (is.numeric(x)) max(-min(x), max(x))
  if (!isTRUE(is.finite(largest))) {
    abort(
      "The covariate `",
      name,
      "` in `adjust` must hold finite numbers or labels. Correct or remove ",
      "the other rows."
    )
  }
  check_magnitude(largest, name)
  x
}

#' @param count Integer: the columns that `adjust` makes.
#' @param name String or `NULL`: the variable that makes the most.
#' @noRd
check_covariate_count <- function(count, name = NULL) {
  if (count > max_covariates) {
    abort(
      sprintf("`adjust` makes %s columns, above the limit of ", big(count)),
      max_covariates,
      ". ",
      if (!is.null(name)) {
        sprintf("If `%s` holds numbers as text, convert it. ", name)
      },
      "Merge rare levels, or drop some terms."
    )
  }
}

#' Warn if `adjust` would balance rows that seem to be pieces of subjects
#'
#' Rows that begin where the row above ends are counted. Chance alone would
#' make as many begin where the row below ends.
#'
#' @param obs List: observations.
#' @noRd
warn_of_split_subjects <- function(obs) {
  is_open <- !is.null(obs[["adjust"]]) && is.null(obs[["id"]])
  if (!is_open || obs$type != "counting") {
    return(invisible())
  }
  times <- response_columns(obs)
  count <- row_count(obs)
  joined <- sum(times[[1L]][-1L] == times[[2L]][-count])
  by_chance <- sum(times[[1L]][-count] == times[[2L]][-1L])
  if (joined > 5 + count / 50 + 2 * by_chance) {
    warn(
      big(joined),
      " rows begin where the row above ends, as if subjects had several. ",
      "Without `id`, `adjust` counts each row as a subject, which gives too ",
      "much weight to those who are followed longest. Give `id`."
    )
  }
}

#' Refuse a covariate that changes within a subject
#'
#' @param obs List: observations, with numbered subjects.
#' @noRd
check_baseline <- function(obs) {
  first <- match(obs$id, obs$id)
  for (name in names(obs$covariates)) {
    x <- obs$covariates[[name]]
    changes <- as.matrix(x != rows_of(x, first))
    if (is.matrix(x)) {
      # A basis such as `poly()` gives equal values slightly different rows.
      changes <- abs(x - rows_of(x, first)) > 1e-10 * max(abs(x))
    }
    row <- which(rowSums(changes) > 0)[1L]
    if (!is.na(row)) {
      abort(
        sprintf("The covariate `%s` changes within subject ", name),
        listing(obs$id.values[obs$id[row]]),
        sprintf(" of `%s`", obs$labels[["id"]]),
        if (!is.null(obs[["stratum"]])) {
          paste(", at its row in group", listing(obs$strata[obs$stratum[row]]))
        },
        ". `adjust` takes baseline covariates: give each subject its first ",
        "value in every row. If the rows are separate subjects, such as two ",
        "eyes, give `cluster` in place of `id`."
      )
    }
  }
}
