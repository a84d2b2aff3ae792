# The default curve, and bands, where subjects are shared.

eyes <- survival::retinopathy
formula <- Surv(time, status) ~ arm

# Each subject has the same outcome in both arms, until `until`.
twins <- function(until = Inf, n = 300) {
  withr::local_seed(1)
  first <- stats::rexp(n)
  second <- ifelse(first < until, first, until + stats::rexp(n))
  event <- c(first, second)
  data.frame(
    subject = seq_len(n),
    arm = rep(1:2, each = n),
    time = pmin(event, 2),
    status = event < 2,
    cause = (event < 2) * stats::rbinom(n, 1, 0.5) + (event < 2)
  )
}

correlation_of <- function(fit, time, ...) {
  draws <- surv_draws(fit, time, n = 4000, seed = 1, ...)
  curve <- draws[intersect(c("strata", "cause"), names(draws))]
  stats::cor(do.call(cbind, split(draws$value, curve)))
}

test_that("two eyes of one patient give a paired difference", {
  steps <- surv_km(Surv(futime, status) ~ trt, eyes, cluster = id)
  paired <- surv_compare(steps, 36)
  expect_close(
    c(paired$estimate, paired$std.error),
    c(0.184981, 0.041773),
    1e-6
  )
  expect_equal(
    tidy(surv_compare(update(steps, cluster = NULL, id = id), 36)),
    tidy(paired)
  )

  smooth <- surv_smooth(steps, rounding = "nearest")
  apart <- surv_smooth(update(steps, cluster = NULL), rounding = "nearest")
  expect_close(numbers(smooth), numbers(apart), 0.002)
  gain <- function(fits, ...) {
    errors <- lapply(fits, function(fit) surv_compare(fit, ...)$std.error)
    errors[[1]] / errors[[2]]
  }
  for (type in c("survival", "cumhaz", "rmst")) {
    of_steps <- gain(list(steps, update(steps, cluster = NULL)), 36, type)
    expect_lt(of_steps, 0.92)
    expect_close(gain(list(smooth, apart), 36, type), of_steps, 0.05)
  }
})

test_that("arms that are copies of each other hardly differ, in any quantity", {
  paired <- surv_smooth(formula, twins(), cluster = subject)
  apart <- surv_smooth(formula, twins())
  for (call in alist(
    surv_compare(fit, 1),
    surv_compare(fit, 1, "cumhaz", "ratio"),
    surv_compare(fit, 1.5, "rmst"),
    surv_compare(fit, 1.5, "rmst", given = 0.5),
    surv_compare(fit, type = "quantile", probs = 0.5),
    surv_compare(fit, 1, "hazard"),
    surv_compare(fit, 1, "hazard", "ratio"),
    surv_compare(fit, 1, "hazard", "ratio", joint = FALSE),
    surv_compare(fit, c(0.5, 1), band = "simultaneous")
  )) {
    width <- function(fit) with(eval(call), conf.high - conf.low)
    expect_lt(max(width(paired) / width(apart)), 0.8, label = deparse1(call))
  }
  steps <- surv_km(formula, twins(), cluster = subject)
  expect_close(quietly(surv_compare(steps, c(0.5, 1)))$std.error, 0, 1e-7)
})

test_that("draws are correlated as the steps are, across arms and causes", {
  rows <- twins(0.5)
  for (steps in list(
    surv_km(formula, rows, cluster = subject),
    surv_incidence(Surv(time, cause) ~ arm, rows, cluster = subject)
  )) {
    variances <- matrix(predict(steps, 1)$std.error^2, ncol = 2)
    covariances <- (rowSums(variances) - surv_compare(steps, 1)$std.error^2) / 2
    found <- correlation_of(surv_smooth(steps), 1)
    expect_close(
      found[cbind(2 * seq_along(covariances) - 1, 2 * seq_along(covariances))],
      covariances / sqrt(variances[, 1] * variances[, 2]),
      0.12
    )
  }
  expect_lt(abs(correlation_of(surv_smooth(formula, rows), 1)[1, 2]), 0.05)
  endpoints <- surv_smooth(
    Surv(time, status) ~ etype,
    survival::colon,
    cluster = id
  )
  expect_gt(correlation_of(endpoints, 1500)[1, 2], 0.6)
})

test_that("draws and contrasts agree, under waning and with a jump at zero", {
  rows <- transform(twins(0.5), time = time * (subject > 40 | !status))
  for (waning in list(NULL, c(2, 3))) {
    fit <- surv_smooth(formula, rows, cluster = subject, waning = waning)
    for (time in c(0.2, 4)) {
      draws <- surv_draws(fit, time, n = 4000, seed = 1)
      arms <- split(draws$value, draws$strata)
      expect_relative(
        sd(arms[[2]] - arms[[1]]),
        surv_compare(fit, time)$std.error,
        0.15
      )
    }
    expect_gt(correlation_of(fit, 0)[1, 2], 0.6)
  }
})

test_that("a spline gains from adjustment as its steps do", {
  withr::local_seed(1)
  rows <- data.frame(arm = 1:2, x = rnorm(2000), status = 1)
  rows$time <- rexp(2000, exp(2 * rows$x))
  gain <- function(fitter) {
    errors <- lapply(list(~x, NULL), function(adjust) {
      surv_compare(fitter(formula, rows, adjust = adjust), 2, "rmst")$std.error
    })
    errors[[1]] / errors[[2]]
  }
  expect_lt(gain(surv_km), 0.7)
  expect_close(gain(surv_smooth), gain(surv_km), 0.08)
})

test_that("a paired band of steps holds 95% of the multiplier process", {
  steps <- surv_km(Surv(futime, status) ~ trt, eyes, cluster = id)
  times <- seq(3, 60, 3)
  slopes <- nudged_slopes(weights = rep(1, nrow(eyes)), function(weights) {
    fit <- surv_km(Surv(futime, status) ~ trt, eyes, weights)
    matrix(predict(fit, times)$estimate, ncol = 2) %*% c(-1, 1)
  })
  slopes <- rowsum(slopes, eyes$id)
  normals <- withr::with_seed(1, matrix(rnorm(4000 * nrow(slopes)), 4000))
  band <- surv_compare(steps, times, band = "simultaneous")
  reach <- band$conf.high - band$estimate
  held <- mean(colSums(abs(t(normals %*% slopes)) > reach) == 0)
  expect_gt(held, 0.95)
  expect_lt(held, 0.995)
})

test_that("an unknown dependence is refused, or draws a warning", {
  pairs <- Surv(futime, status) ~ trt
  strata <- survival::strata
  cox <- survival::coxph(Surv(time, status) ~ age + strata(sex), lung)
  predicted <- surv_smooth(survfit(cox, data.frame(age = c(40, 85), sex = 1)))
  expect_refusal(surv_compare(predicted, 300), "predictions of one model")
  expect_caution(surv_draws(predicted, 300), "as if independent")
  for (fit in list(
    quietly(surv_smooth(survfit(pairs, eyes, cluster = id))),
    quietly(surv_smooth(as_survfit(surv_km(pairs, eyes, adjust = ~risk)))),
    quietly(surv_smooth(pairs, eyes, cluster = id, method = "saddlepoint")),
    surv_km(pairs, eyes, id = id, robust = FALSE, conf.type = "beta")
  )) {
    expect_refusal(surv_compare(fit, 36), "may share subjects")
  }
  expect_caution(
    surv_smooth(
      survfit(pairs, eyes, cluster = id),
      resolution = 4,
      waning = 8:9 * 10
    ),
    "under `waning`"
  )
})

test_that("strata(), few clusters and a sensitivity parameter draw warnings", {
  stratified <- surv_km(Surv(time, status) ~ sex + strata(age > 60), lung)
  expect_caution(surv_compare(stratified, 300), "`adjust`")
  expect_caution(
    few <- surv_km(Surv(time, status) ~ sex, lung, cluster = age %% 6),
    "only 6 cluster"
  )
  expect_caution(
    surv_incidence(Surv(time, status) ~ 1, survival::pbc, cluster = sex),
    "only 2 cluster"
  )
  expect_caution(surv_compare(few, 300), "only 6 cluster")
  weighed <- quietly(
    update(few, cluster = age %% 30, weights = 1 * (age %% 30 < 3))
  )
  expect_caution(surv_compare(weighed, 300), "only 3, 2 cluster")
  pairs <- quietly(surv_km(Surv(futime, status) ~ trt, eyes[1:28, ], id = id))
  expect_caution(surv_compare(pairs, 50), "only 14 cluster")
  shifted <- surv_slud(Surv(time, status) ~ sex, lung, rho = 2)
  expect_caution(surv_test(shifted), "ignores the sensitivity parameter `rho`")
  expect_caution(drawn_text(plot(shifted, pval = TRUE)), "`rho`")
})

test_that("one heavy survivor is not read as many", {
  rows <- data.frame(
    time = c(qexp(ppoints(50)), 12),
    status = rep(1:0, c(50, 1))
  )
  upper <- function(weight) {
    rows$weight <- c(rep(1, 50), weight)
    fit <- surv_smooth(Surv(time, status) ~ 1, rows, weight, robust = TRUE)
    predict(fit, 10, "hazard")$conf.high
  }
  # Ten survivors would bound the hazard ten times as closely as one.
  expect_gt(upper(10), 0.25 * upper(1))
})
