#' The range of survival curves under dependent censoring
#'
#' Gives two ranges for survival when censoring may be informative. The narrower
#' holds if the hazard ratio \eqn{\rho(t)} of [surv_slud()] stays within the
#' limits that you choose. The wider, Peterson's (1976) bounds, holds whatever
#' the dependence between dropping out and failing.
#'
#' The estimate of [surv_slud()] falls when \eqn{\rho} rises at any time. So
#' every \eqn{\rho(t)} that stays within `rho` gives a curve between the two
#' curves at its ends.
#'
#' Peterson's upper bound supposes that dropouts never fail, which is
#' \eqn{\rho = 0}. His lower bound supposes that they fail as soon as they
#' leave. It can lie far below the curve for \eqn{\rho = \infty}, under which
#' they fail only at the next observed event, if there is one.
#'
#' By default every censoring counts as a dropout. The lower bound at \eqn{t} is
#' then the proportion of subjects whose observed time is greater than \eqn{t},
#' and it falls to zero at the end of follow-up. With `informative`, only the
#' marked censorings count, and the others are taken to be independent. The
#' lower bound is then the Kaplan-Meier estimate with dropout counted as an
#' event. The upper is one minus the cumulative incidence of the event, with
#' dropout as a competing risk.
#'
#' @inheritParams surv_slud
#' @param rho Numeric: the least and the greatest plausible value of the hazard
#'   of dropouts divided by the hazard of those still followed.
#' @param times Numeric: the times at which to give the bounds. The default is
#'   every observed time, which is what the plots need.
#' @return A data frame of class `saddlesurv_bounds`, with `plot()` and
#'   `autoplot()` methods. It has a row for each group and time, and the columns
#'
#'   * `strata` and `time`;
#'   * `estimate`, the Kaplan-Meier estimate;
#'   * `lower` and `upper`, the estimates at the greatest and the least `rho`;
#'   * `conf.low`, the lower confidence limit of `lower`, and `conf.high`, the
#'     upper confidence limit of `upper`;
#'   * `peterson.lower` and `peterson.upper`, the estimates of Peterson's
#'     bounds, which make no allowance for sampling variation.
#'
#'   Past a group's last observed time, a curve that has not reached zero is
#'   `NA`.
#' @references Peterson, A. V. (1976). Bounds for a joint distribution function
#'   with fixed sub-distribution functions: application to competing risks.
#'   *Proceedings of the National Academy of Sciences*.
#' @family dependent censoring
#' @export
#' @examples
#' # Patients last seen before this trial closed are taken to have dropped out.
#' trial <- merge(survival::udca1, survival::udca[c("id", "last.dt")])
#' trial$early <- trial$last.dt < as.Date("1993-06-01")
#' formula <- Surv(futime, status) ~ trt
#' slud_bounds(formula, trial, informative = early, times = 1461)
#' plot(slud_bounds(formula, trial, informative = early, rho = c(1 / 3, 3)))
slud_bounds <- function(
  formula,
  data,
  weights,
  subset,
  na.action,
  ...,
  rho = c(0.5, 2),
  informative = NULL,
  times = NULL,
  conf.int = 0.95
) {
  check_no_dots(...)
  call <- own_call(match.call(), quote(slud_bounds))
  rho <- sort(check_numbers(
    rho,
    "rho",
    "two hazard ratios from 0 to Inf",
    function(x) x >= 0,
    size = 2L
  ))
  conf.int <- check_level(conf.int)
  cohort <- read_cohort(call, environment(), parent.frame())
  conf.int <- level_of(cohort, call, conf.int)
  steps <- lapply(c(0, rho[1L], 1, rho[2L]), function(value) {
    slud_steps(cohort, read_rho(value, cohort), "slud", conf.int, "log")
  })
  # Only the estimate of this curve is read.
  worst <- steps[[1L]]
  worst$surv <- core("slud_lower_bound", steps = worst, method = "slud")$surv
  curves <- lapply(c(steps, list(worst)), function(steps) {
    fit <- new_fit("saddlesurv_slud", call, cohort, steps, conf.int)
    if (is.null(times)) predict(fit) else predict(fit, times)
  })
  bounds <- new_table(c(
    curves[[3L]][c("strata", "time", "estimate")],
    list(
      lower = curves[[4L]]$estimate,
      upper = curves[[2L]]$estimate,
      conf.low = curves[[4L]]$conf.low,
      conf.high = curves[[2L]]$conf.high,
      peterson.lower = curves[[5L]]$estimate,
      peterson.upper = curves[[1L]]$estimate
    )
  ))
  structure(
    bounds,
    class = c("saddlesurv_bounds", "data.frame"),
    rho = rho,
    unit = cohort$unit,
    grouping = list(strata = cohort$strata, groups = cohort$groups)
  )
}
