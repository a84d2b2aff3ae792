#' @include fit-estimators.R fit-quantities.R fit-steps.R
NULL

#' Survival under dependent censoring
#'
#' Estimates survival when subjects who drop out go on to fail at \eqn{\rho(t)}
#' times the rate of those who are still followed (Slud and Rubinstein 1983).
#' The Kaplan-Meier estimate assumes that \eqn{\rho = 1}. The data cannot
#' identify \eqn{\rho}, so you must supply it; [slud_bounds()] and
#' [slud_tipping()] show how much depends on the choice.
#'
#' Use `informative` to say which censorings are dropouts. The others, such as
#' those at the end of the study, are then taken to be independent. If none is
#' marked, the result is the Kaplan-Meier estimate. If all are marked, which is
#' the default, it is the estimate that Slud and Rubinstein published.
#'
#' @section The estimator:
#' Survival is \eqn{F + W}, where \eqn{F} is the probability of having neither
#' failed nor dropped out, and \eqn{W} that of being event-free after dropping
#' out. They start at 1 and 0. At a time when \eqn{n} subjects are at risk,
#' \eqn{d} fail and \eqn{m} drop out, they become
#' \deqn{F' = F (n - d - m)/n, \qquad W' = A W + F m/n.}{
#'   F' = F (n - d - m)/n,   W' = A W + F m/n.}
#' The factor \eqn{A} is the chance that an earlier dropout survives that time:
#'
#' * `method = "slud"`, the published formula, uses
#'   \eqn{A = (n - d)/(n - d + \rho d)}, and takes 0/0 to be 1.
#' * `"linear"` uses \eqn{A = 1 - \rho d/n}. Where that is negative it is set
#'   to zero, with a warning, because the curve would otherwise go below zero.
#' * `"lagged"` uses the linear factor, but applies it one event time later.
#'
#' At \eqn{\rho = 1} the first two equal the Kaplan-Meier estimate, and
#' `"lagged"` does not. `vignette("dependent-censoring")` compares the three.
#'
#' Standard errors are those of the infinitesimal jackknife, with \eqn{\rho}
#' treated as known. For the Kaplan-Meier estimate they equal Greenwood's.
#'
#' @section Limitations:
#' The curve falls only at observed event times. After the last event no value
#' of \eqn{\rho} moves it, however many subjects drop out. So `rho = Inf` is not
#' the worst case; [slud_bounds()] gives that. When \eqn{\rho} is large and few
#' are at risk, the estimate tends to be too high for the same reason.
#'
#' Delayed entry is not supported. A death that prevents the event is a
#' competing risk and not a dropout, because the subject cannot fail later.
#'
#' @inheritParams surv_km
#' @param formula A formula such as `Surv(time, status) ~ group`, a `Surv`
#'   object, or a fit from [surv_slud()] or [surv_km()]. A fit supplies its
#'   data, its `informative` marks, and the default for `conf.int`.
#' @param rho The hazard of those who have dropped out, divided by the hazard of
#'   those still followed. Give a number from 0 to `Inf`, or a vectorised
#'   function of time. To let it differ by group, give a vector or list of
#'   these, named by the groups' labels (`"x=Maintained"` or `"Maintained"`).
#' @param informative Logical, looked up in `data`: `TRUE` for each censoring to
#'   which `rho` applies, as in `reason %in% "dropout"`. It has no effect on a
#'   row that ends in an event, but may not be missing. The default, `NULL`,
#'   marks every censoring.
#' @param method String: the formula for the factor \eqn{A}, described below.
#' @inherit surv_km return
#' @references Slud, E. V. and Rubinstein, L. V. (1983). Dependent competing
#'   risks and summary survival curves. *Biometrika*.
#' @family fitters
#' @family dependent censoring
#' @export
#' @examples
#' # Patients last seen before this trial closed are taken to have dropped out.
#' trial <- merge(survival::udca1, survival::udca[c("id", "last.dt")])
#' trial$early <- trial$last.dt < as.Date("1993-06-01")
#' surv_slud(Surv(futime, status) ~ trt, trial, rho = 3, informative = early)
#'
#' # Without `informative`, rho applies to every censoring.
#' by_arm <- c("6-MP" = 3, control = 1)
#' surv_slud(Surv(time, cens) ~ treat, MASS::gehan, rho = by_arm)
#'
#' growing <- function(t) 1 + t / 365
#' surv_slud(Surv(time, status) ~ 1, survival::lung, rho = growing)
surv_slud <- function(
  formula,
  data,
  weights,
  subset,
  na.action,
  ...,
  rho,
  informative = NULL,
  method = c("slud", "linear", "lagged"),
  conf.int = 0.95,
  conf.type = c(
    "log",
    "log-log",
    "plain",
    "none",
    "logit",
    "arcsin"
  )
) {
  check_no_dots(...)
  call <- own_call(match.call(), quote(surv_slud))
  method <- check_choice(method, "method", slud_methods)
  conf.type <- check_choice(conf.type, "conf.type", conf_types)
  conf.int <- check_level(conf.int)
  cohort <- read_cohort(call, environment(), parent.frame())
  conf.int <- level_of(cohort, call, conf.int)
  if (missing(rho)) {
    abort(
      "`rho` is missing, and it cannot be estimated from the data. Give the ",
      "hazard of censored subjects divided by that of subjects who are still ",
      "followed. `rho = 1` means that censoring is independent."
    )
  }
  rho <- read_rho(rho, cohort)
  new_fit(
    c("saddlesurv_slud", "saddlesurv_step"),
    call,
    cohort,
    slud_steps(cohort, rho, method, conf.int, conf.type),
    conf.int,
    conf.type = conf.type,
    method = method,
    rho = vapply(rho, function(x) if (is.function(x)) NA_real_ else x, 0)
  )
}

estimators$saddlesurv_slud <- new_estimator(
  name = "Slud-Rubinstein",
  title = function(fit) {
    paste0(
      "Survival under dependent censoring (method ",
      listing(fit$method),
      if (anyNA(fit$rho)) "; rho NA is a function of time",
      ")"
    )
  },
  notes = function(fit) marks_line(fit),
  area = area_by("slud_rmst"),
  band = step_band,
  restart = function(fit) with_curve(fit, core("slud_fit", fit = fit)$curve),
  overview = function(fit) step_overview(fit, list(rho = unname(fit$rho))),
  by.stratum = "rho"
)

#' Which censorings `rho` applies to, if they were marked
#'
#' @param fit A fit.
#' @noRd
marks_line <- function(fit) {
  marked <- fit$steps[["n.informative"]]
  if (!is.null(marked)) {
    count <- function(counts) big(round(sum(counts), 1L))
    paste(
      "Dropouts marked by `informative`:",
      count(marked),
      "of",
      count(fit$steps$n.censor),
      "censorings. The rest are independent."
    )
  }
}

slud_methods <- c("slud", "linear", "lagged")

#' @param rho The user's `rho`, of any type.
#' @param cohort List, from `read_cohort()`.
#' @return A list with a number or a function for each stratum.
#' @noRd
read_rho <- function(rho, cohort) {
  count <- length(cohort$strata)
  if (is.function(rho) || is.null(names(rho)) && length(rho) == 1L) {
    rho <- rep(if (is.list(rho)) rho else list(rho), count)
  } else if (is.null(names(rho)) || !is.vector(rho)) {
    reject(
      rho,
      "rho",
      paste0(
        "a number, a function, or one for each group, named ",
        listing(cohort$strata)
      )
    )
  } else {
    rho <- as.list(in_stratum_order(rho, "rho", cohort))
  }
  rho <- lapply(rho, function(x) {
    if (is.function(x)) x else check_rho(x, "rho", 1L)
  })
  stats::setNames(rho, cohort$strata)
}

check_rho <- function(x, name, size) {
  check_numbers(
    x,
    name,
    "a hazard ratio from 0 to Inf",
    function(x) x >= 0,
    size
  )
}

#' @param rho List: a number or function for each stratum.
#' @param method,conf.type Strings.
#' @param conf.int Number.
#' @inheritParams read_rho
#' @noRd
slud_steps <- function(cohort, rho, method, conf.int, conf.type) {
  steps <- cohort$steps
  varies <- vapply(rho, is.function, NA)
  steps$rho <- rep.int(as.double(replace(rho, varies, 1)), steps$size)
  for (k in which(varies)) {
    rows <- rows_of_strata(cohort, k)
    rows <- rows[steps$n.event[rows] > 0]
    if (length(rows) > 0L) {
      values <- explaining(
        rho[[k]](steps$time[rows]),
        "`rho` failed on the event times"
      )
      steps$rho[rows] <- check_rho(values, "rho(t)", c(1L, length(rows)))
    }
  }
  settings <- list(method = method, conf.int = conf.int, conf.type = conf.type)
  fitted <- core("slud_fit", fit = c(list(steps = steps), settings))
  if (any(fitted$floored)) {
    warn(
      "In group ",
      listing(cohort$strata[fitted$floored]),
      ", `rho` is so large that a censored subject's chance of surviving an ",
      "event time, 1 - rho d/n, came out negative. It was floored at 0. The ",
      "default, `method = \"slud\"`, does not have this problem."
    )
  }
  c(steps, fitted$curve)
}
