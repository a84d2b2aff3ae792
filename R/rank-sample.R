# The rows of a log-rank test or a hazard ratio, from a formula and its data.

#' @inheritParams read_observations
#' @noRd
read_test_rows <- function(call, frame, caller) {
  types <- c("right", "counting")
  obs <- read_observations(call, frame, caller, types, like_survfit = TRUE)
  check_one_clustering(obs, call)
  if (!is.null(obs$weights) && !is.null(obs[["stratum"]])) {
    layout <- test_layout(obs, call)
    weighed <- layout$group[obs$stratum[obs$weights > 0]]
    empty <- tabulate(weighed, length(layout$labels)) == 0L
    if (any(empty)) refuse_empty_groups(layout$labels[empty])
  }
  obs
}

#' @param obs List: observations.
#' @inheritParams read_observations
#' @noRd
check_one_clustering <- function(obs, call) {
  named <- names(Filter(length, as.list(call)))
  if (all(c("id", "cluster") %in% named) && is.null(obs[["adjust"]])) {
    abort("`id` and `cluster` both name the clusters. Give one of the two.")
  }
}

#' @param censored The user's `censored`, in a call that has no `cause`.
#' @noRd
check_no_censored <- function(censored) {
  if (!is.null(censored)) {
    abort("`censored` applies only to competing risks. Give `cause` too.")
  }
}

#' Observations with their variance and any adjustment, ready to be compared
#'
#' @param settings List: the checked `robust` and `timefix`, and for a hazard
#'   ratio its `ties`.
#' @inheritParams new_test_sample
#' @noRd
test_sample <- function(obs, layout, settings) {
  obs$robust <- check_robust(settings$robust, obs) %||% needs_robust(obs)
  counts <- if (!is.null(settings[["ties"]])) group_counts(obs, layout)
  if (!is.null(obs[["adjust"]])) {
    obs <- if (is.null(obs[["id"]])) obs else link_subjects(obs)
    obs <- with_adjustment(obs, c(layout$named, layout["group"]))
    layout$adjustment <- obs$adjustment
  }
  variance <- if (obs$robust) {
    "robust"
  } else if (isTRUE(obs$fractional)) {
    "breslow"
  } else {
    "hypergeometric"
  }
  obs$independent <- if (obs$robust) obs[["cluster"]] %||% obs[["id"]]
  sample <- new_test_sample(obs, layout, variance, settings$timefix)
  c(sample, list(counts = counts))
}

#' Each group's subjects, events and clusters. Only frequencies are added up.
#'
#' @inheritParams new_test_sample
#' @noRd
group_counts <- function(obs, layout) {
  is_frequency <- !isTRUE(obs$robust) && !isTRUE(obs$fractional)
  weights <- if (is_frequency || is.null(obs$weights)) {
    obs$weights
  } else {
    1 * (obs$weights > 0)
  }
  counts <- if (!is.null(weights %||% obs$copies)) {
    (weights %||% 1) * (obs$copies %||% 1)
  }
  curves <- seq_along(layout$group)
  total <- function(rows) {
    # A factor of the rows would take longer than the fit.
    by_curve <- if (is.null(counts)) {
      tabulate(obs$stratum[rows], length(curves))
    } else {
      c(rowsum(c(counts[rows], 0 * curves), c(obs$stratum[rows], curves)))
    }
    vapply(
      seq_along(layout$labels),
      function(g) sum(by_curve[layout$group == g]),
      0
    )
  }
  group <- function() layout$group[obs$stratum]
  is_first <- function(x) {
    !duplicated(number_clusters(x) + length(x) * as.double(group()))
  }
  cluster <- if (isTRUE(obs$robust)) obs[["cluster"]] %||% obs[["id"]]
  n <- total(if (is.null(obs[["id"]])) TRUE else is_first(obs$id))
  list(
    n = n,
    events = total(is_event(obs)),
    clusters = if (is.null(cluster)) {
      # To a robust variance, each subject is then a cluster.
      replace(n, !isTRUE(obs$robust) && is.null(obs[["adjust"]]), Inf)
    } else {
      tabulate(group()[is_first(cluster)], length(layout$labels))
    }
  )
}

#' Observations as the core compares them
#'
#' @param obs List: observations, whose `stratum` is each row's curve.
#' @param layout List, from `test_layout()`.
#' @param variance String: its kind.
#' @param timefix Logical: merge times that differ by rounding only?
#' @noRd
new_test_sample <- function(obs, layout, variance, timefix) {
  stratified <- layout$strata > 1L
  regrouped <- !identical(layout$group, seq_along(layout$group))
  rows <- list(
    response = response_columns(obs),
    event = obs$event,
    weights = obs$weights,
    copies = obs$copies,
    independent = number_clusters(obs[["independent"]]),
    calibrated = obs[["calibrated"]],
    group = if (regrouped) layout$group[obs$stratum] else obs$stratum,
    stratum = if (stratified) layout$stratum[obs$stratum],
    strata = character(layout$strata)
  )
  list(rows = rows, layout = layout, variance = variance, timefix = timefix)
}

#' @param id Vector, or `NULL`.
#' @noRd
number_clusters <- function(id) if (!is.null(id)) match(id, unique(id))

#' The rows of two groups, which become groups 1 and 2
#'
#' @param sample List, from `new_test_sample()`.
#' @param pair Integer.
#' @noRd
pair_rows <- function(sample, pair) {
  rows <- sample$rows
  if (!is.null(rows$calibrated)) {
    # The other groups stay, with no weight, because they are in the target.
    rows$weights <- rows$weights * (rows$group %in% pair)
    rows$group <- match(rows$group, pair, nomatch = 1L)
    return(rows)
  }
  kept <- which(rows$group == pair[1L] | rows$group == pair[2L])
  rows$response <- lapply(rows$response, `[`, kept)
  by_row <- c("weights", "copies", "independent", "group", "stratum")
  rows[by_row] <- lapply(rows[by_row], `[`, kept)
  rows$group <- match(rows$group, pair)
  rows["independent"] <- list(number_clusters(rows$independent))
  rows
}
