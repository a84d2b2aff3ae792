#' Moment and cumulant generating functions
#'
#' Evaluates the moment generating function \eqn{M(s) = E(e^{sT})}, the cumulant
#' generating function \eqn{K(s) = \log M(s)}, and three derivatives of each,
#' for an estimated or a known distribution of survival time.
#'
#' For a fit, the distribution is that of its step curve, such as the
#' Kaplan-Meier estimate. If that curve ends at a height \eqn{q > 0} at the
#' largest observed time \eqn{z}, it is continued by an exponential tail with
#' the rate \eqn{\phi = -\log(q)/z} (Brown, Hollander and Korwar 1974). The
#' generating functions are then infinite for \eqn{s \ge \phi}. They are `NA`
#' for a group with no events.
#'
#' The tail adds \eqn{g(s) = q \phi r e^{sz}} to \eqn{M(s)}, where
#' \eqn{r = 1/(\phi - s)}. The \eqn{j}th derivative of \eqn{g} is
#' \eqn{g(s) E((z + Y)^j)}, where \eqn{Y} is exponential with mean \eqn{r}.
#' Trindade and others (2017) give \eqn{g(s) (z + r)^j}, which is the same only
#' for \eqn{j \le 1}.
#'
#' @section Standard errors:
#' The standard errors come from the delta method, applied to the jumps of the
#' step curve and the rate of its tail. They are reliable where the estimate is
#' close to normally distributed. That is so for every \eqn{s} if follow-up ends
#' at a fixed time with many subjects still at risk. Otherwise it is so only for
#' \eqn{s \le 0}, which corresponds to times up to the mean. At later times the
#' estimate depends heavily on the largest observation and on whether it is
#' censored, and the standard errors are too small, often by half.
#'
#' If sampling weights depend on the outcome, their effect on the variance
#' changes with time. The standard error of survival follows that change. The
#' other standard errors use the average effect.
#'
#' @param x A fit, or a known distribution from [saddle_dist()]. For a smooth
#'   fit with `scale = "log1p"`, the generating functions are those of
#'   \eqn{\log(1 + T)}.
#' @param s Numeric: the values at which to evaluate the generating functions.
#' @param ... Must be empty.
#' @param se Logical: add standard errors? They are `NA` for a known
#'   distribution.
#' @return A data frame with a row for each group and value of `s`. After
#'   `strata` and `s` come \eqn{M} and its derivatives (`mgf`, `mgf1`, `mgf2`,
#'   `mgf3`), and then \eqn{K} and its derivatives (`cgf`, `cgf1`, `cgf2`,
#'   `cgf3`). With `se = TRUE`, the standard errors of the first four follow as
#'   `mgf.se`, `mgf1.se`, `mgf2.se` and `mgf3.se`.
#' @references Brown, Hollander and Korwar (1974). Nonparametric tests of
#'   independence for censored data, with applications to heart transplant
#'   studies. In *Reliability and Biometry*.
#'
#'   Trindade, Jeganathan, Paige and Randrianampy (2017). An empirical
#'   saddlepoint approximation method for smoothing survival functions under
#'   right-censoring. Slides of a talk.
#' @family saddlepoint formulas
#' @export
#' @examples
#' fit <- surv_km(Surv(time, status) ~ x, data = survival::aml)
#' saddle_cgf(fit, s = c(-0.1, 0))
saddle_cgf <- function(x, s, ..., se = FALSE) {
  check_no_dots(...)
  input <- engine_input(if (!missing(x)) x)
  s <- if (!missing(s)) s
  check_result_size(length(input$strata), length(s), "s")
  s <- check_numbers(s, "s", "finite numbers")
  kept <- seq_len(if (check_flag(se, "se")) 12L else 8L)
  columns <- do.call(core, c("saddle_cgf", input, list(s = s)))
  grid_table(curves_of(input), "s", s, columns[kept])
}

#' What the core needs of the engine's `x`
#'
#' @param x Any object.
#' @noRd
engine_input <- function(x) {
  if (inherits(x, "saddlesurv_dist")) {
    if (!is.null(x$cgf)) {
      x$evaluate <- forgiving(x$cgf)
    }
    return(list(strata = "all", dist = x, conf.int = 0.95))
  }
  fit <- as_step_source(x, "x")
  list(
    strata = fit$strata,
    steps = fit$steps,
    scale = fit$scale %||% "identity",
    unit = fit$unit,
    groups = fit$groups,
    conf.int = fit$conf.int
  )
}
