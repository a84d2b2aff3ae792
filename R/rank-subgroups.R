# The hazard ratios within subgroups, and their tests of interaction.

# No forest can show more levels of one variable.
max_subgroup_levels <- 50L

#' The terms of a call's `subgroups`, or `NULL`
#'
#' @inheritParams read_observations
#' @noRd
read_subgroups <- function(call, frame) {
  wanted <- "a one-sided formula such as `~ sex + stage`"
  subgroups <- if (any(names(call) == "subgroups")) {
    explaining(frame$subgroups, paste("`subgroups` must be", wanted))
  }
  if (is.null(subgroups)) {
    return(NULL)
  }
  terms <- if (inherits(subgroups, "formula") && length(subgroups) == 2L) {
    explaining(stats::terms(subgroups), "Could not read `subgroups`")
  }
  if (length(attr(terms, "order")) == 0L) {
    reject(subgroups, "subgroups", wanted)
  }
  if (any(attr(terms, "order") > 1L)) {
    abort(
      "`subgroups` takes no `:` or `*`. Cross variables with `interaction()`."
    )
  }
  list(terms = terms)
}

#' The `overall` rows and then those of each level, with the columns that name
#' them. An attribute counts the rows whose subgroup is `unknown`.
#'
#' @param overall List, from `ratio_rows()`.
#' @param obs List: observations, with their `subgroups`.
#' @inheritParams test_sample
#' @inheritParams read_ratio_rows
#' @noRd
with_subgroups <- function(overall, obs, layout, settings) {
  named <- function(rows, subgroup, level, p) {
    columns <- list(subgroup = subgroup, level = level, p.interaction = p)
    c(rows, lapply(columns, rep, length(rows$strata)))
  }
  # Each subgroup has the kind of variance that the whole has.
  if (is.null(obs[["adjust"]]) || needs_robust(obs)) {
    settings$robust <- settings$robust %||% needs_robust(obs)
  }
  parts <- list(named(overall, "Overall", NA_character_, NA_real_))
  for (name in names(obs$subgroups)) {
    samples <- subgroup_samples(name, obs, layout, settings)
    p <- interaction_p(samples, settings)
    rows <- lapply(samples, ratio_rows, settings)
    parts <- c(parts, unname(Map(named, rows, name, names(samples), p)))
  }
  unknown <- vapply(obs$subgroups, FUN.VALUE = 0, function(x) {
    sum(is.na(x) * (obs$copies %||% 1))
  })
  structure(parts, unknown = unknown[unknown > 0])
}

#' A sample for each level of one variable, with the `clusters` that it has
#'
#' @param name String: the variable.
#' @inheritParams with_subgroups
#' @noRd
subgroup_samples <- function(name, obs, layout, settings) {
  known <- which(!is.na(obs$subgroups[[name]]))
  rows <- if (length(known) > 0L) {
    parsed <- as_levels(obs$subgroups[[name]][known], name)
    # The level that `addNA()` makes is a subgroup like any other.
    split(known, coded(parsed$codes, paste(parsed$levels)), drop = TRUE)
  }
  if (!length(rows) %in% seq_len(max_subgroup_levels)) {
    abort(
      sprintf("`%s` in `subgroups` has %s values, ", name, big(length(rows))),
      sprintf("but needs from 1 to %d. ", max_subgroup_levels),
      "Group a continuous variable with `cut()`."
    )
  }
  cluster <- number_clusters(obs[["cluster"]] %||% obs[["id"]])
  Map(rows, names(rows), f = function(rows, level) {
    own <- take_rows(obs, rows)
    curves <- compact_codes(obs$stratum[rows], length(obs$strata))
    own$stratum <- curves$codes
    own$strata <- paste0(obs$strata[curves$used], ", ", name, "=", level)
    by_curve <- c("group", "stratum")
    layout[by_curve] <- lapply(layout[by_curve], `[`, curves$used)
    sample <- test_sample(own, layout, settings)
    sample$rows$clusters <- unique(cluster[rows])
    sample
  })
}

#' @param samples List, from `subgroup_samples()`.
#' @inheritParams with_subgroups
#' @noRd
interaction_p <- function(samples, settings) {
  rows <- unname(lapply(samples, `[[`, "rows"))
  form <- ratio_core("interaction", samples[[1L]], settings, subgroups = rows)
  if (form$df > 0) form$p.value else NA_real_
}
