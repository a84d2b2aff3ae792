# Weights each group to the target of `adjust`.

#' Observations whose weights are calibrated, if they have an `adjust`
#'
#' @param obs List: observations, with numbered subjects. Unless they are
#'   `robust` already, their weights are frequencies.
#' @param groups List: the `strata` and `groups` among which `target` may name
#'   one, and the `group` of each of the observations' own strata.
#' @return The same, with `calibrated` for the core, and with the `adjustment`
#'   and each stratum's `balance` for the fit.
#' @noRd
with_adjustment <- function(obs, groups = obs) {
  if (is.null(obs[["adjust"]])) {
    return(obs)
  }
  is_lazy <- !is.null(obs$copies)
  force(groups)
  obs <- with_frequencies_as_copies(obs)
  members <- group_members(obs)
  target <- target_weights(obs, members, groups)
  x <- covariate_matrix(obs$adjust$terms, members$covariates)
  means <- if (is.null(target$share)) check_target_means(obs$adjust$target, x)
  x$columns <- without_redundant(x, members$prior, means)
  means <- means[names(x$columns)] %||%
    balance_core("means", x, prior = target$share)
  names(means) <- names(x$columns)
  found <- balance_core(
    "weights",
    x,
    prior = members$prior,
    group = members$group,
    groups = length(obs$strata),
    copies = members$copies,
    means = means
  )
  check_reached(found$groups, obs$strata, x, members, means)
  warn_of_small_groups(found$groups, obs$strata)
  factor <- if (is.null(members$of)) found$factor else found$factor[members$of]
  obs$weights <- (obs$weights %||% 1) * factor
  obs$calibrated <- c(
    found[c("covariates", "share", "inflation", "inverses")],
    list(members = members$of, group = members$group, copies = members$copies),
    list(target = target$share %||% numeric(length(members$prior)))
  )
  if (!is.null(target$share) && length(obs$strata) > 1L) {
    obs$overlap <- obs$shared <- TRUE
  }
  obs$robust <- obs$fractional <- TRUE
  obs$adjustment <- list(
    terms = labels(obs$adjust$terms),
    target = target$name,
    means = means,
    rows = obs$adjust$rows
  )
  obs$balance <- balance_by_stratum(obs, found$groups, is_lazy)
  obs
}

#' Call the core on some covariates
#'
#' @param name String: the routine's name, after `balance_`.
#' @param ... Its other arguments.
#' @inheritParams check_target_means
#' @noRd
balance_core <- function(name, x, ...) {
  core(paste0("balance_", name), matrix = x$matrix, columns = x$columns, ...)
}

#' Calibration scales a subject's weight, so a count of subjects is kept apart
#'
#' @inheritParams with_adjustment
#' @noRd
with_frequencies_as_copies <- function(obs) {
  if (!is.null(obs$weights) && !obs$robust && !has_sampling_weights(obs)) {
    obs$copies <- pmax(obs$weights, 1) * (obs$copies %||% 1)
    obs$weights <- as.double(obs$weights > 0)
    obs$weighting <- "frequency"
  }
  obs
}

#' Each subject in each of its groups
#'
#' @inheritParams with_adjustment
#' @return A list: the members' `covariates`, `group`, `prior` weight and
#'   `copies`; and if a subject may have several rows, the member that each row
#'   is `of`, and whether a member `is_first` among its subject's.
#' @noRd
group_members <- function(obs) {
  count <- row_count(obs)
  members <- list(
    group = obs[["stratum"]] %||% rep.int(1L, count),
    prior = rep_len((obs$weights %||% 1) * (obs$copies %||% 1), count),
    copies = obs$copies
  )
  empty <- tabulate(members$group[members$prior > 0], length(obs$strata)) == 0L
  if (any(empty)) {
    refuse_empty_groups(obs$strata[empty])
  }
  if (is.null(obs[["id"]])) {
    return(c(members, list(covariates = obs$covariates, is_first = TRUE)))
  }
  check_baseline(obs)
  # A weight may change with time, and that at entry counts.
  key <- obs$id + (members$group - 1) * count
  rows <- if (obs$type == "counting") order(exit_times(obs)) else seq_len(count)
  rows <- rows[order(members$prior[rows] == 0)]
  rows <- rows[!duplicated(key[rows])]
  c(
    lapply(members, `[`, rows),
    list(
      covariates = lapply(obs$covariates, rows_of, rows),
      of = match(key, key[rows]),
      is_first = !duplicated(obs$id[rows])
    )
  )
}

#' The `name` of the target, and each member's `share` of it if it is in the
#' data
#'
#' @param members List, from `group_members()`.
#' @inheritParams with_adjustment
#' @noRd
target_weights <- function(obs, members, groups) {
  target <- obs$adjust$target
  if (is.numeric(target) && !is.null(names(target))) {
    return(list(name = "the given means"))
  }
  is_label <- is.atomic(target) &&
    length(target) == 1L &&
    !identical(groups$strata, "all")
  if (!is.null(target) && !is_label) {
    reject(
      target,
      "target",
      "the label of one group, or named means such as `c(age = 60, sexm = 0.4)`"
    )
  }
  name <- "the means of all subjects"
  inside <- members$is_first
  if (!is.null(target)) {
    place <- match_strata(as.character(target), "target", groups)
    name <- paste("the means of group", groups$strata[place])
    inside <- (groups[["group"]][members$group] %||% members$group) == place
  }
  share <- members$prior * inside
  if (sum(share) == 0) {
    abort(
      "The subgroup that holds ",
      listing(obs$strata),
      " has nobody from the `target`. Merge its level with another, or drop ",
      "`target`."
    )
  }
  list(name = name, share = share / sum(share))
}

#' @param target Named numeric: the user's means.
#' @param x List, from `covariate_matrix()`.
#' @noRd
check_target_means <- function(target, x) {
  columns <- setdiff(names(x$columns), "(Intercept)")
  named <- gsub("`", "", names(target), fixed = TRUE)
  if (!all(named %in% columns) || anyDuplicated(named) > 0L) {
    abort(
      "`target` must name each column of `adjust` once: ",
      listing(columns, most = 20L),
      ". It names ",
      listing(named, most = 20L),
      "."
    )
  }
  stats::setNames(check_numbers(target, "target", "finite means"), named)
}

#' The columns that the others do not determine, and those with given `means`
#'
#' @param prior Double: each row's weight.
#' @param means Named double, or `NULL`.
#' @inheritParams check_target_means
#' @noRd
without_redundant <- function(x, prior, means) {
  x$columns <- x$columns[order(!names(x$columns) %in% names(means))]
  is_needed <- !balance_core("redundant", x, prior = prior)
  lacking <- setdiff(names(x$columns)[is_needed], names(means))
  if (!is.null(means) && length(lacking) > 0L) {
    abort(
      "`target` has no mean for ",
      listing(lacking, most = 20L),
      ". Give one for each column of `adjust`, or drop those terms."
    )
  }
  kept <- which(is_needed | names(x$columns) %in% names(means))
  x$columns[if (length(kept) > 0L) kept else length(x$columns)]
}

#' Refuse a target that some group cannot reach
#'
#' @param found List: the core's result for each stratum.
#' @param strata Character: their labels.
#' @param means Named double: those of the target.
#' @inheritParams check_target_means
#' @inheritParams target_weights
#' @noRd
check_reached <- function(found, strata, x, members, means) {
  k <- Position(function(own) own$unreached > 0, found)
  if (is.na(k)) {
    return(invisible())
  }
  column <- found[[k]]$unreached
  own <- members$group == k & members$prior > 0
  ends <- range(x$matrix[own, x$columns[column]])
  abort(
    sprintf("No weights give group %s the target's mean ", listing(strata[k])),
    sprintf(
      "of `%s`, which is %s",
      names(means)[column],
      signif(means[column], 4L)
    ),
    if (ends[1L] == ends[2L]) {
      paste(", because all of its values are", signif(ends[1L], 4L))
    } else if (means[column] < ends[1L] || means[column] > ends[2L]) {
      paste(
        ", because its values run from",
        paste(signif(ends, 4L), collapse = " to ")
      )
    } else {
      ", together with the other means"
    },
    ". Drop or merge terms of `adjust`, keep only the subjects in which the ",
    "groups overlap, or choose another `target`."
  )
}

#' Warn if adjustment leaves a tenth of a group, half of it and under 30, or
#' under 5
#'
#' @inheritParams check_reached
#' @noRd
warn_of_small_groups <- function(found, strata) {
  sizes <- vapply(found, `[[`, numeric(2L), "sizes")
  small <- sizes[2L, ] < pmax(sizes[1L, ] / 10, pmin(sizes[1L, ] / 2, 30), 5)
  if (any(small)) {
    warn(
      "Adjustment leaves group ",
      listing(strata[small]),
      " an effective sample size of ",
      listing(signif(sizes[2L, small], 3L)),
      ", out of ",
      listing(signif(sizes[1L, small], 3L)),
      ". The result rests on a few heavy weights, and its limits may be too ",
      "narrow. Adjust for fewer terms, or choose a nearer `target`."
    )
  }
}

#' What a fit keeps of each stratum's weights
#'
#' @param is_lazy Logical: are the rows the counts of a lazy table?
#' @inheritParams with_adjustment
#' @inheritParams check_reached
#' @noRd
balance_by_stratum <- function(obs, found, is_lazy) {
  weights <- obs$weights * (obs$copies %||% 1)
  stratum <- coded(
    obs[["stratum"]] %||% rep.int(1L, length(weights)),
    obs$strata
  )
  Map(found, split(seq_along(weights), stratum), f = function(own, rows) {
    c(
      list(before = own$before, after = own$after, size = own$sizes[2L]),
      if (!is_lazy) list(rows = obs$place[rows], weights = weights[rows])
    )
  })
}
