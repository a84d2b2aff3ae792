#' Saddlepoint approximations to a density and a survival function
#'
#' Evaluates the formulas of Jeganathan, Paige and Trindade (2019) exactly as
#' published, for teaching and research. For a curve to report, use
#' [surv_smooth()].
#'
#' Let \eqn{K} be the cumulant generating function of [saddle_cgf()]. The
#' saddlepoint at time \eqn{t} is the \eqn{s} that solves \eqn{K'(s) = t}. The
#' density of Daniels (1954) is
#' \deqn{f(t) = \exp(K(s) - st) / \sqrt{2 \pi K''(s)},}{
#'   f(t) = exp(K(s) - s t) / sqrt(2 pi K''(s)),}
#' and the survival function of Lugannani and Rice (1980) is
#' \deqn{S(t) = 1 - \Phi(w) - \varphi(w) (1/w - 1/u).}{
#'   S(t) = 1 - pnorm(w) - dnorm(w) (1/w - 1/u).}
#' Here \eqn{w = \mathrm{sign}(s) \sqrt{2 (st - K(s))}}{w = sign(s)
#' sqrt(2 (s t - K(s)))} and \eqn{u = s \sqrt{K''(s)}}{u = s sqrt(K''(s))}.
#'
#' When \eqn{K} is estimated from data, these formulas do not define a
#' distribution. No saddlepoint exists at or before the first event. If the step
#' curve reaches zero, none exists at or after the last event either. Near those
#' times both formulas diverge, and between them the survival function can rise.
#' `surv_smooth(method = "saddlepoint")` repairs these faults and changes
#' nothing else in the survival function. Its density is minus the slope of that
#' curve, and can be much rougher than Daniels' density.
#'
#' @inheritSection saddle_cgf Standard errors
#' @inheritParams saddle_cgf
#' @param times Numeric or `difftime`: the times, in the unit of the data.
#' @param normalize Logical: rescale the density so that it integrates to 1?
#' @return A data frame with a row for each group and time. Its columns are
#'   `strata`, `time`, `saddlepoint` (on the fit's `scale`), `density` (per unit
#'   of time) and `survival`. The last three are `NA` where no saddlepoint
#'   exists. With `se = TRUE`, their standard errors follow as `saddlepoint.se`,
#'   `density.se` and `survival.se`. Its class, `saddlesurv_approx`, has methods
#'   for [plot(), lines() and autoplot()][plot.saddlesurv_approx].
#' @references Daniels (1954). Saddlepoint approximations in statistics. *Annals
#'   of Mathematical Statistics*.
#'
#'   Jeganathan, Paige and Trindade (2019). An empirical saddlepoint
#'   approximation based method for smoothing survival functions under right
#'   censoring. *Canadian Journal of Statistics*.
#'
#'   Lugannani and Rice (1980). Saddle point approximation for the distribution
#'   of the sum of independent random variables. *Advances in Applied
#'   Probability*.
#' @family saddlepoint formulas
#' @export
#' @examples
#' fit <- surv_km(Surv(time, status) ~ 1, data = survival::stanford2)
#' saddle_approx(fit, times = c(10, 100, 1000), se = TRUE)
#' plot(saddle_approx(fit, times = 1:3000, normalize = TRUE))
saddle_approx <- function(x, times, normalize = FALSE, ..., se = FALSE) {
  check_no_dots(...)
  input <- engine_input(if (!missing(x)) x)
  times <- if (!missing(times)) times
  check_result_size(length(input$strata), length(times), "times")
  times <- check_times(times, "times", input$unit)
  se <- check_flag(se, "se")
  input$normalize <- check_flag(normalize, "normalize")
  columns <- approx_columns(input, times, se)[seq_len(if (se) 6L else 3L)]
  table <- grid_table(curves_of(input), "time", times, columns)
  structure(table, input = input, class = c("saddlesurv_approx", class(table)))
}

#' The formulas for each stratum and time; with `se`, their errors and limits
#'
#' @param input List, from `engine_input()`, with `normalize`.
#' @inheritParams saddle_approx
#' @noRd
approx_columns <- function(input, times, se) {
  arguments <- c("saddle_approx", input, list(times = times, se = se))
  columns <- do.call(core, arguments)
  level <- input$conf.int
  c(columns, if (se) core("saddle_limits", columns = columns, conf.int = level))
}

# Rows can still be plotted, but a selection of columns is a plain table.
#' @export
`[.saddlesurv_approx` <- function(x, ...) {
  part <- NextMethod()
  if (!is.data.frame(part)) {
    return(part)
  }
  is_whole <- all(c("strata", "time", "density", "survival") %in% names(part))
  attr(part, "input") <- if (is_whole) attr(x, "input")
  class(part) <- setdiff(class(part), if (!is_whole) "saddlesurv_approx")
  part
}
