# Tells the groups that a test compares from the strata that it compares them
# within. A fitter takes both for one set of curves.

# The covariance has a cell for each pair of groups, at every event time.
max_test_groups <- 1000

#' The groups and strata of a test
#'
#' @param source List: observations, or a fit.
#' @param call The call that read the data, or made the fit.
#' @param stratify Logical: do `strata()` terms stratify? If not, they group.
#' @return A list: `group` and `stratum`, the numbers of each of the curves in
#'   `source$strata`; the groups' `labels` and rows, `n`; the same
#'   groups with their values, `named` as a fit has them; the number of
#'   `strata`; `data.name`; and `na.action`.
#' @noRd
test_layout <- function(source, call, stratify = TRUE) {
  variables <- source$groups
  within <- stratify & grepl("^(survival::)?strata\\(", names(variables))
  curves <- length(source$strata)
  groups <- list(stratum = seq_len(curves), strata = source$strata, variables)
  strata <- rep.int(1L, curves)
  if (any(within) && !all(within)) {
    # Any odd labels were reported when the curves were formed.
    number <- function(kept) suppressWarnings(make_strata(variables[kept]))
    groups <- number(!within)
    strata <- number(within)$stratum
  } else if (any(within)) {
    groups$strata <- "all"
  }
  check_test_groups(groups$strata, variables[!within])
  formula <- fit_formula(list(formula = source[["formula"]], call = call))
  list(
    group = groups$stratum,
    stratum = strata,
    labels = groups$strata,
    named = list(strata = groups$strata, groups = groups[[3L]]),
    n = c(rowsum(source[["n"]], groups$stratum)),
    strata = max(strata),
    data.name = label_of(detached(formula)),
    na.action = source$na.action
  )
}

#' @param labels Character: the groups that have rows.
#' @param variables Named list: the grouping variables' values.
#' @noRd
check_test_groups <- function(labels, variables) {
  if (length(labels) > max_test_groups) {
    abort(
      "`formula` gives ",
      big(length(labels)),
      " groups, above the limit of ",
      big(max_test_groups),
      ". Group a continuous variable with `cut()`, or use `survival::coxph()`."
    )
  }
  if (length(labels) > 1L) {
    return(invisible())
  }
  if (identical(labels, "all")) {
    abort(
      "A test needs two or more groups, but `formula` gives only one. Name a ",
      "grouping variable outside `strata()`, as in `Surv(time, status) ~ arm`."
    )
  }
  empty <- unlist(lapply(variables, function(x) setdiff(levels(x), x)))
  abort(
    "A test needs two or more groups, but there is only one, ",
    listing(labels),
    if (length(empty) > 0L) paste0("; no row has ", listing(empty)),
    ". Check `data` and `subset`, and whether a group's rows have missing ",
    "values."
  )
}
