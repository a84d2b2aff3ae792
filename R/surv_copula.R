#' @include fit-estimators.R fit-quantities.R fit-steps.R
NULL

#' Survival under dependent censoring, by a copula
#'
#' The copula-graphic estimate of survival (Zheng and Klein 1995), for event and
#' censoring times that have a given rank correlation. The Kaplan-Meier estimate
#' assumes that they are independent. The data cannot identify the correlation,
#' so fit several values and report how much the result depends on it.
#'
#' The two times have the joint survival function
#' \eqn{f^{-1}(f(S(t)) + f(G(c)))}, where \eqn{S} and \eqn{G} are their own
#' survival functions and \eqn{f} is the generator of the copula. If \eqn{d} of
#' the \eqn{n} at risk fail at each event time, in a cohort of \eqn{N}, then
#' (Rivest and Wells 2001)
#' \deqn{f(S(t)) = \sum_{s \le t} f((n - d)/N) - f(n/N).}{
#'   f(S(t)) = sum over s <= t of f((n - d)/N) - f(n/N).}
#'
#' | `family` | Generator | Dependence is strongest |
#' | --- | --- | --- |
#' | `"clayton"` | \eqn{(u^{-\theta} - 1)/\theta} | At late times |
#' | `"frank"` | \eqn{-\log((e^{-\theta u} - 1)/(e^{-\theta} - 1))} | Evenly |
#' | `"gumbel"` | \eqn{(-\log u)^\theta} | At early times |
#'
#' The copula applies to every censoring, even those at the end of the study.
#' To single out the dropouts, use [surv_slud()]. Delayed entry is not
#' supported. Standard errors are those of the infinitesimal jackknife, with the
#' copula treated as known. At `kendall = 0` they are Greenwood's.
#'
#' @inheritParams surv_km
#' @param formula A formula such as `Surv(time, status) ~ group`, a `Surv`
#'   object, or a fit from [surv_km()], [surv_slud()] or `surv_copula()`, which
#'   supplies its data and the default for `conf.int`.
#' @param kendall Numeric: Kendall's tau between the event and censoring times,
#'   above -1 and below 1. It is positive if those who are censored early also
#'   tend to fail early. To let it differ by group, name each value by its
#'   group's label. Gumbel's family has no negative values.
#' @param family String: the family of copulas.
#' @inherit surv_km return
#' @references Zheng, M. and Klein, J. P. (1995). Estimates of marginal survival
#'   for dependent competing risks based on an assumed copula. *Biometrika* 82,
#'   127-138.
#'
#'   Rivest, L.-P. and Wells, M. T. (2001). A martingale approach to the
#'   copula-graphic estimator for the survival function under dependent
#'   censoring. *Journal of Multivariate Analysis* 79, 138-155.
#' @family fitters
#' @family dependent censoring
#' @export
#' @examples
#' steps <- surv_km(Surv(futime, fustat) ~ 1, survival::ovarian)
#' linked <- surv_copula(steps, kendall = 0.5)
#' predict(linked, c(400, 700))
#' plot(steps)
#' lines(linked, col = "#D55E00")
surv_copula <- function(
  formula,
  data,
  weights,
  subset,
  na.action,
  ...,
  kendall,
  family = c("clayton", "frank", "gumbel"),
  conf.int = 0.95,
  conf.type = c("log", "log-log", "plain", "none", "logit", "arcsin")
) {
  check_no_dots(...)
  call <- own_call(match.call(), quote(surv_copula))
  family <- check_choice(family, "family", c("clayton", "frank", "gumbel"))
  cohort <- read_cohort(call, environment(), parent.frame())
  if (!is.null(cohort$steps[["n.informative"]])) {
    abort(
      "The fit in `formula` marks some censorings as `informative`, but a ",
      "copula applies to all of them. Give the formula and the data instead."
    )
  }
  if (!is.null(cohort[["start.time"]])) {
    abort(
      "The fit in `formula` has a `start.time`, but a copula links the times ",
      "of the whole cohort. Fit that, and give `predict()` the time as `given`."
    )
  }
  copula_curve(new_fit(
    c("saddlesurv_copula", "saddlesurv_step"),
    call,
    cohort,
    cohort$steps,
    level_of(cohort, call, check_level(conf.int)),
    conf.type = check_choice(conf.type, "conf.type", conf_types),
    family = family,
    kendall = read_kendall(if (!missing(kendall)) kendall, family, cohort)
  ))
}

copula_curve <- function(fit) with_curve(fit, core("copula_curve", fit = fit))

estimators$saddlesurv_copula <- new_estimator(
  name = "copula-graphic",
  title = function(fit) {
    family <- sub("(.)", "\\U\\1", fit$family, perl = TRUE)
    paste0("Survival under dependent censoring (", family, " copula)")
  },
  area = area_by("copula_rmst"),
  band = step_band,
  restart = copula_curve,
  overview = function(fit) step_overview(fit, list(kendall = fit$kendall)),
  by.stratum = "kendall"
)

#' @param kendall The user's `kendall`, of any type.
#' @param family String.
#' @param cohort List, from `read_cohort()`.
#' @return Double: a value for each stratum.
#' @noRd
read_kendall <- function(kendall, family, cohort) {
  if (is.null(kendall)) {
    abort(
      "`kendall` is missing, and it cannot be estimated from the data. Give ",
      "the rank correlation of the event and censoring times. `kendall = 0` ",
      "means that censoring is independent."
    )
  }
  values <- check_numbers(
    in_stratum_order(kendall, "kendall", cohort),
    "kendall",
    "a correlation above -1 and below 1, or one for each group, by name",
    function(x) abs(x) < 1,
    if (is.null(names(kendall))) 1L else length(cohort$strata)
  )
  if (family == "gumbel" && any(values < 0)) {
    abort("Gumbel's copula has no negative `kendall`. Use `\"frank\"`.")
  }
  rep_len(values, length(cohort$strata))
}
