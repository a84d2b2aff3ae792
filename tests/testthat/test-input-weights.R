# Sampling weights, which every fitter must tell from frequencies.

test_that("the unit of sampling weights changes no estimate and no error", {
  # The first event empties the risk set, so Kaplan-Meier has no variance.
  data <- withr::with_seed(1, data.frame(entry = c(0, runif(99, 1, 3))))
  data$exit <- data$entry + c(0.5, withr::with_seed(2, rexp(99)))
  for (fitter in c("adaptive", "hazard", "presmooth")) {
    scaled <- function(unit) {
      numbers(
        quietly(fit_with(
          fitter,
          Surv(entry, exit, rep(1, 100)) ~ 1,
          data,
          rep(unit, 100)
        )),
        c(0.4, 1.5, 3)
      )
    }
    expect_close(scaled(100.5), scaled(0.01), 1e-6)
    # With delayed entry, the spline's sandwich is not its model's variance.
    same <- if (fitter == "adaptive") 1:3 else 1:12
    expect_close(scaled(100.5)[same], scaled(1)[same], 1e-6)
  }
})

test_that("errors follow weights that depend on the outcome", {
  # Early failures are ten times as likely to be sampled.
  data <- withr::with_seed(1, data.frame(x = rexp(1000), u = runif(1000)))
  data$w <- ifelse(data$x < 0.5, 1.05, 10.5)
  data <- data[data$u < 1 / data$w, ]
  formula <- Surv(pmin(x, 3), x < 3) ~ 1
  estimates <- function(weights, column = "estimate") {
    data$w <- weights
    hazard <- surv_hazard(formula, data, w, bandwidth = 0.3)
    presmooth <- surv_presmooth(formula, data, w, bandwidth = c(0.1, 0.3))
    c(
      predict(hazard, 1.2)[[column]],
      predict(presmooth, 1.2)[[column]],
      predict(presmooth, 1.2, "hazard")[[column]]
    )
  }
  expect_relative(
    estimates(data$w, "std.error"),
    nudged_errors(estimates, data$w),
    0.12
  )
  km <- surv_km(formula, data, w)
  expect_relative(
    saddle_approx(km, 1.2, se = TRUE)$survival.se,
    predict(surv_smooth(km, method = "saddlepoint"), 1.2)$std.error,
    1e-3
  )
})

test_that("a robust restricted mean allows for weights and for id", {
  error <- function(fit, ...) surv_rmst(fit, 365, ...)$std.error
  formula <- Surv(time, status) ~ 1
  plain <- error(surv_km(formula, lung))
  weighted <- surv_km(formula, lung, rep(100.5, 228))
  expect_relative(error(weighted, robust = TRUE), plain, 1e-9)
  copied <- surv_km(formula, lung[rep(1:228, 4), ], id = rep(1:228, 4))
  expect_relative(error(copied, robust = TRUE), plain, 1e-9)

  expect_relative(error(weighted, robust = FALSE), plain / sqrt(100.5), 1e-9)
  expect_silent(unasked <- error(weighted))
  expect_relative(unasked, plain, 1e-9)

  weights <- withr::with_seed(1, exp(rnorm(228, sd = 0.5)))
  area <- function(w) {
    surv_rmst(surv_km(formula, lung, w), 365, robust = FALSE)$estimate
  }
  expect_relative(
    error(surv_km(formula, lung, weights), robust = TRUE),
    nudged_errors(area, weights),
    0.05
  )
})

test_that("the kernel hazard of a case-cohort sample has the jackknife error", {
  event <- c(qexp(ppoints(60) * 0.26, 0.15), rep(2, 12))
  weights <- ifelse(event < 2, 1.1, 14.5)
  for (boundary in c("both", "none")) {
    hazards <- function(w, column = "estimate") {
      fit <- surv_hazard(
        Surv(event, event < 2),
        weights = w,
        bandwidth = 0.8,
        boundary = boundary
      )
      predict(fit, c(0, 1, 2))[[column]]
    }
    expect_relative(
      hazards(weights, "std.error"),
      nudged_errors(hazards, weights),
      1e-6
    )
  }
})

test_that("a censored row of vanishing weight leaves the curve as it is", {
  rows <- data.frame(time = 1:4, status = c(1, 1, 0, 0), w = c(1, 1, 1, 1e-320))
  fit <- surv_km(Surv(time, status) ~ 1, rows, weights = w)
  expect_equal(fit$surv, c(2, 1, 1, 1) / 3)
  expect_equal(fit$cumhaz, c(2, 5, 5, 5) / 6)
})
