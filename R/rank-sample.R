# The rows of a log-rank test, read from a formula and its data.

#' @inheritParams read_observations
#' @param settings List, from `test_settings()`.
#' @noRd
read_test_sample <- function(call, frame, caller, settings) {
  obs <- read_observations(
    call,
    frame,
    caller,
    c("right", "counting"),
    like_survfit = TRUE
  )
  is_adjusted <- !is.null(obs[["adjust"]])
  if (
    all(c("id", "cluster") %in% names(Filter(length, as.list(call)))) &&
      !is_adjusted
  ) {
    abort("`id` and `cluster` both name the clusters. Give one of the two.")
  }
  obs$robust <- check_robust(settings$robust, obs) %||% needs_robust(obs)
  layout <- test_layout(obs, call)
  if (is_adjusted) {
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
  new_test_sample(obs, layout, variance, settings$timefix)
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
  empty <- if (!is.null(rows$weights)) {
    tabulate(rows$group[rows$weights > 0], length(layout$labels)) == 0L
  }
  if (any(empty)) {
    refuse_empty_groups(layout$labels[empty])
  }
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
