#' @include fit-estimators.R fit-quantities.R fit-steps.R
NULL

#' Empirical and reduced-sample survival
#'
#' For data with no censoring, estimates survival at time \eqn{t} by the
#' proportion of subjects who survive past \eqn{t}. With `followup` it gives the
#' reduced-sample estimate, which is the same proportion among the subjects
#' whose potential follow-up reaches \eqn{t}. That estimate is unbiased, but it
#' ignores the other subjects and can rise with time. [surv_km()] is more
#' efficient.
#'
#' @inheritParams surv_km
#' @param formula A formula such as `Surv(time) ~ group` or
#'   `Surv(time, status) ~ 1`, or a `Surv` object.
#' @param followup Numeric, looked up in `data`: how long each subject could
#'   have been followed, whether or not it failed. Nobody may be censored
#'   earlier.
#' @param conf.type String: `"wald"`; `"exact"`, for Clopper and Pearson's
#'   binomial limits; or `"poisson"`, for exact Poisson limits on the count of
#'   survivors or of failures, whichever is smaller. Fractional weights enter
#'   through Kish's effective sample size.
#' @inherit surv_km return
#' @references Kaplan and Meier (1958). Nonparametric estimation from incomplete
#'   observations. *Journal of the American Statistical Association*.
#' @family fitters
#' @export
#' @examples
#' control <- subset(MASS::gehan, treat == "control")
#' predict(surv_ecdf(Surv(time, cens) ~ 1, control, conf.type = "exact"), 4)
#'
#' # One cohort followed for two years, and another for one
#' cohorts <- data.frame(
#'   time = c(1, 2, 2, 1, 1), status = c(1, 1, 0, 1, 0),
#'   count = c(70, 15, 15, 750, 250), years = c(2, 2, 2, 1, 1)
#' )
#' fit <- surv_ecdf(Surv(time, status) ~ 1, cohorts, count, followup = years)
#' predict(fit, 1:2)
surv_ecdf <- function(
  formula,
  data,
  weights,
  subset,
  na.action,
  ...,
  followup,
  conf.type = c("wald", "exact", "poisson"),
  conf.int = 0.95
) {
  check_no_dots(...)
  call <- own_call(match.call(), quote(surv_ecdf))
  conf.type <- check_choice(
    conf.type,
    "conf.type",
    c("wald", "exact", "poisson")
  )
  conf.int <- check_level(conf.int)
  obs <- read_observations(call, environment(), parent.frame(), "right")
  parts <- stratum_parts(obs, within_followup(obs))
  steps <- core(
    "empirical_fit",
    parts = parts,
    conf.int = conf.int,
    conf.type = conf.type
  )
  new_fit(
    c("saddlesurv_ecdf", "saddlesurv_step"),
    call,
    obs,
    steps,
    conf.int,
    conf.type = conf.type,
    reduced = !is.null(obs$followup),
    parts = parts
  )
}

estimators$saddlesurv_ecdf <- new_estimator(
  name = function(fit) if (fit$reduced) "Reduced-sample" else "Empirical",
  # The sample shrinks just after a follow-up time, so the estimate can change
  # between the rows of its steps, and is computed afresh.
  at = function(fit, times, type) {
    columns <- stacked(lapply(fit$parts, function(part) {
      observed <- sort(unique(c(part$time, part$followup)))
      core(
        "empirical_predict",
        parts = list(part),
        times = as.double(snap_times(times, observed, rounding_error)),
        conf.int = fit$conf.int,
        conf.type = fit$conf.type
      )
    }))
    step_columns(fit, type, function(name) columns[[name]])
  },
  area = area_by("empirical_rmst"),
  weighted = "Kish's effective sample size"
)

#' Each subject's time and status, cut off at the end of its follow-up
#'
#' @param obs List: observations.
#' @noRd
within_followup <- function(obs) {
  time <- exit_times(obs)
  event <- is_event(obs)
  count <- function(rows) big(sum(rows * (obs$copies %||% 1)))
  if (is.null(obs$followup) && !all(event)) {
    abort(
      count(!event),
      " row(s) are censored, and the empirical estimate needs ",
      "every event time. Use `surv_km()`, or give `followup`."
    )
  }
  followup <- pmin(
    obs$followup %||% rep(Inf, length(time)),
    .Machine$double.xmax
  )
  label <- obs$labels["followup"]
  same <- abs(time - followup) <= sqrt(.Machine$double.eps) * time
  followup[same] <- time[same]
  if (any(followup < 0)) {
    reject(min(followup), label, "times that are not negative")
  }
  if (any(!event & time < followup)) {
    abort(
      count(!event & time < followup),
      " row(s) are censored before their `",
      label,
      "` ends, so their fate until then is unknown. Use `surv_km()`."
    )
  }
  list(
    time = pmin(time, followup),
    status = as.double(event & time <= followup),
    followup = followup
  )
}
