#' @include fit-estimators.R fit-quantities.R fit-steps.R
NULL

#' Presmoothed estimates
#'
#' Estimates survival after replacing each censoring indicator by a kernel
#' estimate of its mean: the Nadaraya-Watson estimate of the probability that an
#' observation at that time is an event. Survival and the cumulative hazard are
#' then the product-limit and Nelson-Aalen estimates, and have steps at the
#' censored times too. The density and the hazard come from smoothing those
#' steps with a kernel, as in [surv_hazard()].
#'
#' All kernels are biweight. Tied times make one step, so a presmoothing
#' bandwidth of 0 gives exactly the Kaplan-Meier estimate.
#'
#' The automatic presmoothing bandwidth is chosen by cross-validation, and then
#' multiplied by \eqn{n^{-2/15}}, because survival is best estimated with less
#' smoothing than the probability itself. The automatic bandwidths for the
#' hazard and the density are each chosen as in `surv_hazard()`. Standard errors
#' treat the presmoothed events as if they were counts, which is correct to
#' first order.
#'
#' @inheritParams surv_hazard
#' @param bandwidth `"auto"`, or the two numbers `c(presmoothing, smoothing)`.
#'   The fit reports those used as `fit$bandwidth`.
#' @inherit surv_km return
#' @references Jacome, Gijbels and Cao (2008). Comparison of presmoothing
#'   methods in kernel density estimation under censoring. *Computational
#'   Statistics* 23, 381-406.
#' @family fitters
#' @export
#' @examples
#' fit <- surv_presmooth(Surv(futime, fustat) ~ 1, data = survival::ovarian)
#' fit$bandwidth
#' plot(fit)
#' predict(fit, times = c(200, 400), type = "density")
surv_presmooth <- function(
  formula,
  data,
  weights,
  subset,
  na.action,
  ...,
  bandwidth = "auto",
  boundary = c("both", "left", "none"),
  conf.int = 0.95
) {
  check_no_dots(...)
  call <- own_call(match.call(), quote(surv_presmooth))
  boundary <- check_choice(boundary, "boundary", boundaries)
  conf.int <- check_level(conf.int)
  obs <- read_observations(
    call,
    environment(),
    parent.frame(),
    c("right", "counting")
  )
  fixed <- if (!identical(bandwidth, "auto")) {
    check_times(
      bandwidth,
      "bandwidth",
      obs$unit,
      "\"auto\", or c(presmoothing, smoothing) with the second positive",
      function(x) is.finite(x) & x >= 0 & x[2L] > 0,
      size = 2L
    )
  }
  plain <- standard_km(obs, conf.int)$steps
  warn_of_few_events(list(plain), obs)
  prepared <- core(
    "kernel_prepare",
    steps = plain,
    kernel = "biweight",
    boundary = boundary,
    automatic = is.null(fixed)
  )
  # These columns are about to be replaced, so R may have their memory.
  plain[c("lower", "upper", "cumhaz", "std.chaz")] <- list(NULL)
  fitted <- core(
    "presmooth",
    steps = plain,
    bandwidth = fixed[1L],
    conf.int = conf.int,
    conf.type = "log"
  )
  steps <- replace(plain, names(fitted$curve), fitted$curve)
  bandwidth <- cbind(
    presmoothing = fitted$bandwidth,
    hazard = fixed[2L] %||% prepared$hazard,
    density = fixed[2L] %||% prepared$density
  )
  rownames(bandwidth) <- obs$strata
  new_fit(
    c("saddlesurv_presmooth", "saddlesurv_step"),
    call,
    obs,
    steps,
    conf.int,
    conf.type = "log",
    kernel = "biweight",
    boundary = boundary,
    bandwidth = bandwidth,
    reliable.to = prepared$reliable.to
  )
}

estimators$saddlesurv_presmooth <- new_estimator(
  name = "Presmoothed",
  types = c(step_types, "density", "hazard"),
  at = function(fit, times, type) {
    if (is_stepped(fit, type)) {
      return(step_values(fit, times, type))
    }
    bandwidth <- fit$bandwidth[, type]
    kernel_values(fit, presmoothed_steps(fit), bandwidth, times, type)
  },
  area = area_by("step_rmst"),
  overview = function(fit) {
    step_overview(fit, data.frame(bandwidth = fit$bandwidth))
  },
  by.stratum = c("bandwidth", "reliable.to"),
  own.cumhaz = TRUE
)

#' The steps, with the presmoothed events in place of the observed
#'
#' @param fit A presmoothed fit.
#' @noRd
presmoothed_steps <- function(fit) {
  steps <- fit$steps
  if (!is.null(steps$event.squares)) {
    share <- steps$n.smoothed / (steps$n.event + steps$n.censor)
    squares <- steps$event.squares + steps$censor.squares
    steps$event.squares <- share * squares
    steps$censor.squares <- (1 - share) * squares
  }
  replace(steps, "n.event", steps["n.smoothed"])
}
