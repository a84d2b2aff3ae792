test_that("curves and quantiles are survreg's", {
  times <- c(30, 300, 3000)
  for (dist in c("weibull", "exponential", "lognormal", "loglogistic")) {
    model <- survival::survreg(Surv(time, status) ~ 1, lung, dist = dist)
    fit <- surv_parametric(Surv(time, status) ~ 1, lung, dist = dist)
    at <- function(f) f(times, coef(model), model$scale, dist)
    expect_close(
      predict(fit, times, "cdf")$estimate,
      at(survival::psurvreg),
      1e-7
    )
    expect_relative(
      predict(fit, times, "density")$estimate,
      at(survival::dsurvreg),
      1e-6
    )
    expect_close(glance(fit)$logLik, model$loglik[2], 1e-8)
    # A quantile's error is that of survival there, over the density.
    theirs <- predict(
      model,
      lung[1, ],
      "quantile",
      p = c(0.2, 0.8),
      se.fit = TRUE
    )
    expect_relative(quantile(fit, c(0.2, 0.8))$estimate, theirs$fit, 1e-7)
    expect_relative(
      predict(fit, theirs$fit)$std.error /
        predict(fit, theirs$fit, "density")$estimate,
      theirs$se.fit,
      1e-5
    )
  }
})

test_that("with fractional weights every error is the sandwich", {
  weights <- seq(0.5, 2, length.out = 23)
  # Exact, right-censored, left-censored and two-sided.
  left <- replace(aml$time, 1:2, NA)
  right <- ifelse(aml$status == 1, aml$time + 9 * (1:23 %% 2), NA)
  response <- Surv(left, right, type = "interval2")
  for (dist in c("weibull", "exponential", "lognormal", "loglogistic")) {
    summaries <- function(w, column = "estimate") {
      fit <- surv_parametric(response, weights = w, dist = dist)
      tables <- lapply(c("survival", "density", "hazard"), function(type) {
        predict(fit, c(10, 60), type)
      })
      c(sapply(tables, `[[`, column), surv_rmst(fit, 40)[[column]])
    }
    expect_relative(
      summaries(weights, "std.error"),
      nudged_errors(summaries, weights),
      1e-3
    )
  }
})

test_that("it takes interval censoring, but not delayed entry", {
  response <- withr::with_seed(1, two_visits(rweibull(200, 2)))
  expect_close(
    glance(surv_parametric(response))$scale,
    survival::survreg(response ~ 1)$scale,
    1e-7
  )
  expect_refusal(
    surv_parametric(Surv(start, stop, event) ~ 1, survival::heart),
    "delayed entry"
  )
})

# Twice the fall of the log-likelihood, once survival at `time` is held at `s`.
profile_deviance <- function(left, right, dist, time, s) {
  tail <- function(w) survival::psurvreg(exp(w), 0, 1, dist)
  w <- log(survival::qsurvreg(1 - s, 0, 1, dist))
  loglik <- function(log_scale) {
    scale <- exp(log_scale)
    at <- function(t) w + (log(t) - log(time)) / scale
    location <- log(time) - scale * w
    exact <- left == right
    ends <- lapply(list(left[!exact], right[!exact]), function(t) {
      replace(tail(at(t)), t %in% c(0, Inf), t[t %in% c(0, Inf)] > 0)
    })
    density <- survival::dsurvreg(left[exact], location, scale, dist)
    sum(log(pmax(c(density, ends[[2]] - ends[[1]]), 1e-300)))
  }
  peer <- survival::survreg(
    Surv(replace(left, left == 0, NA), right, type = "interval2") ~ 1,
    dist = dist
  )
  best <- if (dist == "exponential") {
    loglik(0)
  } else {
    optimize(loglik, log(peer$scale) + c(-1.5, 1.5), maximum = TRUE)$objective
  }
  2 * (peer$loglik[2] - best)
}

test_that("limits of survival and of quantiles are the profile likelihood's", {
  withr::local_seed(1)
  event <- rweibull(3000, 1.5, 30)
  visit <- 4 * floor(event[1:60] / 4)
  samples <- list(
    few = sapply(c(10, Inf), function(end) c(2, 3, 5, 7, 8, rep(end, 150))),
    intervals = cbind(visit, visit + 4),
    pooled = cbind(pmin(event, runif(3000, 0, 3)), Inf)
  )
  failed <- samples$pooled[, 1] == event
  samples$pooled[failed, 2] <- event[failed]
  for (rows in samples) {
    for (dist in c("weibull", "exponential", "lognormal", "loglogistic")) {
      y <- Surv(rows[, 1], rows[, 2], type = "interval2")
      fit <- surv_parametric(y, dist = dist)
      curve <- predict(fit, 6)
      tenth <- quantile(fit, 0.1)
      deviances <- mapply(
        function(time, s) profile_deviance(rows[, 1], rows[, 2], dist, time, s),
        c(6, 6, tenth$conf.low, tenth$conf.high),
        c(curve$conf.low, curve$conf.high, 0.9, 0.9)
      )
      expect_relative(sqrt(deviances), rep(qnorm(0.975), 4), 0.01)
    }
  }
})

test_that("profile limits do not depend on the scale of sampling weights", {
  weights <- seq(0.5, 2, length.out = 23)
  limits <- function(w) {
    predict(surv_parametric(Surv(time, status) ~ 1, aml, w), c(5, 30, 200))
  }
  expect_equal(limits(weights), limits(1000.1 * weights), tolerance = 1e-5)
})

test_that("a fall back to the exponential is warned of, and printed", {
  tied <- Surv(c(5, 5, 5, 1, 2), c(1, 1, 1, 0, 0))
  expect_match(
    capture_warnings(fit <- surv_parametric(tied)),
    "no finite Weibull fit",
    all = FALSE
  )
  expect_output(print(fit), "gets the exponential")
})

test_that("a mean far past the data is one over the hazard there", {
  formula <- Surv(time, status) ~ 1
  fits <- list(surv_parametric(formula, lung), surv_smooth(formula, lung))
  for (fit in fits) {
    for (given in c(1e6, 1e9)) {
      mean <- suppressWarnings(surv_rmst(fit, Inf, given = given))
      life <- 1 / predict(fit, given, "hazard")$estimate
      expect_relative(mean$estimate, life, 1e-3)
      expect_gt(mean$conf.high, 1.1 * life)
    }
    expect_refusal(surv_rmst(fit, given = 1e6), "after the follow-up")
  }
})

test_that("a quantile that the data do not bound below has the limit 0", {
  left <- c(1, NA, 3, NA, 5, NA)
  seen <- Surv(left, c(NA, 2, NA, 4, NA, 6), type = "interval2")
  expect_identical(quantile(surv_parametric(seen), 0.25)$conf.low, 0)
})
