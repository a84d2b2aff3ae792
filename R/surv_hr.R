#' The overall hazard ratio
#'
#' Estimates one hazard ratio for each group against a reference, by Cox's
#' partial likelihood with the groups as the only term. It equals
#' [survival::coxph()], and needs only the numbers at risk and the events. If
#' the hazards are not proportional it is an average that depends on the length
#' of follow-up: [surv_compare()] gives the ratio over time.
#'
#' The data are read as [surv_test()] reads them. A `strata()` term gives each
#' stratum its own baseline hazard. The variance is the sandwich of Lin and Wei
#' (1989) whenever that test's is. As in `coxph()`, Efron's rule counts tied
#' rows, whatever their weights; but a fit keeps no rows, so there a frequency
#' counts as that many ties.
#'
#' With `adjust`, the groups are weighted as [saddlesurv-adjustment] describes,
#' and the variance allows for that. The result is the marginal ratio in the
#' target population. It is usually nearer to 1 than the conditional ratio that
#' `coxph()` gives with the same covariates.
#'
#' @section Near-exact limits:
#' With few events the usual limits are unreliable, and if an arm has none they
#' do not exist. For two groups, `method = "saddlepoint"` inverts the test of
#' `surv_test(method = "saddlepoint", null = "risk-set")`. At a ratio \eqn{r},
#' each time's events are a draw from Fisher's noncentral hypergeometric law, so
#' their total has the cumulant generating function
#' \eqn{K(s + \log r) - K(\log r)}{K(s + log r) - K(log r)}. The limits are the
#' ratios at which a mid-p-value is 2.5%, and `p.value` is that of the test.
#'
#' The estimate is still Cox's. If much of a risk set fails at once, \eqn{r} is
#' an odds ratio, which is further from 1, and there is a warning.
#'
#' @section Subgroups:
#' Each level of each variable in `subgroups` gets the result that `subset`
#' would give. A row whose value is missing is left out for that variable alone.
#' `p.interaction` is from the score test that the ratios are the same at all of
#' a variable's levels, each with its own baseline hazard. It is a large-sample
#' test under either `method`, and is not adjusted for multiplicity.
#'
#' @inheritParams surv_test
#' @param reference String or number: the group against which the others are
#'   set, by its label, its value or its position.
#' @param ties String: the rule for tied events, as in `coxph()`.
#' @param method String: `"normal"` for Wald's limits on the log scale, or
#'   `"saddlepoint"`.
#' @param subgroups A one-sided formula of variables that have few values,
#'   looked up in `data`, such as `~ sex + I(age > 65)`.
#' @param conf.int Number: the confidence level. The default for a fit is its
#'   own.
#' @param cause String or number: with competing risks, the value of the status
#'   whose cause-specific hazards are compared. This is not the ratio of Fine
#'   and Gray, and need not agree with Gray's test.
#' @return A data frame with a row for each group but the reference: `strata`,
#'   `reference`; `n` and `events`, which count both of those groups;
#'   `estimate`, `std.error` (of the ratio, and not of its logarithm),
#'   `conf.low`, `conf.high` and `p.value`. If a group has no event while the
#'   other is at risk, the estimate is 0 or `Inf`; if neither has, it is `NA`.
#'
#'   With `subgroups`, the columns `subgroup`, `level` and `p.interaction`
#'   follow, and the overall rows come first. [plot()][plot.saddlesurv_hr] draws
#'   a forest, and the `pval` of a fit's plot takes the result.
#' @references Cox (1972). Regression models and life-tables. *Journal of the
#'   Royal Statistical Society, Series B*.
#'
#'   Lin and Wei (1989). The robust inference for the Cox proportional hazards
#'   model. *Journal of the American Statistical Association*.
#' @export
#' @examples
#' deaths <- subset(survival::colon, etype == 2 & rx != "Lev")
#' surv_hr(Surv(time, status) ~ rx + strata(node4), deaths)
#' surv_hr(Surv(time, status) ~ rx, deaths, subgroups = ~ sex + I(age > 65))
#'
#' # Twelve deaths
#' surv_hr(Surv(futime, fustat) ~ rx, survival::ovarian, method = "saddlepoint")
surv_hr <- function(
  formula,
  data,
  weights,
  subset,
  na.action,
  ...,
  reference = 1,
  ties = c("efron", "breslow"),
  method = c("normal", "saddlepoint"),
  subgroups = NULL,
  conf.int = 0.95,
  robust = NULL,
  id,
  cluster,
  timefix = TRUE,
  cause = NULL,
  censored = NULL,
  adjust = NULL,
  target = NULL
) {
  check_no_dots(...)
  call <- own_call(match.call(), quote(surv_hr))
  fit <- given_fit(call[!names(call) %in% "robust"], environment())
  settings <- list(
    ties = check_choice(ties, "ties", c("efron", "breslow")),
    method = check_choice(method, "method", c("normal", "saddlepoint")),
    null = "risk-set",
    conf.int = level_of(fit, call, check_level(conf.int)),
    robust = if (!is.null(robust)) check_flag(robust, "robust"),
    timefix = check_flag(timefix, "timefix"),
    cause = cause,
    censored = censored
  )
  sample <- if (is.null(fit)) {
    obs <- read_ratio_rows(call, environment(), parent.frame(), settings)
    test_sample(obs, test_layout(obs, call), settings)
  } else {
    fit_ratio_sample(fit, call, settings)
  }
  settings$reference <- if (missing(reference)) {
    1
  } else {
    one_stratum(reference, "reference", sample$layout$named)
  }
  check_ratio_method(sample, settings)
  parts <- list(ratio_rows(sample, settings))
  if (is.null(fit) && !is.null(obs[["subgroups"]])) {
    parts <- with_subgroups(parts[[1L]], obs, sample$layout, settings)
  }
  new_ratios(parts, sample, settings)
}

#' The observations of a call, whose events are those of any `cause`
#'
#' @param settings List: the checked options.
#' @inheritParams read_observations
#' @noRd
read_ratio_rows <- function(call, frame, caller, settings) {
  if (is.null(settings$cause)) {
    check_no_censored(settings$censored)
    return(read_test_rows(call, frame, caller))
  }
  obs <- read_causes(call, frame, caller, settings$censored)
  check_one_clustering(obs, call)
  own <- obs$cause == match_cause(settings$cause, obs)
  obs$response[[length(obs$response)]] <- own
  obs
}

#' @inheritParams fit_test_sample
#' @noRd
fit_ratio_sample <- function(given, call, settings) {
  fit <- tested_fit(given, call, settings)
  if (has_causes(fit) && is.null(settings$cause)) {
    abort(
      "The fit has competing risks. Give `cause`: ",
      listing(fit$causes),
      "."
    )
  }
  if (!is.null(settings$cause)) {
    if (!has_causes(fit)) {
      abort("`cause` needs competing risks. Fit them with `surv_incidence()`.")
    }
    fit <- single_event_fit(match_cause(settings$cause, fit), fit)
  }
  fit_test_sample(fit, call, settings, "Cox's hazard ratio")
}

#' @param sample List, from `new_test_sample()`.
#' @inheritParams read_ratio_rows
#' @noRd
check_ratio_method <- function(sample, settings) {
  check_null(sample, settings)
  labels <- sample$layout$labels
  if (settings$method == "saddlepoint" && length(labels) > 2L) {
    abort(
      "`method = \"saddlepoint\"` compares two groups, but there are ",
      listing(labels),
      ". Choose two with `subset`."
    )
  }
  if (sum(sample$counts$events) == 0) {
    refuse_uninformative(list(observed = 0))
  }
}

#' Run a routine of the core on one sample, or on several like it
#'
#' @inheritParams core
#' @inheritParams check_ratio_method
#' @noRd
ratio_core <- function(routine, sample, settings, ...) {
  core(
    routine,
    groups = length(sample$layout$labels),
    reference = settings$reference,
    ties = settings$ties,
    timefix = sample$timefix,
    robust = sample$variance == "robust",
    conf.int = settings$conf.int,
    ...
  )
}

#' The columns of one sample's ratios, with the counts of each `own` group
#'
#' @inheritParams check_ratio_method
#' @noRd
ratio_rows <- function(sample, settings) {
  counts <- sample$counts
  reference <- settings$reference
  ratios <- ratio_core(
    "overall_ratio",
    sample,
    settings,
    observations = sample$rows,
    events = if (settings$method == "saddlepoint") sum(counts$events)
  )
  others <- seq_along(counts$n)[-reference]
  c(
    list(strata = others, reference = rep(reference, length(others))),
    lapply(counts[1:2], function(count) count[others] + count[reference]),
    list(clusters = pmin(counts$clusters[others], counts$clusters[reference])),
    ratios,
    list(own.n = counts$n[others], own.events = counts$events[others])
  )
}

#' @param parts List of lists, from `ratio_rows()`.
#' @inheritParams check_ratio_method
#' @noRd
new_ratios <- function(parts, sample, settings) {
  table <- new_table(stacked(parts))
  layout <- sample$layout
  table[1:2] <- lapply(table[1:2], coded, layout$labels)
  warn_of_ratios(table, settings)
  hidden <- c("centre", "clusters", "own.n", "own.events")
  counts <- list(
    key = ratio_identities(table),
    n = table$own.n,
    events = table$own.events
  )
  structure(
    table[setdiff(names(table), hidden)],
    class = c("saddlesurv_hr", "data.frame"),
    about = c(
      settings[c("method", "conf.int", "cause")],
      layout[c("data.name", "strata", "named")],
      list(
        robust = sample$variance == "robust",
        adjustment = layout$adjustment,
        na.action = layout$na.action,
        counts = counts,
        unknown = attr(parts, "unknown")
      )
    )
  )
}

#' What tells each row from the others, and names it in a message
#'
#' @param table Data frame: hazard ratios.
#' @noRd
ratio_keys <- function(table) {
  within <- paste0(" at ", table[["subgroup"]], "=", table[["level"]])
  is_overall <- is.na(table[["level"]] %||% rep(NA, nrow(table)))
  paste0(table$strata, ifelse(is_overall, "", within))
}

#' The same, with what tells it from the rows of another result
#'
#' @inheritParams ratio_keys
#' @noRd
ratio_identities <- function(table) {
  paste(ratio_keys(table), table$n, table$events, table$estimate)
}

# Without ties, the mid-p-values at the estimate lie between this and 1/2.
least_centre <- 0.35

#' @inheritParams ratio_keys
#' @inheritParams read_ratio_rows
#' @noRd
warn_of_ratios <- function(table, settings) {
  named <- function(rows) listing(ratio_keys(table)[which(rows)])
  if (anyNA(table$estimate)) {
    warn(
      "There is no hazard ratio for ",
      named(is.na(table$estimate)),
      ", because no event has that group and the reference at risk together."
    )
  }
  is_extreme <- table$estimate %in% c(0, Inf)
  if (any(is_extreme) && settings$method == "normal") {
    warn(
      "The hazard ratio of ",
      named(is_extreme),
      " is 0 or infinite, because one group has no event while the other is ",
      "at risk. It has no normal limits. For two groups of independent ",
      "subjects, `method = \"saddlepoint\"` gives a finite limit."
    )
  }
  is_few <- table$clusters < few_clusters & is.finite(log(table$estimate))
  if (any(is_few)) {
    warn(
      "The ratio of ",
      named(is_few),
      sprintf(" has a group with fewer than %d clusters or ", few_clusters),
      "subjects. With so few, the robust limits are too narrow, or do not ",
      "exist. To allow for a few centres, put them in `strata()` instead."
    )
  }
  if (any(table$centre < least_centre, na.rm = TRUE)) {
    warn(
      "So many events are tied that the limits for ",
      named(table$centre < least_centre),
      " are those of an odds ratio, and do not suit the estimate. Use ",
      "`method = \"normal\"`."
    )
  }
}
