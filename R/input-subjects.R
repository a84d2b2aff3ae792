#' Decide whether the variance is robust, and prepare the observations for it
#'
#' @param obs List: observations.
#' @param robust The user's `robust`, of any type.
#' @noRd
with_variance <- function(obs, robust) {
  if (!is.null(obs[["id"]])) {
    obs <- link_subjects(obs)
  }
  robust <- check_robust(robust, obs)
  if (is.null(robust)) {
    obs$robust <- needs_robust(obs)
  } else {
    obs$robust <- robust
    # Weights are sampling weights or frequencies by this choice alone.
    obs$fractional <- obs$robust && !is.null(obs$weights)
  }
  with_adjustment(with_clusters(obs))
}

#' @inheritParams with_variance
#' @return Logical, or `NULL`.
#' @noRd
check_robust <- function(robust, obs) {
  robust <- if (!is.null(robust)) check_flag(robust, "robust")
  if (isFALSE(robust) && !is.null(obs[["adjust"]])) {
    abort("`adjust` needs the robust variance. Drop `robust = FALSE`.")
  }
  robust
}

#' Number whatever is `independent`: the clusters, or else the subjects
#'
#' @param obs List: observations, which say whether they are `robust`.
#' @return The same. With either, they say whether the groups `overlap`, and
#'   whether what is independent is `shared` between them.
#' @noRd
with_clusters <- function(obs) {
  cluster <- obs[["cluster"]]
  unit <- if (is.null(cluster)) obs[["id"]] else numbered(cluster)
  if (is.null(unit)) {
    return(obs)
  }
  counts <- count_in_strata(unit, obs)
  obs$overlap <- sum(counts) > max(unit)
  if (!is.null(cluster) && !obs$robust) {
    warn(
      "`",
      obs$labels[["cluster"]],
      "` is ignored, because `robust = FALSE`. Drop one of the two."
    )
    return(obs)
  }
  obs[c("independent", "shared")] <- list(unit, obs$overlap)
  if (!is.null(cluster) || obs$overlap) {
    is_all <- is.null(obs$weights) || min(obs$weights) > 0
    obs$n.cluster <- if (is_all) counts else count_in_strata(unit, obs, TRUE)
  }
  obs
}

#' How many subjects or clusters each stratum has. One may count in several.
#'
#' @param numbers Integer: that of each row.
#' @param obs List: observations.
#' @param weighted Logical: leave out the rows of zero weight?
#' @noRd
count_in_strata <- function(numbers, obs, weighted = FALSE) {
  if (is.null(obs[["stratum"]]) && !weighted) {
    return(max(numbers))
  }
  stratum <- obs[["stratum"]] %||% rep.int(1L, length(numbers))
  key <- numbers + (stratum - 1) * length(numbers)
  rows <- if (weighted) obs$weights > 0 else TRUE
  tabulate(stratum[rows][!duplicated(key[rows])], length(obs$strata))
}

#' @param obs List: observations with weights.
#' @noRd
has_sampling_weights <- function(obs) {
  subjects_first <- obs$weights[match(obs$id, obs$id)]
  obs$fractional || any(obs$weights != subjects_first)
}

#' @param labels Character: groups whose weights are all zero.
#' @noRd
refuse_empty_groups <- function(labels) {
  abort(
    "Group ",
    listing(labels),
    " is empty, because its `weights` are all zero. Leave it out with ",
    "`subset`."
  )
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
  obs$id.values <- unique(obs$id)
  obs$id <- id <- match(obs$id, obs$id.values)
  obs$n.id <- count_in_strata(id, obs)
  if (obs$type == "counting") {
    stratum <- obs$stratum %||% rep.int(1L, length(id))
    times <- response_columns(obs)
    # A subject who moves to another group is censored in the old one.
    sorted <- order(id, stratum, signif(times[[2L]], 10L))
    this <- sorted[-length(sorted)]
    following <- sorted[-1L]
    # The same tolerance as for tied times.
    slack <- sqrt(.Machine$double.eps) * abs(times[[2L]][this])
    obs$continues <- logical(length(id))
    is_same <- id[this] == id[following] & stratum[this] == stratum[following]
    gap <- times[[1L]][following] - times[[2L]][this]
    obs$continues[this] <- is_same & gap <= slack
    # Rows that overlap, as two eyes do, are no repeated events.
    is_again <- is_same & gap >= -slack & is_event(obs)[this]
    obs$recurrent <- if (any(is_again)) TRUE
  }
  obs
}

#' Number the distinct values of a vector from 1, in any order
#'
#' @param x An atomic vector or factor, with nothing missing.
#' @noRd
numbered <- function(x) {
  codes <- unclass(x)
  if (is.integer(codes) && min(codes) > 0L) {
    compact_codes(codes, max(codes))$codes
  } else {
    match(x, unique(x))
  }
}
