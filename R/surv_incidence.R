#' @include fit-estimators.R fit-quantities.R fit-steps.R
NULL

#' Cumulative incidence with competing risks
#'
#' Estimates the probability of having had each kind of event by a given time,
#' when the first event rules out the others. The Aalen-Johansen estimate for
#' cause \eqn{k} is \deqn{F_k(t) = \sum_{t_j \le t} S(t_{j-1}) d_{jk} / n_j,}
#' where \eqn{S} is the Kaplan-Meier estimate of freedom from any event, and
#' \eqn{d_{jk}} of the \eqn{n_j} at risk at time \eqn{t_j} fail from that cause.
#' The incidences and \eqn{S} add up to 1. One minus a Kaplan-Meier curve that
#' censors the other causes is larger, and is not the risk of anyone in the
#' study. See `vignette("competing-risks")`. Only first events count, so a
#' subject with rows after an event is refused.
#'
#' @section Which value means censoring:
#' The status may be a factor, text or whole-number codes, with at most 100
#' causes. If exactly one value is `0`, `FALSE`, or a form of the word
#' "censored", it means censoring. Otherwise you must name it with `censored`.
#' You must also do so if a code is negative, or if the status is called `CNSR`,
#' which in clinical data sets is 0 for an event.
#' The order of a factor's levels plays no part in this, unlike in
#' [survival::survfit()]. Every other value is a cause, even an unused level.
#'
#' @section Standard errors:
#' They are those of the infinitesimal jackknife, as in `survfit()`, and differ
#' slightly from those of `cmprsk::cuminc()`. There is one difference from
#' `survfit()`, which takes all weights of a multi-state fit as sampling
#' weights. Here whole numbers are frequencies, as in [surv_km()], unless
#' `robust = TRUE` or there are clusters.
#'
#' With `cluster`, the influences of a cluster's rows are added before they are
#' squared. This applies to the incidences, event-free survival, the cumulative
#' hazards and the time lost. It needs many clusters: with few, the standard
#' errors are too small. The smooth version and [surv_compare()] use the same
#' influences, as [saddlesurv-adjustment] describes. Gray's test refuses such a
#' fit, and an adjusted one.
#'
#' @section The smooth version:
#' [surv_smooth()] takes this fit, or a competing-risks `survfit` object. It
#' smooths the hazard \eqn{h_k} of each cause, and gives the incidence
#' \eqn{\int_0^t h_k(u) S(u) du}. These too add up to 1 with \eqn{S}. A cause
#' that is rare or absent in a group gets a valid curve and a warning. Past the
#' data each hazard is extrapolated alone, so the final level of an incidence is
#' a guess.
#'
#' @inheritParams surv_km
#' @param formula A formula such as `Surv(time, status) ~ group` or
#'   `Surv(entry, exit, status) ~ group`, or a `Surv` object. Times must not be
#'   negative.
#' @param weights Numeric: non-negative case weights, looked up in `data`. Rows
#'   of weight zero are left out.
#' @param censored Vector: the value or values of the status that mean
#'   censoring, or `character()` if nobody is censored.
#' @param robust Logical: allow for clusters, and take the weights as sampling
#'   weights, not frequencies? By default, yes if there are clusters, a weight
#'   is fractional or a subject's weight changes.
#' @param id Vector: the subject of each row, looked up in `data`. A subject's
#'   rows must not overlap, and only the last may end in an event. Without `id`,
#'   each row is a subject.
#' @param start.time Number or `difftime`: estimate the incidences among those
#'   who are free of any event just before this time.
#' @param cluster Vector, looked up in `data`: groups of subjects, such as
#'   centres, that may be correlated. It implies the robust variance. A
#'   `cluster()` term in `formula` does the same.
#' @return A fit, for [predict()][predict.saddlesurv_fit],
#'   [summary()][summary.saddlesurv_fit] and the other verbs in
#'   [saddlesurv-package]. Their tables have a factor `cause` after `strata`.
#'   [surv_rmst()] gives the mean time lost to each cause.
#' @references Aalen and Johansen (1978). An empirical transition matrix for
#'   non-homogeneous Markov chains based on censored observations.
#'   *Scandinavian Journal of Statistics* 5, 141-150.
#' @family fitters
#' @export
#' @examples
#' # Patients who wait for a liver may get one, die, or withdraw
#' fit <- surv_incidence(Surv(futime, event) ~ abo, data = survival::transplant)
#' fit["abo=O"]
#' predict(fit["abo=O"], times = c(90, 365))
#'
#' # 0 is censoring, 1 a transplant and 2 death
#' surv_incidence(Surv(time, status) ~ 1, data = survival::pbc)
#'
#' # Patients listed in the same year compete for the same livers
#' surv_incidence(Surv(futime, event) ~ 1, survival::transplant, cluster = year)
surv_incidence <- function(
  formula,
  data,
  weights,
  subset,
  na.action,
  ...,
  censored = NULL,
  conf.int = 0.95,
  conf.type = c("log", "log-log", "plain", "none", "logit", "arcsin"),
  robust = NULL,
  id,
  start.time = NULL,
  timefix = TRUE,
  cluster,
  adjust = NULL,
  target = NULL
) {
  check_no_dots(...)
  call <- own_call(match.call(), quote(surv_incidence))
  settings <- km_settings(conf.int, conf.type, 1, 1, timefix, "aalen")
  obs <- read_causes(
    call,
    environment(),
    parent.frame(),
    censored,
    start.time
  )
  fit <- incidence_fit(obs, call, settings, check_robust(robust, obs))
  if (fit$robust) {
    warn_of_few_clusters(fit)
  }
  fit
}

estimators$saddlesurv_incidence <- new_estimator(
  name = "Aalen-Johansen",
  title = function(fit) "Aalen-Johansen cumulative incidence",
  notes = censoring_line,
  types = union("cdf", step_types),
  steps = incidence_steps,
  area = function(fit, horizon) {
    causes <- seq_along(fit$causes)
    each <- lapply(causes, function(cause) {
      core_within("incidence_time_lost", horizon, fit = fit, cause = cause)
    })
    stratum <- rep(seq_along(fit$strata), each = length(horizon$tau))
    take(stacked(each), order(rep(stratum, length(causes))))
  },
  subjects = function(fit) fit[["parts"]],
  shared = shared_incidence_errors,
  restart = restart_incidences,
  overview = incidence_overview,
  own.cumhaz = TRUE
)

#' @param obs List, from `read_causes()`.
#' @param call The fitter's matched call.
#' @param settings List, from `km_settings()`.
#' @param robust Logical, or `NULL` to judge by the weights and clusters.
#' @noRd
incidence_fit <- function(
  obs,
  call,
  settings = default_km_settings,
  robust = NULL
) {
  if (!is.null(obs$id)) {
    check_first_events(obs)
    obs <- link_subjects(obs)
  }
  robust <- is_robust_incidence(obs, robust)
  obs$robust <- robust
  obs$fractional <- robust && !is.null(obs$weights)
  obs <- with_adjustment(with_clusters(obs))
  robust <- obs$robust
  if (!robust && !is.null(obs$weights)) {
    obs$copies <- obs$weights * (obs$copies %||% 1)
    obs$weights <- NULL
  }
  estimate <- core(
    "incidence_fit",
    observations = obs,
    ties = settings$ties,
    jackknife = robust || obs$type == "counting"
  )
  warn_of_thin_start(estimate$steps, obs, "event-free", "surv_incidence")
  new_fit(
    c("saddlesurv_incidence", "saddlesurv_causes"),
    call,
    obs,
    estimate$steps,
    settings$conf.int,
    conf.type = settings$conf.type,
    robust = robust,
    start.time = obs[["from"]],
    causes = obs$causes,
    censored = obs$censored,
    by.cause = estimate$by.cause,
    parts = estimate$parts
  )
}

#' Do sampling weights or clusters make the variance differ from that of counts?
#'
#' @inheritParams incidence_fit
#' @noRd
is_robust_incidence <- function(obs, robust) {
  if (!is.null(obs[["cluster"]])) {
    return(robust %||% TRUE)
  }
  !is.null(obs$weights) && (robust %||% has_sampling_weights(obs))
}
