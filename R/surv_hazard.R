#' @include fit-estimators.R fit-quantities.R fit-steps.R
NULL

#' Kernel estimate of the hazard
#'
#' Estimates the hazard by smoothing the increments of the Nelson-Aalen estimate
#' with a kernel \eqn{K} and a bandwidth \eqn{b} (Ramlau-Hansen 1983):
#' \deqn{h(t) = \frac{1}{b} \sum_j K\left(\frac{t - t_j}{b}\right)
#'   \frac{d_j}{n_j},}{h(t) = sum K((t - t_j) / b) d_j / (n_j b),}
#' where \eqn{d_j} of the \eqn{n_j} subjects at risk fail at time \eqn{t_j}.
#'
#' @section Bandwidth:
#' The automatic bandwidth is the one that would minimise the mean integrated
#' squared error if the curve from [surv_smooth()] were the truth. That integral
#' stops where fewer than ten subjects remain at risk, and so does the curve
#' that is plotted by default.
#'
#' @section Boundaries:
#' At time zero half of the kernel lies where there are no data, so an
#' uncorrected estimate is about half the true hazard. The correction multiplies
#' the rest of the kernel by a linear function, chosen so that the kernel again
#' has area 1 and mean 0. If the estimate is then negative, it is set to zero.
#'
#' With delayed entry, the ends of a period in which nobody is at risk are
#' corrected in the same way, and a time within that period takes the estimate
#' at the nearer end.
#'
#' When the correction is on, events at time zero count as a jump in survival
#' and not as hazard. Events that are tied at the last time are taken to have
#' been rounded, so the data are taken to end later, by half the gap between the
#' last two times.
#'
#' @section Standard errors:
#' The variance is \eqn{\sum_j K((t - t_j)/b)^2 \, d_j / (n_j (n_j - d_j)) /
#' b^2}, with \eqn{d_j / n_j^2} in a term where all at risk fail. Confidence
#' limits are formed on the log scale, so they are never negative. They do not
#' allow for the bias from smoothing. An upper limit never lies more standard
#' errors above the estimate than it would for a single event. Where the kernel
#' covers no event, the estimate and both limits are zero.
#'
#' With sampling weights the variance is the infinitesimal jackknife estimate.
#' If there is delayed entry too, it is the formula above with the sum of the
#' events' squared weights in the numerator, which is too small if the weights
#' depend on the outcome.
#'
#' @inheritParams surv_km
#' @param bandwidth `"auto"`, or a positive number for all groups, or one for
#'   each. The fit reports it as `fit$bandwidth`.
#' @param kernel String. The `"epanechnikov"` and `"biweight"` kernels extend
#'   one bandwidth to each side, and the `"uniform"` kernel half a bandwidth.
#'   For `"gaussian"` the bandwidth is the standard deviation.
#' @param boundary String: correct at the start of observation and at the last
#'   observed time (`"both"`), at the start only (`"left"`), or not (`"none"`).
#' @inherit surv_km return
#' @references Ramlau-Hansen (1983). Smoothing counting process intensities by
#'   means of kernel functions. *Annals of Statistics*.
#' @family fitters
#' @export
#' @examples
#' fit <- surv_hazard(Surv(time, status) ~ sex, data = survival::lung)
#' fit$bandwidth
#' plot(fit)
surv_hazard <- function(
  formula,
  data,
  weights,
  subset,
  na.action,
  ...,
  bandwidth = "auto",
  kernel = c(
    "epanechnikov",
    "biweight",
    "gaussian",
    "uniform"
  ),
  boundary = c("both", "left", "none"),
  conf.int = 0.95
) {
  check_no_dots(...)
  call <- own_call(match.call(), quote(surv_hazard))
  kernel <- check_choice(
    kernel,
    "kernel",
    c("epanechnikov", "biweight", "gaussian", "uniform")
  )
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
      in_stratum_order(bandwidth, "bandwidth", obs),
      "bandwidth",
      obs$unit,
      "\"auto\", or a positive number for all groups or for each",
      is_positive,
      size = c(1L, length(obs$strata))
    )
  }
  steps <- standard_km(obs, conf.int)$steps
  warn_of_few_events(list(steps), obs)
  prepared <- core(
    "kernel_prepare",
    steps = steps,
    kernel = kernel,
    boundary = boundary,
    automatic = is.null(fixed)
  )
  bandwidth <- rep_len(fixed %||% prepared$hazard, length(obs$strata))
  new_fit(
    "saddlesurv_hazard",
    call,
    obs,
    steps,
    conf.int,
    kernel = kernel,
    boundary = boundary,
    bandwidth = stats::setNames(bandwidth, obs$strata),
    reliable.to = prepared$reliable.to
  )
}

estimators$saddlesurv_hazard <- new_estimator(
  name = "Kaplan-Meier",
  title = function(fit) {
    kind <- paste0(fit$kernel, ", boundary correction: ", fit$boundary)
    paste0("Kernel hazard (", kind, ")")
  },
  types = "hazard",
  at = function(fit, times, type) {
    kernel_values(fit, fit$steps, fit$bandwidth, times, type)
  },
  area = NULL,
  overview = function(fit) {
    c(step_overview(fit)["events"], list(bandwidth = unname(fit$bandwidth)))
  },
  by.stratum = c("bandwidth", "reliable.to")
)

#' @param fit A kernel or presmoothed fit.
#' @param steps List: the step curves whose jumps are smoothed.
#' @param bandwidth Double: one for each stratum.
#' @param times Double.
#' @param type String: `"hazard"` or `"density"`.
#' @noRd
kernel_values <- function(fit, steps, bandwidth, times, type) {
  core(
    "kernel_predict",
    steps = steps,
    bandwidth = bandwidth,
    kernel = fit$kernel,
    boundary = fit$boundary,
    conf.int = fit$conf.int,
    times = times,
    type = type
  )
}

boundaries <- c("both", "left", "none")
