#' @include surv_km.R
NULL

# Kaplan-Meier fits with beta-product limits. The steps hold the limits at their
# own times. Those at other times, and of contrasts, come from the counts.

beta_types <- c("beta", "beta-mid")

#' A Kaplan-Meier fit, with its beta-product limits
#'
#' @param fit A fit whose `conf.type` asks for them.
#' @param obs List: the observations behind it.
#' @noRd
beta_fit <- function(fit, obs) {
  if (fit$robust || any(obs[["weights"]] %% 1 != 0)) {
    abort(
      sprintf("`conf.type = \"%s\"` counts independent ", fit$conf.type),
      "subjects, so it cannot allow for sampling weights, clusters or a ",
      "robust variance, as `adjust` has. Use another `conf.type`, such as ",
      "\"log-log\"."
    )
  }
  class(fit) <- c("saddlesurv_beta", class(fit))
  with_curve(fit, beta_core("curve", fit))
}

#' @param name String: the routine.
#' @param fit A fit with beta-product limits.
#' @param ... The routine's other arguments.
#' @noRd
beta_core <- function(name, fit, ...) {
  core(paste0("beta_", name), fit = fit, origin = time_origin(fit), ...)
}

#' @inheritParams step_values
#' @noRd
beta_values <- function(fit, times, type) {
  step_values(fit, times, type, beta_core("at", fit, times = times))
}

#' @inheritParams step_quantiles
#' @noRd
beta_quantiles <- function(fit, probs) {
  c(step_quantiles(fit, probs)[1L], beta_core("quantile", fit, probs = probs))
}

estimators$saddlesurv_beta <- new_estimator(
  name = estimators$saddlesurv_km$name,
  area = estimators$saddlesurv_km$area,
  notes = function(fit) {
    mid <- if (fit$conf.type == "beta-mid") "mid-p "
    paste0("The limits are ", mid, "beta-product limits.")
  },
  at = beta_values,
  quantile = beta_quantiles,
  opening = function(fit, type) {
    starts <- start_times(fit)
    own <- (seq_along(starts) - 1L) * length(starts) + seq_along(starts)
    take(beta_values(fit, starts, type)[c("conf.low", "conf.high")], own)
  },
  melded = function(fit, ...) beta_core("melded", fit, ...),
  restart = function(fit) {
    fit <- estimators$saddlesurv_km$restart(fit)
    with_curve(fit, beta_core("curve", fit))
  },
  overview = function(fit) {
    limits <- beta_core("quantile", fit, probs = 0.5)
    replace(step_overview(fit), names(limits), limits)
  }
)
