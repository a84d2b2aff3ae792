#' Decide whether the variance is robust, and prepare the observations for it
#'
#' @param obs List: observations.
#' @param robust The user's `robust`, of any type.
#' @noRd
with_variance <- function(obs, robust) {
  if (!is.null(obs[["id"]])) {
    obs <- link_subjects(obs)
  }
  if (is.null(robust)) {
    obs$robust <- needs_robust(obs)
  } else {
    obs$robust <- check_flag(robust, "robust")
    # Weights are sampling weights or frequencies by this choice alone.
    obs$fractional <- obs$robust && !is.null(obs$weights)
  }
  if (is.null(obs[["cluster"]])) obs else with_clusters(obs)
}

#' Number the clusters of the robust variance, which the core reads as `id`
#'
#' @param obs List: observations with a `cluster`.
#' @noRd
with_clusters <- function(obs) {
  if (obs$robust) {
    obs$id <- match(obs$cluster, unique(obs$cluster))
  } else {
    warn(
      "`",
      obs$labels[["cluster"]],
      "` is ignored, because `robust = FALSE`. Drop one of the two."
    )
  }
  obs
}

#' @param obs List: observations.
#' @noRd
needs_robust <- function(obs) {
  any(obs$fractional) ||
    !is.null(obs$cluster) ||
    (!is.null(obs$id) && anyDuplicated(obs$id[is_event(obs)]) > 0L)
}

#' Number the subjects, and mark each row that the subject's next row continues
#'
#' @param obs List: observations with an `id`.
#' @noRd
link_subjects <- function(obs) {
  id <- match(obs$id, unique(obs$id))
  obs$id <- id
  # A subject who moves to another group counts in both.
  stratum <- obs$stratum %||% rep.int(1L, length(id))
  first <- !duplicated(id + (stratum - 1) * length(id))
  obs$n.id <- tabulate(stratum[first], length(obs$strata))
  if (obs$type == "counting") {
    times <- response_columns(obs)
    # Such a subject is censored in the old group.
    sorted <- order(id, stratum, signif(times[[2L]], 10L))
    this <- sorted[-length(sorted)]
    following <- sorted[-1L]
    # The same tolerance as for tied times.
    slack <- sqrt(.Machine$double.eps) * abs(times[[2L]][this])
    obs$continues <- logical(length(id))
    obs$continues[this] <- id[this] == id[following] &
      stratum[this] == stratum[following] &
      times[[1L]][following] <= times[[2L]][this] + slack
  }
  obs
}
