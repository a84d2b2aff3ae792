#' @section Estimating a curve:
#' [surv_smooth()] estimates a smooth survival curve, density and hazard, with
#' no tuning parameter to choose. Its default is a Bayesian penalised spline for
#' the log hazard. `method = "saddlepoint"` gives the published method of
#' Jeganathan, Paige and Trindade (2019).
#'
#' The other estimators take the same formula and data:
#'
#' * [surv_km()] for the Kaplan-Meier and Nelson-Aalen estimates;
#' * [surv_incidence()] for competing risks;
#' * [surv_turnbull()] for interval censoring;
#' * [surv_slud()] and [surv_copula()] for dependent censoring;
#' * [surv_parametric()] for Weibull and other parametric curves;
#' * [surv_hazard()] and [surv_presmooth()] for kernel estimates;
#' * [surv_ecdf()] for data without censoring.
#'
#' Curves may be adjusted for covariates, or share subjects (see
#' [saddlesurv-adjustment]), and the data may be a table in a database (see
#' [saddlesurv-databases]).
#' `vignette("saddlesurv")` is the place to start.
#'
#' @section Using a fit:
#' The same functions serve every estimator:
#'
#' * [print(), summary(), glance() and nobs()][summary.saddlesurv_fit] describe
#'   the fit;
#' * [plot(), lines() and autoplot()][plot.saddlesurv_fit] draw it;
#' * [predict()][predict.saddlesurv_fit] gives the curve at chosen times,
#'   [quantile()][quantile.saddlesurv_fit] the median and other quantiles, and
#'   [surv_rmst()] the restricted mean;
#' * [surv_compare()] gives differences and ratios between groups,
#'   [surv_test()] the log-rank test, and [surv_hr()] the overall hazard ratio;
#' * [simulate()][simulate.saddlesurv_fit] draws event times from a smooth fit,
#'   and [surv_draws()] whole curves;
#' * [update() and subsetting][fit-subset] fit again or pick groups;
#' * [as.data.frame(), tidy()][as.data.frame.saddlesurv_fit] and [as_survfit()]
#'   convert the fit for other packages.
#'
#' [surv_forecast()] predicts when a trial's events will be in.
#'
#' A fit is a plain list, so it can be stored with [saveRDS()].
#'
#' @section Missing and invalid data:
#' Rows with missing values are dropped by `na.action`, and `print()` says how
#' many. Data that could be misread are an error: for example, times held as
#' text or dates, or a status that is not 0/1, 1/2 or logical. For a status
#' with several kinds of event, use [surv_incidence()]. Rows of weight zero are
#' left out, except by `surv_km()`, which keeps them as `survfit()` does.
#'
#' Errors have the class `saddlesurv_error`, and warnings have the class
#' `saddlesurv_warning`.
#'
#' @section Threads:
#' `options(saddlesurv.threads = 2)` limits the number of threads. The default
#' is one for each core, and at most two under `R CMD check`. A forked worker,
#' as in [parallel::mclapply()], uses one thread. In the workers of a socket
#' cluster, set the option yourself. The results are identical for any number
#' of threads, and Ctrl-C interrupts a long computation.
#'
#' @references Jeganathan, Paige and Trindade (2019). An empirical saddlepoint
#'   approximation based method for smoothing survival functions under right
#'   censoring. *Canadian Journal of Statistics*.
#'
#' @useDynLib saddlesurv, .registration = TRUE
#' @importFrom graphics lines
#' @importFrom stats nobs predict quantile simulate update
"_PACKAGE"

#' @importFrom survival Surv
#' @export
survival::Surv

#' @importFrom generics tidy
#' @export
generics::tidy

#' @importFrom generics glance
#' @export
generics::glance
