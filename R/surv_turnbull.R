#' @include fit-estimators.R fit-quantities.R fit-steps.R
NULL

#' Turnbull's estimate for interval-censored data
#'
#' Estimates the survival curve by nonparametric maximum likelihood when an
#' event is known only to lie in an interval \eqn{(L, R]}, before a time, or
#' after one. For right-censored data it is the Kaplan-Meier estimate.
#'
#' The estimate puts all its probability in certain short intervals, each
#' running from some subject's \eqn{L} to the next \eqn{R}. `fit$support` lists
#' them. The data do not say where within such an interval the probability lies,
#' so the curve is drawn as falling at its midpoint, as in
#' [survival::survfit()]. The numbers of events and at risk, in
#' `as.data.frame()` and `summary()`, are expected values under the estimate.
#'
#' The likelihood is maximised by alternating steps of the EM and iterative
#' convex minorant algorithms (Wellner and Zhan 1997), until the conditions for
#' a maximum hold to within 1e-10.
#'
#' Standard errors come from the Bayesian bootstrap (Rubin 1981), and confidence
#' limits are formed from them on the log-log scale. When no event time is
#' observed exactly, the estimate converges more slowly than \eqn{\sqrt{n}} and
#' the bootstrap is only a rough guide.
#'
#' @section Negative values:
#' The values need not be times. They may be negative, as are the logarithms of
#' concentrations below a detection limit. In a group with no negative value, a
#' left-censored value is taken to lie between zero and its limit. In a group
#' with one, it has no lower bound, and probability that lies below the lowest
#' limit is drawn at that limit.
#'
#' @inheritParams surv_km
#' @param formula A formula such as `Surv(left, right, type = "interval2") ~
#'   group`, or a `Surv` object of type `"interval"`, `"left"` or `"right"`.
#' @param conf.int Number: the level of the pointwise intervals. `FALSE` skips
#'   the bootstrap.
#' @param boot Number: bootstrap replicates, or 0 for none.
#' @param seed Number: the bootstrap's seed. By default it is drawn from R's
#'   generator, so [set.seed()] works.
#' @inherit surv_km return
#' @references Turnbull (1976). The empirical distribution function with
#'   arbitrarily grouped, censored and truncated data. *Journal of the Royal
#'   Statistical Society B*.
#'
#'   Wellner and Zhan (1997). A hybrid algorithm for computation of the
#'   nonparametric maximum likelihood estimator from censored data. *Journal of
#'   the American Statistical Association*.
#'
#'   Rubin (1981). The Bayesian bootstrap. *Annals of Statistics*.
#' @family fitters
#' @export
#' @examples
#' visits <- data.frame(
#'   left = c(0, 0, 3, 3, 6, 6, 9, 12, 12),
#'   right = c(3, 6, 6, 9, 9, 12, NA, 18, NA)
#' )
#' fit <- surv_turnbull(Surv(left, right, type = "interval2") ~ 1, visits)
#' fit$support
#' plot(fit)
surv_turnbull <- function(
  formula,
  data,
  weights,
  subset,
  na.action,
  ...,
  conf.int = 0.95,
  boot = 200,
  seed = NULL
) {
  check_no_dots(...)
  call <- own_call(match.call(), quote(surv_turnbull))
  boot <- check_count(boot, "boot", least = 0, most = 1e6)
  if (isTRUE(conf.int) || isFALSE(conf.int)) {
    boot <- boot * conf.int
    conf.int <- 0.95
  }
  conf.int <- check_level(conf.int)
  if (boot == 1) {
    reject(boot, "boot", "0, or enough replicates to have a spread")
  }
  seed <- check_count(
    seed %||% if (boot > 0) draw_seed() else 0,
    "seed",
    least = 0
  )
  obs <- read_observations(
    call,
    environment(),
    parent.frame(),
    c("right", "interval"),
    negative = TRUE
  )
  parts <- interval_parts(obs)
  fitted <- turnbull(parts, conf.int, boot, seed)
  new_fit(
    c("saddlesurv_turnbull", "saddlesurv_step"),
    call,
    obs,
    fitted$steps,
    conf.int,
    conf.type = if (boot > 0) "log-log" else "none",
    boot = boot,
    seed = seed,
    parts = parts,
    support = stats::setNames(lapply(fitted$support, new_table), obs$strata)
  )
}

estimators$saddlesurv_turnbull <- new_estimator(
  name = "Turnbull",
  area = area_by("turnbull_rmst"),
  by.stratum = "support"
)

#' @param parts List, from `interval_parts()`.
#' @param conf.int,boot,seed Numbers.
#' @noRd
turnbull <- function(parts, conf.int, boot, seed) {
  fitted <- core(
    "turnbull_fit",
    parts = parts,
    conf.int = conf.int,
    conf.type = "log-log",
    boot = boot,
    seed = seed
  )
  fitted$steps <- c(fitted$steps, fitted$cells)
  fitted
}
